//! Random streams and the matrix laws that the models are built on.

use fadekit_core_math::linalg::Eigenmodes;
use fadekit_core_math::{Complex64, GaussianForm, MatrixGaussian, Result, Stream, Wishart};
use rand::{Rng, RngExt};

use crate::inputs::{basis, correlation, mean, powers};
use crate::pins::Pins;

/// Each byte as a number of its own, so that the tolerance hides no bit.
fn bytes(bytes: &[u8]) -> Vec<f64> {
    bytes.iter().map(|&byte| f64::from(byte)).collect()
}

#[test]
fn streams() -> Result<()> {
    let mut pins = Pins::default();
    pins.repeated("complex normal", 20, |stream| Ok(stream.complex_normal()))?;
    pins.repeated("normal", 20, |stream| Ok(stream.normal()))?;
    pins.repeated("uniform", 20, |stream| Ok(stream.random::<f64>()))?;
    pins.repeated("next seed", 4, |stream| Ok(bytes(&stream.next_seed().to_le_bytes())))?;
    pins.repeated("32 bits", 5, |stream| Ok(bytes(&stream.next_u32().to_le_bytes())))?;
    pins.repeated("bytes", 2, |stream| {
        let mut out = [0; 7];
        stream.fill_bytes(&mut out);
        Ok(bytes(&out))
    })?;
    pins.repeated("filled with complex normals", 3, |stream| {
        let mut out = vec![Complex64::ZERO; 101];
        stream.fill_complex_normal(&mut out);
        Ok(out)
    })?;
    pins.repeated("uniform and normal in turn", 9, |stream| {
        Ok(vec![f64::from(stream.random::<f32>()), stream.normal()])
    })?;
    pins.add("first seed and index", Stream::new(0, 0).complex_normal());
    pins.add("last seed and index", Stream::new(u64::MAX, u64::MAX).complex_normal());
    pins.check("streams");
    Ok(())
}

#[test]
fn matrix_laws() -> Result<()> {
    let mut pins = Pins::default();
    let rx = correlation(3, 0.4);
    let tx = correlation(2, -1.1);
    let mean = mean(3, 2);
    let powers = powers(3, 2);

    pins.matrix("independent form", &GaussianForm::independent(powers.as_ref())?)?;
    let form = GaussianForm::eigenmodes(basis(3).as_ref(), powers.as_ref(), basis(2).as_ref())?;
    pins.matrix("eigenmode form", &form)?;
    pins.matrix("scaled form with a mean", &form.with_mean(mean.as_ref())?.scaled(0.5)?)?;
    let rx_modes = Eigenmodes::new("the receive correlation", rx.as_ref())?;
    let tx_modes = Eigenmodes::new("the transmit correlation", tx.as_ref())?;
    pins.matrix("separable form", &GaussianForm::separable(&rx_modes, &tx_modes)?)?;
    pins.matrix("full form", &GaussianForm::full((3, 2), correlation(6, 0.9).as_ref())?)?;

    pins.matrix("matrix Gaussian", &MatrixGaussian::new(mean.as_ref(), rx.as_ref(), tx.as_ref())?)?;
    pins.matrix("Wishart", &Wishart::central(5, rx.as_ref())?)?;
    let wide_mean = crate::inputs::mean(3, 5);
    pins.matrix("non-central Wishart", &Wishart::non_central(wide_mean.as_ref(), rx.as_ref())?)?;
    pins.check("matrix-laws");
    Ok(())
}
