//! Vector kernels that hold one small matrix in each lane.
//!
//! Each kernel is written once, for [`LANES`] values at a time, and compiled for every
//! instruction set. Lanes never mix, so a matrix gets the same bits in whichever lane it falls.

pub(crate) mod chacha;
pub(crate) mod colour;
pub(crate) mod elementary;
pub(crate) mod gaussian;
pub(crate) mod gram;
mod lanes;
#[cfg(test)]
mod tests;
mod vector;

use std::sync::OnceLock;

pub(crate) use lanes::{ComplexLanes, LANES, Lanes, load, store};
use pulp::{Arch, Simd, WithSimd};

/// Above this many entries a block of matrices leaves the cache, and faer does better.
pub(crate) const MAX_LANE_ENTRIES: usize = 2304;

/// Work to compile once for each instruction set. `run` must be `#[inline(always)]`.
pub(crate) trait Kernel {
    fn run<S: Simd>(self, simd: S);
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BackEnd {
    name: &'static str,
    arch: Arch,
}

impl BackEnd {
    /// Every back end that can run here, widest first.
    pub(crate) fn available() -> Vec<Self> {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let vector = [
            ("avx512", pulp::x86::V4::try_new().map(Arch::V4)),
            ("avx2", pulp::x86::V3::try_new().map(Arch::V3)),
        ];
        #[cfg(target_arch = "aarch64")]
        let vector = [("neon", pulp::aarch64::Neon::try_new().map(Arch::Neon))];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
        let vector: [(&str, Option<Arch>); 0] = [];
        let all = vector.into_iter().chain([("scalar", Some(Arch::Scalar))]);
        all.filter_map(|(name, arch)| Some(Self { name, arch: arch? })).collect()
    }

    /// The one that [`vector_back_end`] names.
    pub(crate) fn active() -> Self {
        static ACTIVE: OnceLock<BackEnd> = OnceLock::new();
        *ACTIVE.get_or_init(|| {
            let available = Self::available();
            let wanted = std::env::var("FADEKIT_SIMD").unwrap_or_default();
            let named = available.iter().find(|each| wanted.eq_ignore_ascii_case(each.name));
            *named.unwrap_or(&available[0])
        })
    }

    pub(crate) fn run(self, kernel: impl Kernel) {
        struct Dispatch<K>(K);

        impl<K: Kernel> WithSimd for Dispatch<K> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                self.0.run(simd);
            }
        }

        self.arch.dispatch(Dispatch(kernel));
    }
}

/// The instruction set of the vector kernels: `"avx512"`, `"avx2"`, `"neon"` or `"scalar"`.
///
/// The widest one is chosen at first use, unless the environment variable `FADEKIT_SIMD` names
/// another that this processor has.
///
/// ```
/// println!("kernels: {}", fadekit_core_math::vector_back_end());
/// ```
pub fn vector_back_end() -> &'static str {
    BackEnd::active().name
}

/// That instruction set, for the kernels of the other crates.
#[doc(hidden)]
pub fn vector_arch() -> Arch {
    BackEnd::active().arch
}
