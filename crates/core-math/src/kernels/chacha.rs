//! Bernstein's ChaCha8 with a stream in each lane.
//!
//! The words are those of `rand_chacha`, which [`Stream`](crate::Stream) uses. That crate runs
//! along one stream, and setting one up costs more than a whole 4×4 draw does here.

use super::{LANES, Lanes};

/// A 256-bit key.
pub(crate) type Key = [u32; 8];

/// One ChaCha block for each lane, as eight 64-bit words held in the bits of doubles.
pub(crate) type Words = [Lanes; 8];

/// The first row of the state: "expand 32-byte k".
const CONSTANTS: [u32; 4] = [
    u32::from_le_bytes(*b"expa"),
    u32::from_le_bytes(*b"nd 3"),
    u32::from_le_bytes(*b"2-by"),
    u32::from_le_bytes(*b"te k"),
];

#[inline(always)]
fn quarter_round(x: &mut [u32; 16], a: usize, b: usize, c: usize, d: usize) {
    x[a] = x[a].wrapping_add(x[b]);
    x[d] = (x[d] ^ x[a]).rotate_left(16);
    x[c] = x[c].wrapping_add(x[d]);
    x[b] = (x[b] ^ x[c]).rotate_left(12);
    x[a] = x[a].wrapping_add(x[b]);
    x[d] = (x[d] ^ x[a]).rotate_left(8);
    x[c] = x[c].wrapping_add(x[d]);
    x[b] = (x[b] ^ x[c]).rotate_left(7);
}

/// Mixes the columns of the 4×4 state, and then its diagonals.
#[inline(always)]
fn double_round(x: &mut [u32; 16]) {
    quarter_round(x, 0, 4, 8, 12);
    quarter_round(x, 1, 5, 9, 13);
    quarter_round(x, 2, 6, 10, 14);
    quarter_round(x, 3, 7, 11, 15);
    quarter_round(x, 0, 5, 10, 15);
    quarter_round(x, 1, 6, 11, 12);
    quarter_round(x, 2, 7, 8, 13);
    quarter_round(x, 3, 4, 9, 14);
}

/// The low and the high word of a 64-bit number in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Counters {
    low: [u32; LANES],
    high: [u32; LANES],
}

impl Counters {
    /// first, first + step, first + 2·step, …
    #[inline(always)]
    pub fn new(first: u64, step: u64) -> Self {
        let (mut low, mut high) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            let value = first.wrapping_add(step.wrapping_mul(lane as u64));
            (low[lane], high[lane]) = (value as u32, (value >> 32) as u32);
        }
        Self { low, high }
    }
}

/// In each lane, the block at `position` of `stream`.
#[inline(always)]
pub(crate) fn block(key: &Key, stream: &Counters, position: &Counters, out: &mut Words) {
    let [c0, c1, c2, c3] = CONSTANTS;
    let [k0, k1, k2, k3, k4, k5, k6, k7] = *key;
    // The body has no inner loop left, so the compiler vectorises across the lanes. It must hold no 64-bit
    // value, or the vectors would have half as many lanes.
    let mut halves = [[0; LANES]; 16];
    #[expect(clippy::needless_range_loop, reason = "the lane is the inner index")]
    for lane in 0..LANES {
        let (p0, p1) = (position.low[lane], position.high[lane]);
        let (s0, s1) = (stream.low[lane], stream.high[lane]);
        let input = [c0, c1, c2, c3, k0, k1, k2, k3, k4, k5, k6, k7, p0, p1, s0, s1];
        let mut x = input;
        double_round(&mut x);
        double_round(&mut x);
        double_round(&mut x);
        double_round(&mut x);
        for half in 0..16 {
            halves[half][lane] = x[half].wrapping_add(input[half]);
        }
    }
    // As a loop, this would be vectorised across the words, with slow scatters.
    let h = &halves;
    *out = [
        join(h, 0),
        join(h, 1),
        join(h, 2),
        join(h, 3),
        join(h, 4),
        join(h, 5),
        join(h, 6),
        join(h, 7),
    ];
}

/// The 64-bit `word` of each lane, from its two 32-bit halves.
#[inline(always)]
fn join(halves: &[[u32; LANES]; 16], word: usize) -> Lanes {
    let mut joined = Lanes::default();
    for ((bits, &low), &high) in
        joined.0.iter_mut().zip(&halves[2 * word]).zip(&halves[2 * word + 1])
    {
        *bits = f64::from_bits(u64::from(high) << 32 | u64::from(low));
    }
    joined
}
