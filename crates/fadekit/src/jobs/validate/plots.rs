//! The plots of a validation.

use fadekit_core_math::{Complex64, Mat, MatRef, power_to_db};
use fadekit_estimation::mimo::{AngularSpectrum, Beamformer, Ensemble, Figures, ModelScore};
use fadekit_mimo_models::{ArrayResponse, IdealArray};

use super::assessment::{Assessment, plotted_levels};
use super::options::ValidateOptions;
use crate::dimensions::{AOA, AOD};
use crate::error::Result;
use crate::model::fitted_kinds;
use crate::report::{Chart, HeatMap, MapAxis, Plot, Report, Style, peaks};

/// The cells of a spectrum from −90° to 90°.
const CELLS: usize = 120;
const SPECTRUM_RANGE_DB: f64 = 30.0;
const MOST_EIGENVALUES: usize = 512;
const WEAKEST_EIGENVALUE_DB: f64 = -60.0;

/// Capon's spectrum inverts the full correlation matrix, whose order is n_rx·n_tx.
const LARGEST_SPECTRUM_ORDER: usize = 1024;

pub fn add(assessment: &Assessment, options: &ValidateOptions, report: &mut Report) -> Result<()> {
    let Assessment { ensemble, found, validation } = assessment;
    // In the order of the registry, so that a model keeps its colour in every report.
    let mut models = Vec::from_iter(&found.models);
    models.sort_by_key(|score| fitted_kinds().position(|name| name == score.model.name()));
    report.plots("Multiplexing and diversity", distributions(&found.measured, &models));
    if validation.rx * validation.tx > LARGEST_SPECTRUM_ORDER {
        return Ok(());
    }

    let spectra = capon_spectra(ensemble, &models, options)?;
    let heading = format!(
        "Joint Capon spectra, each against its peak, for linear arrays spaced {} λ (receive) \
         and {} λ (transmit)",
        options.rx_spacing_wavelengths, options.tx_spacing_wavelengths
    );
    report.plots(&heading, joint_maps(&spectra));
    report.plots(
        "Marginal Capon spectra (Kronecker and Weichselberger repeat the measured ones)",
        marginal_charts(&spectra),
    );
    Ok(())
}

fn distributions(measured: &Figures, models: &[&ModelScore]) -> Vec<Plot> {
    let mut distribution = Chart::new(
        "Distribution of mutual information",
        "Mutual information (bit/s/Hz)",
        "Probability of less",
    );
    let mut profile = Chart::new(
        "Eigenvalue profile of the full correlation",
        "Eigenvalue number",
        "Eigenvalue (dB)",
    );
    let modelled = models.iter().map(|score| (score.model.name(), &score.figures));
    for (name, figures) in [("measured", measured)].into_iter().chain(modelled) {
        // The full model lies on top of the measurement, which must still show.
        let style = if name == "full" { Style::Dashed } else { Style::Line };
        let rates = figures.mutual_information.quantiles.iter().copied();
        distribution.add(name, style, rates.zip(plotted_levels()));
        let eigenvalues_db = figures.eigenvalues.iter().copied().map(power_to_db);
        let points = Vec::from_iter((1..).map(f64::from).zip(eigenvalues_db));
        profile.add(name, style, peaks(&points, MOST_EIGENVALUES));
    }
    vec![distribution.plot(), profile.y_from(WEAKEST_EIGENVALUE_DB).plot()]
}

/// The middle of each cell.
fn azimuths_deg() -> impl Iterator<Item = f64> {
    (0..CELLS).map(|k| -90.0 + 180.0 * (k as f64 + 0.5) / CELLS as f64)
}

type NamedSpectrum = (&'static str, AngularSpectrum);

fn capon_spectra(
    ensemble: &Ensemble,
    models: &[&ModelScore],
    options: &ValidateOptions,
) -> Result<Vec<NamedSpectrum>> {
    let azimuths = Vec::from_iter(azimuths_deg().map(f64::to_radians));
    let (n_rx, n_tx) = ensemble.matrices().shape();
    let rx = IdealArray::linear(n_rx, options.rx_spacing_wavelengths)?.steering(&azimuths)?;
    let tx = IdealArray::linear(n_tx, options.tx_spacing_wavelengths)?.steering(&azimuths)?;
    let capon = Beamformer::Capon { loading: options.loading };
    let spectrum = |correlation: MatRef<'_, Complex64>| {
        AngularSpectrum::new(correlation, rx.as_ref(), tx.as_ref(), capon)
    };

    let mut spectra = vec![("measured", spectrum(ensemble.correlation())?)];
    // The full model's spectrum is the measured one.
    for ModelScore { model, .. } in models.iter().filter(|score| score.model.name() != "full") {
        spectra.push((model.name(), spectrum(model.as_matrix().correlation()?.as_ref())?));
    }
    Ok(spectra)
}

/// Each against its own peak. Capon's levels follow the weak modes, so on one scale a model that
/// fills those in would leave the measurement dark.
fn joint_maps(spectra: &[NamedSpectrum]) -> Vec<Plot> {
    let map = |(name, spectrum): &NamedSpectrum| {
        let peak = spectrum.joint.norm_max();
        HeatMap {
            title: (*name).into(),
            x: MapAxis::new(AOD.label(), -90.0..90.0),
            y: MapAxis::new(AOA.label(), -90.0..90.0),
            levels_db: Mat::from_fn(CELLS, CELLS, |i, k| {
                power_to_db(spectrum.joint[(i, k)] / peak)
            }),
            scale_db: -SPECTRUM_RANGE_DB..0.0,
            bands: HeatMap::SMOOTH,
        }
    };
    spectra.iter().map(map).map(HeatMap::plot).collect()
}

fn marginal_charts(spectra: &[NamedSpectrum]) -> Vec<Plot> {
    let mut arrival = Chart::new("Arrival", &AOA.label(), "Power (dB)");
    let mut departure = Chart::new("Departure", &AOD.label(), "Power (dB)");
    let curve = |powers: &[f64]| {
        Vec::from_iter(azimuths_deg().zip(powers.iter().copied().map(power_to_db)))
    };
    for (name, spectrum) in spectra {
        arrival.add(name, Style::Line, curve(&spectrum.arrival));
        departure.add(name, Style::Line, curve(&spectrum.departure));
    }
    vec![arrival.plot(), departure.plot()]
}
