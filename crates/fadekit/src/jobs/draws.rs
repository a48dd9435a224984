//! How many draws a simulation takes if the user does not say.

/// A few seconds' work.
const MULTIPLICATIONS: u64 = 2_000_000_000;
const FEWEST: u64 = 200;
const MOST: u64 = 200_000;

/// In whole hundreds, and fewer where a draw takes many `multiplications`.
pub fn default_draws(multiplications: usize) -> u64 {
    (MULTIPLICATIONS / multiplications.max(1) as u64).clamp(FEWEST, MOST) / 100 * 100
}
