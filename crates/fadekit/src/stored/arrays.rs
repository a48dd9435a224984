//! The `[rx]` and `[tx]` tables of stored files.

use std::f64::consts::PI;
use std::mem::take;
use std::path::PathBuf;
use std::sync::Arc;

use fadekit_core_math::{Complex64, SPEED_OF_LIGHT, check};
use fadekit_mimo_models::{
    ArrayResponse, Coupled, Element, IdealArray, Link, Pose, Posed, dipole_coupling,
};
use serde::{Deserialize, Serialize};
use toml::Value;

use super::document::convert;
use super::folder::Folder;
use super::horn::{Beam, HORN_KEYS, Scan};
use super::matrix::ComplexMatrix;
use super::patterns::PatternTable;
use crate::error::{Context, Error, Result, bail, ensure, fault};
use crate::input::TableOptions;
use crate::require::first_given;

const HALF_WAVE: f64 = 0.5;

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    #[default]
    Ula,
    Uca,
    Ura,
    Positions,
    Measured,
    RotatingHorn,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Pattern {
    Isotropic,
    Dipole,
    Tr38901,
}

/// The keys that only some kinds of array have. Building takes out those that it uses, so any that
/// remain do not belong.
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
    table: Option<TableOptions>,
    #[serde(skip)]
    scan: Scan,
    #[serde(skip)]
    beam: Beam,
}

/// The keys that any array may have.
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

const MOUNT_KEYS: [&str; 6] =
    ["kind", "coupling", "bearing_deg", "downtilt_deg", "roll_deg", "velocity_m_per_s"];

/// A table, or just the number of elements of a half-wave linear array.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub struct ArraySpec {
    mount: Mount,
    geometry: Geometry,
}

impl TryFrom<Value> for ArraySpec {
    type Error = Error;

    fn try_from(value: Value) -> Result<Self> {
        let Value::Table(mut table) = value else { return Ok(Self::linear(convert(value)?)) };
        let mount = convert(table.clone())?;
        let scan = convert(table.clone())?;
        let beam = convert(table.clone())?;
        table.retain(|key, _| !MOUNT_KEYS.contains(&key) && !HORN_KEYS.contains(&key));
        Ok(Self { mount, geometry: Geometry { scan, beam, ..convert(table)? } })
    }
}

fn wavelength(carrier_hz: Option<f64>) -> Result<f64> {
    let carrier =
        carrier_hz.ok_or_else(|| fault("lengths in metres and velocities need `carrier_hz`"))?;
    Ok(SPEED_OF_LIGHT / check::positive("carrier_hz", carrier)?)
}

/// In wavelengths, from whichever of its two keys is given.
fn length(
    name: &str,
    wavelengths: Option<f64>,
    metres: Option<f64>,
    carrier_hz: Option<f64>,
) -> Result<Option<f64>> {
    match (wavelengths, metres) {
        (Some(_), Some(_)) => bail!("give `{name}_wavelengths` or `{name}_m`, not both"),
        (None, Some(metres)) => Ok(Some(metres / wavelength(carrier_hz)?)),
        (wavelengths, None) => Ok(wavelengths),
    }
}

fn take_needed<T>(value: &mut Option<T>, key: &str) -> Result<T> {
    value.take().ok_or_else(|| fault(format!("`{key}` is missing")))
}

impl Geometry {
    fn take_array(
        &mut self,
        kind: Kind,
        carrier_hz: Option<f64>,
        folder: &mut Folder<'_>,
    ) -> Result<Arc<dyn ArrayResponse>> {
        let array = match kind {
            Kind::Measured => return self.take_measured(carrier_hz, folder),
            Kind::RotatingHorn => return self.take_horn(carrier_hz, folder),
            Kind::Ula => {
                let elements = take_needed(&mut self.elements, "elements")?;
                IdealArray::linear(elements, self.take_spacing(carrier_hz)?)?
            }
            Kind::Ura => {
                let rows = take_needed(&mut self.rows, "rows")?;
                let columns = take_needed(&mut self.columns, "columns")?;
                IdealArray::rectangular(rows, columns, self.take_spacing(carrier_hz)?)?
            }
            Kind::Uca => self.take_circle(carrier_hz)?,
            Kind::Positions => IdealArray::new(&self.take_positions(carrier_hz)?)?,
        };
        self.take_elements(array)
    }

    fn take_measured(
        &mut self,
        carrier_hz: Option<f64>,
        folder: &mut Folder<'_>,
    ) -> Result<Arc<dyn ArrayResponse>> {
        let file = take_needed(&mut self.file, "file")?;
        let mut table = PatternTable::read(&file, &self.table.take().unwrap_or_default(), folder)?;
        if self.positions_wavelengths.is_some() || self.positions_m.is_some() {
            table = table.placed(&self.take_positions(carrier_hz)?, folder.job)?;
        }
        // A single antenna only weighs the paths, and shows no directions.
        if table.array.elements() > 1 {
            table.check_steps(folder.job);
        }
        Ok(Arc::new(table.array))
    }

