//! The `[rx]` and `[tx]` tables of stored files.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use fadekit_core_math::{Complex64, SPEED_OF_LIGHT};
use fadekit_mimo_models::{
    ArrayResponse, Coupled, Element, IdealArray, Link, Pose, Posed, dipole_coupling,
};
use serde::{Deserialize, Serialize};
use toml::Value;

use super::built::Files;
use crate::stored::ComplexMatrix;

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    #[default]
    Ula,
    Uca,
    Ura,
    Positions,
    Measured,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Pattern {
    Isotropic,
    Dipole,
    Tr38901,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Geometry {
    elements: Option<usize>,
    rows: Option<usize>,
    columns: Option<usize>,
    spacing_wavelengths: Option<f64>,
    spacing_m: Option<f64>,
    radius_wavelengths: Option<f64>,
    radius_m: Option<f64>,
    positions_wavelengths: Option<Vec<[f64; 3]>>,
    positions_m: Option<Vec<[f64; 3]>>,
    pattern: Option<Pattern>,
    slants_deg: Option<Vec<f64>>,
    dipole_load_ohm: Option<f64>,
    file: Option<PathBuf>,
}

/// What any array may have.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
struct Mount {
    kind: Kind,
    coupling: Option<ComplexMatrix>,
    bearing_deg: f64,
    downtilt_deg: f64,
    roll_deg: f64,
    velocity_m_per_s: [f64; 3],
}

/// A table, or just the number of elements of a half-wave linear array.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub struct ArraySpec(Box<(Mount, Geometry)>);

impl TryFrom<Value> for ArraySpec {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let reason = |error: toml::de::Error| error.to_string().trim().replace('\n', " ");
        let Value::Table(mut table) = value else {
            return value.try_into().map(Self::linear).map_err(reason);
        };
        let mount = table.clone().try_into().map_err(reason)?;
        for key in
            ["kind", "coupling", "bearing_deg", "downtilt_deg", "roll_deg", "velocity_m_per_s"]
        {
            table.remove(key);
        }
        Ok(Self(Box::new((mount, table.try_into().map_err(reason)?))))
    }
}

fn wavelength(carrier_hz: Option<f64>) -> Result<f64> {
    let carrier = carrier_hz.context("lengths in metres and velocities need `carrier_hz`")?;
    Ok(SPEED_OF_LIGHT / fadekit_core_math::check::positive("carrier_hz", carrier)?)
}

/// In wavelengths, from whichever of its two keys is given.
fn length(
    name: &str,
    wavelengths: Option<f64>,
    metres: Option<f64>,
    carrier_hz: Option<f64>,
) -> Result<Option<f64>> {
    ensure!(
        wavelengths.is_none() || metres.is_none(),
        "give `{name}_wavelengths` or `{name}_m`, not both"
    );
    metres.map(|metres| Ok(metres / wavelength(carrier_hz)?)).or(wavelengths.map(Ok)).transpose()
}

impl Geometry {
    /// Takes out each key that it uses.
    fn take(
        &mut self,
        kind: Kind,
        carrier_hz: Option<f64>,
        files: &mut Files<'_>,
    ) -> Result<Arc<dyn ArrayResponse>> {
        let count = |value: &mut Option<usize>, key: &str| {
            value.take().with_context(|| format!("`{key}` is missing"))
        };
        let mut spacing = || {
            length("spacing", self.spacing_wavelengths.take(), self.spacing_m.take(), carrier_hz)
                .map(|given| given.unwrap_or(0.5))
        };
        let array = match kind {
            Kind::Measured => {
                return Ok(Arc::new(super::tables::pattern(
                    &self.file.take().context("`file` is missing")?,
                    files,
                )?));
            }
            Kind::Ula => IdealArray::linear(count(&mut self.elements, "elements")?, spacing()?)?,
            Kind::Ura => IdealArray::rectangular(
                count(&mut self.rows, "rows")?,
                count(&mut self.columns, "columns")?,
                spacing()?,
            )?,
            Kind::Uca => {
                let elements = count(&mut self.elements, "elements")?;
                let radius = match length(
                    "radius",
                    self.radius_wavelengths.take(),
                    self.radius_m.take(),
                    carrier_hz,
                )? {
                    Some(radius) => radius,
                    None => {
                        spacing()? / (2.0 * (std::f64::consts::PI / elements.max(2) as f64).sin())
                    }
                };
                IdealArray::circular(elements, radius)?
            }
            Kind::Positions => match (self.positions_wavelengths.take(), self.positions_m.take()) {
                (Some(positions), None) => IdealArray::new(&positions)?,
                (None, Some(metres)) => {
                    let unit = wavelength(carrier_hz)?;
                    IdealArray::new(&Vec::from_iter(
                        metres.iter().map(|position| position.map(|x| x / unit)),
                    ))?
                }
                _ => bail!("give either `positions_wavelengths` or `positions_m`"),
            },
        };
        let (pattern, slants) = (self.pattern.take(), self.slants_deg.take().unwrap_or(vec![0.0]));
        let element = match pattern {
            None | Some(Pattern::Isotropic) => Element::Isotropic,
            Some(Pattern::Dipole) => Element::Dipole,
            Some(Pattern::Tr38901) => Element::Tr38901,
        };
        let array = array
            .with_element(element)
            .with_slants(&Vec::from_iter(slants.iter().map(|slant| slant.to_radians())))?;
        let Some(load) = self.dipole_load_ohm.take() else { return Ok(Arc::new(array)) };
        ensure!(
            element == Element::Dipole && slants == [0.0],
            "`dipole_load_ohm` is for vertical dipoles"
        );
        let coupling = dipole_coupling(array.positions(), Complex64::from(load))?;
        Ok(Arc::new(Coupled::new(array, coupling.as_ref())?))
    }
}

impl ArraySpec {
    pub fn linear(elements: usize) -> Self {
        Self(Box::new((
            Mount::default(),
            Geometry { elements: Some(elements), ..Geometry::default() },
        )))
    }

    fn build(
        &self,
        carrier_hz: Option<f64>,
        files: &mut Files<'_>,
    ) -> Result<Arc<dyn ArrayResponse>> {
        let (mount, mut geometry) = *self.0.clone();
        let mut array = geometry.take(mount.kind, carrier_hz, files)?;
        if let Some(key) = super::named::first_given(&geometry) {
            bail!("`{key}` does not go with this kind of array");
        }
        if let Some(coupling) = &mount.coupling {
            array = Arc::new(Coupled::new(array, coupling.0.as_ref())?);
        }
        let mut pose = Pose::default();
        [pose.bearing, pose.downtilt, pose.roll] =
            [mount.bearing_deg, mount.downtilt_deg, mount.roll_deg].map(f64::to_radians);
        Ok(if pose == Pose::default() { array } else { Arc::new(Posed::new(array, pose)?) })
    }
}

pub fn link(
    rx: &ArraySpec,
    tx: &ArraySpec,
    carrier_hz: Option<f64>,
    files: &mut Files<'_>,
) -> Result<Link> {
    let link = Link::new(
        rx.build(carrier_hz, files).context("[rx]")?,
        tx.build(carrier_hz, files).context("[tx]")?,
    )?;
    let link = files.arrays.cloned().unwrap_or(link);
    match [rx, tx].map(|end| end.0.0.velocity_m_per_s) {
        [[0.0, 0.0, 0.0], [0.0, 0.0, 0.0]] => Ok(link),
        [rx, tx] => Ok(link.with_motion(rx, tx, wavelength(carrier_hz)?)?),
    }
}
