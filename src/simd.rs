//! Runs a kernel with the widest vector instructions that the processor has.
//!
//! Kernels are plain safe Rust, shaped for the compiler to vectorise. `pulp` compiles each once per
//! instruction set and chooses at run time, so the portable twin is the same source.

use std::cell::Cell;

use pulp::Arch;

thread_local! {
    static CHOSEN: Cell<Option<Arch>> = const { Cell::new(None) };
}

/// One of the instruction sets that kernels are compiled for.
#[derive(Clone, Copy, Debug)]
pub struct Simd(Arch);

impl Simd {
    /// The name of each instruction set, with the set if this processor can run it.
    pub fn each() -> Vec<(&'static str, Option<Self>)> {
        let all = [
            ("portable", Some(Arch::Scalar)),
            #[cfg(target_arch = "x86_64")]
            ("AVX2", pulp::x86::V3::try_new().map(Arch::V3)),
            #[cfg(target_arch = "x86_64")]
            ("AVX-512", pulp::x86::V4::try_new().map(Arch::V4)),
            #[cfg(target_arch = "aarch64")]
            ("NEON", pulp::aarch64::Neon::try_new().map(Arch::Neon)),
        ];
        all.map(|(name, arch)| (name, arch.map(Self))).into()
    }

    /// Has the calling thread use this instruction set from now on.
    pub fn choose(self) {
        CHOSEN.set(Some(self.0));
    }
}

/// Runs the expression in a version compiled for the widest SIMD that the processor has. Everything that the
/// expression calls in its loops must be `#[inline(always)]`.
macro_rules! vectorized {
    ($work:expr) => {
        $crate::simd::run(
            #[inline(always)]
            move || $work,
        )
    };
}

pub(crate) use vectorized;

/// Runs `work` for [`vectorized`]. The bound makes the closure `FnOnce` alone, since any other closure is
/// called through a shim, which is not inlined.
#[inline]
pub(crate) fn run<T>(work: impl FnOnce() -> T) -> T {
    CHOSEN.get().unwrap_or_default().dispatch(work)
}