    fn take_horn(
        &mut self,
        carrier_hz: Option<f64>,
        folder: &mut Folder<'_>,
    ) -> Result<Arc<dyn ArrayResponse>> {
        let radius = self.take_radius(carrier_hz)?.unwrap_or(0.0);
        let file = self.file.take();
        let options = self.table.take_if(|_| file.is_some()).unwrap_or_default();
        let pattern = file.as_deref().map(|file| (file, &options));
        take(&mut self.scan).build(&take(&mut self.beam), pattern, radius, folder)
    }

    fn take_radius(&mut self, carrier_hz: Option<f64>) -> Result<Option<f64>> {
        length("radius", self.radius_wavelengths.take(), self.radius_m.take(), carrier_hz)
    }

    /// The first key that building has not taken out.
    fn first_left(&self) -> Option<String> {
        first_given(self).or(first_given(&self.scan)).or(first_given(&self.beam))
    }

    fn take_spacing(&mut self, carrier_hz: Option<f64>) -> Result<f64> {
        let wavelengths = self.spacing_wavelengths.take();
        Ok(length("spacing", wavelengths, self.spacing_m.take(), carrier_hz)?.unwrap_or(HALF_WAVE))
    }

    fn take_circle(&mut self, carrier_hz: Option<f64>) -> Result<IdealArray> {
        let elements = take_needed(&mut self.elements, "elements")?;
        let radius = match self.take_radius(carrier_hz)? {
            Some(radius) => radius,
            // The spacing is the chord between neighbours.
            None => self.take_spacing(carrier_hz)? / (2.0 * (PI / elements.max(2) as f64).sin()),
        };
        Ok(IdealArray::circular(elements, radius)?)
    }

    fn take_positions(&mut self, carrier_hz: Option<f64>) -> Result<Vec<[f64; 3]>> {
        match (self.positions_wavelengths.take(), self.positions_m.take()) {
            (Some(positions), None) => Ok(positions),
            (None, Some(metres)) => {
                let wavelength = wavelength(carrier_hz)?;
                Ok(metres.iter().map(|position| position.map(|x| x / wavelength)).collect())
            }
            _ => bail!("give either `positions_wavelengths` or `positions_m`"),
        }
    }

    /// Gives the `array` its pattern, polarisations and coupling.
    fn take_elements(&mut self, array: IdealArray) -> Result<Arc<dyn ArrayResponse>> {
        let element = match self.pattern.take() {
            None | Some(Pattern::Isotropic) => Element::Isotropic,
            Some(Pattern::Dipole) => Element::Dipole,
            Some(Pattern::Tr38901) => Element::Tr38901,
        };
        let slants_deg = self.slants_deg.take().unwrap_or(vec![0.0]);
        let slants = Vec::from_iter(slants_deg.iter().map(|slant| slant.to_radians()));
        let array = array.with_element(element).with_slants(&slants)?;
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
        let geometry = Geometry { elements: Some(elements), ..Geometry::default() };
        Self { mount: Mount::default(), geometry }
    }

    fn build(
        &self,
        carrier_hz: Option<f64>,
        folder: &mut Folder<'_>,
    ) -> Result<Arc<dyn ArrayResponse>> {
        let Self { mount, mut geometry } = self.clone();
        let mut array = geometry.take_array(mount.kind, carrier_hz, folder)?;
        if let Some(key) = geometry.first_left() {
            bail!("`{key}` does not go with this kind of array");
        }
        if let Some(ComplexMatrix(coupling)) = &mount.coupling {
            array = Arc::new(Coupled::new(array, coupling.as_ref())?);
        }
        let mut pose = Pose::default();
        pose.bearing = mount.bearing_deg.to_radians();
        pose.downtilt = mount.downtilt_deg.to_radians();
        pose.roll = mount.roll_deg.to_radians();
        Ok(if pose == Pose::default() { array } else { Arc::new(Posed::new(array, pose)?) })
    }
}

/// The two ends with their motion. A sounder's arrays, if given, take the place of these.
pub fn link(
    rx: &ArraySpec,
    tx: &ArraySpec,
    carrier_hz: Option<f64>,
    sounder: Option<&Link>,
    folder: &mut Folder<'_>,
) -> Result<Link> {
    let rx_array = rx.build(carrier_hz, folder).within("[rx]")?;
    let tx_array = tx.build(carrier_hz, folder).within("[tx]")?;
    let own = Link::new(rx_array, tx_array)?;
    let link = sounder.cloned().unwrap_or(own);

    let rx_velocity = rx.mount.velocity_m_per_s;
    let tx_velocity = tx.mount.velocity_m_per_s;
    if rx_velocity == [0.0; 3] && tx_velocity == [0.0; 3] {
        return Ok(link);
    }
    Ok(link.with_motion(rx_velocity, tx_velocity, wavelength(carrier_hz)?)?)
}
