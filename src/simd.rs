//! Runs a kernel with the widest vector instructions that the processor has.
//!
//! Kernels are plain safe Rust, shaped for the compiler to vectorise. `pulp` compiles each once per
//! instruction set and chooses at run time, so the portable twin is the same source.

/// Work whose `run`, and everything that it calls in its loops, is `#[inline(always)]`.
pub(crate) trait Kernel {
    type Output;

    fn run(self) -> Self::Output;
}

struct Compiled<K>(K);

impl<K: Kernel> pulp::WithSimd for Compiled<K> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> K::Output {
        self.0.run()
    }
}

#[inline]
pub(crate) fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    pulp::Arch::new().dispatch(Compiled(kernel))
}

/// Like `dispatch`, for a closure that is `#[inline(always)]`.
#[inline]
pub(crate) fn run<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
