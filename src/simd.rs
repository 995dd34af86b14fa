//! Runs a kernel with the widest vector instructions that the processor has.
//!
//! Kernels are plain safe Rust, shaped for the compiler to vectorise. `pulp` compiles each once per
//! instruction set and chooses at run time, so the portable twin is the same source.

/// Evaluates an expression so. Everything that it calls in its loops must be `#[inline(always)]`.
macro_rules! vectorized {
    ($work:expr) => {
        $crate::simd::run(
            #[inline(always)]
            move || $work,
        )
    };
}

pub(crate) use vectorized;

/// The bound makes the closure `FnOnce` alone. Any other is called through a shim, which is not inlined.
#[inline]
pub(crate) fn run<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
