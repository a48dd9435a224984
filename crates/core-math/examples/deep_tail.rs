//! How often is det(HHᴴ) of a 3×3 Rayleigh matrix tiny? Simulation reaches 10⁻⁴; Meijer's G goes on from there.

use fadekit_core_math::special::MeijerG;
use fadekit_core_math::{Draws, GaussianForm, Mat, Realisations, Result};

fn main() -> Result<()> {
    let limits = [1.0, 1e-2, 1e-4, 1e-12];
    let rayleigh = GaussianForm::independent(Mat::full(3, 3, 1.0).as_ref())?;
    let simulated = Realisations::drawn(&rayleigh, Draws::new(200_000)).summarise(
        limits.len(),
        &[],
        |h, below| {
            let determinant = h.determinant().norm_sqr();
            below
                .iter_mut()
                .zip(limits)
                .for_each(|(below, limit)| *below = f64::from(determinant < limit));
            Ok(())
        },
    )?;
    // The determinant is a product of Gamma variables of the orders 3, 2 and 1, and Γ(3) Γ(2) Γ(1) = 2.
    let distribution = MeijerG::new(&[1.0], &[], &[3.0, 2.0, 1.0], &[0.0])?;
    for (limit, share) in limits.into_iter().zip(simulated) {
        println!(
            "P(det < {limit:e}) = {:.3e}, simulated {:.3e}",
            distribution.evaluate(limit)? / 2.0,
            share.mean
        );
    }
    Ok(())
}
