//! Blocks of matrices in memory, and the transposition between them and ordinary matrices.

use crate::Complex64;

/// Matrices in a block: two AVX-512 registers of doubles, and one of ChaCha's words.
pub(crate) const LANES: usize = 16;

/// One real number for each matrix of a block.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

/// One matrix entry for each matrix of a block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ComplexLanes {
    pub re: Lanes,
    pub im: Lanes,
}

impl ComplexLanes {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re.0[lane], self.im.0[lane])
    }
}

/// Spreads up to [`LANES`] stacked matrices over the lanes; the other lanes keep their values.
pub(crate) fn load(matrices: &[Complex64], block: &mut [ComplexLanes]) {
    for (lane, matrix) in (0..LANES).zip(matrices.chunks_exact(block.len())) {
        for (entry, z) in block.iter_mut().zip(matrix) {
            (entry.re.0[lane], entry.im.0[lane]) = (z.re, z.im);
        }
    }
}

/// The inverse of [`load`].
pub(crate) fn store(block: &[ComplexLanes], matrices: &mut [Complex64]) {
    // Four entries fill a cache line of the output, and stay in the cache for all the lanes.
    const GROUP: usize = 4;
    for (group, entries) in block.chunks(GROUP).enumerate() {
        for (lane, matrix) in (0..LANES).zip(matrices.chunks_exact_mut(block.len())) {
            for (entry, z) in entries.iter().zip(&mut matrix[GROUP * group..]) {
                *z = entry.lane(lane);
            }
        }
    }
}
