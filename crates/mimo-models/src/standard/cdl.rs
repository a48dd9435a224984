//! The clustered delay lines of TR 38.901.
//!
//! A draw only pairs a cluster's 20 azimuths with its 20 zenith angles at each end, and picks phases. The arrays'
//! responses to all 400 pairings are therefore computed once, and a tap is one matrix product of those it picks.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::{Accum, MatMut, Par};
use fadekit_core_math::linalg::kronecker_product;
use fadekit_core_math::{Complex64, Mat, MatRef, Result, Stream, check, db_to_power};
use fadekit_propagation::small_scale::TapGains;
use rand::Rng;
use rand::seq::SliceRandom;

use super::tables::{self, Angle, CdlEnd};
use super::{LinkDirection, polarisation};
use crate::arrays::{HORIZONTAL, POLARISATION_PAIRS, POLARISATIONS, VERTICAL, correlation_over};
use crate::wideband::{Rays, narrowband_by_taps};
use crate::{ArrayResponse, Direction, Field, Link, Multipath, Path, Visitor, WidebandModel};

/// In seconds; a thousand times the longest that the standard names.
const MAX_DELAY_SPREAD: f64 = 1e-3;
/// The rays of a cluster.
const RAYS: usize = 20;
/// Each stands for two rays, at plus and minus this many cluster spreads.
const OFFSETS: [f64; RAYS / 2] =
    [0.0447, 0.1413, 0.2492, 0.3715, 0.5129, 0.6797, 0.8844, 1.1481, 1.5195, 2.1551];

/// A phase is one of this many, evenly spaced; its moments are then exact up to the 1023rd.
const PHASES: usize = 1024;
/// Each of a ray's four phases takes its own quarter of 64 random bits.
const BITS_PER_PHASE: usize = 16;

static PHASORS: LazyLock<[Complex64; PHASES]> =
    LazyLock::new(|| std::array::from_fn(|k| Complex64::cis(TAU * k as f64 / PHASES as f64)));

/// The five tables: A to C without a line of sight, D and E with one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the letters are the standard's names")]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum CdlModel {
    A,
    B,
    C,
    D,
    E,
}

/// One end of a cluster: every pairing of a ray's azimuth with a ray's zenith, and the array's response to it.
#[derive(Clone)]
struct Fan {
    directions: Vec<Direction>,
    fields: Vec<Field>,
}

/// The angle in radians of ray number `ray` of a cluster.
fn ray_angle(angle: Angle, ray: usize) -> f64 {
    let side = if ray.is_multiple_of(2) { 1.0 } else { -1.0 };
    (angle.centre_deg + angle.spread_deg * OFFSETS[ray / 2] * side).to_radians()
}

fn centre(end: CdlEnd) -> Direction {
    Direction::at(end.azimuth.centre_deg.to_radians(), end.zenith.centre_deg.to_radians())
}

impl Fan {
    /// The zenith angle runs fastest.
    fn new(array: &dyn ArrayResponse, end: CdlEnd) -> Result<Self> {
        // A zenith angle beyond a pole is folded back.
        let folded = |zenith: f64| zenith.abs().min(TAU - zenith);
        let direction = |k: usize| {
            Direction::at(ray_angle(end.azimuth, k / RAYS), folded(ray_angle(end.zenith, k % RAYS)))
        };
        let directions = Vec::from_iter((0..RAYS * RAYS).map(direction));
        let mut fields = check::allocate(directions.len(), array.elements(), Field::default())?;
        for (&direction, out) in directions.iter().zip(fields.chunks_exact_mut(array.elements())) {
            array.respond(direction, out);
        }
        Ok(Self { directions, fields })
    }

    /// The correlation of its `array` in each polarisation, over all pairings alike.
    fn correlations(&self, array: &dyn ArrayResponse) -> [Mat<Complex64>; 2] {
        let weight = (self.directions.len() as f64).recip();
        let rays = Vec::from_iter(self.directions.iter().map(|&direction| (direction, weight)));
        POLARISATIONS.map(|polarisation| correlation_over(array, &rays, polarisation))
    }
}

fn shuffled_rays(stream: &mut Stream) -> [usize; RAYS] {
    let mut order = std::array::from_fn(|k| k);
    order.shuffle(stream);
    order
}

#[derive(Clone)]
struct Cluster {
    delay: f64,
    /// The modulus of each entry of a ray's polarisation matrix.
    amplitudes: [[f64; 2]; 2],
    rx: Fan,
    tx: Fan,
}

/// A ray of a cluster: its places in the two fans, and the bits of its four phases.
#[derive(Clone, Copy)]
struct Ray {
    rx: usize,
    tx: usize,
    phases: u64,
}

impl Cluster {
    /// The standard's random coupling of the four angles.
    fn draw_rays(stream: &mut Stream) -> [Ray; RAYS] {
        let rx_zenith = shuffled_rays(stream);
        let tx_azimuth = shuffled_rays(stream);
        let tx_zenith = shuffled_rays(stream);
        std::array::from_fn(|k| Ray {
            rx: k * RAYS + rx_zenith[k],
            tx: tx_azimuth[k] * RAYS + tx_zenith[k],
            phases: stream.next_u64(),
        })
    }

    /// One entry of a ray's polarisation matrix.
    fn gain(
        &self,
        ray: Ray,
        row: usize,
        column: usize,
        phasors: &[Complex64; PHASES],
    ) -> Complex64 {
        let bits = ray.phases >> (BITS_PER_PHASE * (2 * row + column));
        self.amplitudes[row][column] * phasors[bits as usize % PHASES]
    }
}

/// CDL-A to E: clusters of 20 polarised rays, with random phases and randomly coupled angles. The angles
/// are the tables', unscaled. [`WidebandModel`] has an example.
#[derive(Clone)]
pub struct Cdl {
    link: Link,
    clusters: Vec<Cluster>,
    line_of_sight: Option<Path>,
    /// How many of the two polarisations the transmit array sends.
    polarisations_sent: usize,
}

fadekit_core_math::opaque_debug!(Cdl);

impl Cdl {
    /// Scaled to the nominal `delay_spread`, from 0 to 1 ms.
    pub fn new(
        link: Link,
        model: CdlModel,
        delay_spread: f64,
        direction: LinkDirection,
    ) -> Result<Self> {
        check::within("the delay spread", delay_spread, 0.0, MAX_DELAY_SPREAD)?;
        let table = tables::cdl(model as usize);
        let total: f64 = table.rows.iter().map(|row| db_to_power(row.power_db)).sum();
        let mut clusters = Vec::new();
        let mut line_of_sight = None;
        for row in &table.rows {
            let power = db_to_power(row.power_db) / total;
            let (rx, tx) = direction.rx_and_tx(row.base_station, row.terminal);
            if row.specular {
                line_of_sight =
                    Some(link.moving(Path::new(power.sqrt().into(), centre(rx), centre(tx))));
                continue;
            }
            let ray_amplitude = (power / RAYS as f64).sqrt();
            clusters.push(Cluster {
                delay: row.delay * delay_spread,
                amplitudes: polarisation(db_to_power(table.xpr_db))
                    .map(|row| row.map(|entry| entry * ray_amplitude)),
                rx: Fan::new(&*link.rx, rx)?,
                tx: Fan::new(&*link.tx, tx)?,
            });
        }
        let sends_horizontal = clusters
            .iter()
            .flat_map(|cluster| &cluster.tx.fields)
            .any(|field| field[HORIZONTAL] != Complex64::ZERO);
        let polarisations_sent = if sends_horizontal { 2 } else { 1 };
        Ok(Self { link, clusters, line_of_sight, polarisations_sent })
    }

    /// The paths of one draw, cluster by cluster, after any line of sight.
    pub fn draw_paths(&self, stream: &mut Stream) -> Multipath {
        let mut paths = Vec::from_iter(self.line_of_sight);
        for cluster in &self.clusters {
            paths.extend(Cluster::draw_rays(stream).map(|ray| {
                let mut path = Path::new(
                    Complex64::ZERO,
                    cluster.rx.directions[ray.rx],
                    cluster.tx.directions[ray.tx],
                );
                path.gain = POLARISATIONS.map(|row| {
                    POLARISATIONS.map(|column| cluster.gain(ray, row, column, &PHASORS))
                });
                self.link.moving(path.with_delay(cluster.delay))
            }));
        }
        Multipath(paths)
    }

    /// R_H, over the phases and the couplings.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        let mut sum = self.link.correlation(self.line_of_sight)?;
        for cluster in &self.clusters {
            let rx = cluster.rx.correlations(&*self.link.rx);
            let tx = cluster.tx.correlations(&*self.link.tx);
            for (row, column) in POLARISATION_PAIRS {
                sum += kronecker_product(tx[column].as_ref(), rx[row].as_ref())?
                    * (RAYS as f64 * cluster.amplitudes[row][column].powi(2));
            }
        }
        Ok(sum)
    }
}

narrowband_by_taps!(Cdl);

impl WidebandModel for Cdl {
    fn draw_taps(&self, stream: &mut Stream, visit: Visitor<'_>) {
        self.link.visit(self.line_of_sight, visit);
        let (n_rx, n_tx) = self.link.shape();
        let phasors = &*PHASORS;
        // A wave is one ray in one sent polarisation. The tap is (n_rx × waves) times (waves × n_tx).
        let waves = RAYS * self.polarisations_sent;
        let mut received = vec![Complex64::ZERO; n_rx * waves];
        let mut sent = vec![Complex64::ZERO; n_tx * waves];
        let mut tap = vec![Complex64::ZERO; n_rx * n_tx];
        for cluster in &self.clusters {
            let mut free_waves = received.chunks_exact_mut(n_rx).zip(sent.chunks_exact_mut(n_tx));
            for ray in Cluster::draw_rays(stream) {
                let rx = &cluster.rx.fields[ray.rx * n_rx..][..n_rx];
                let tx = &cluster.tx.fields[ray.tx * n_tx..][..n_tx];
                for (column, (received, sent)) in (0..self.polarisations_sent).zip(&mut free_waves)
                {
                    let vertical = cluster.gain(ray, VERTICAL, column, phasors);
                    let horizontal = cluster.gain(ray, HORIZONTAL, column, phasors);
                    for (a, field) in received.iter_mut().zip(rx) {
                        *a = field[VERTICAL] * vertical + field[HORIZONTAL] * horizontal;
                    }
                    for (a, field) in sent.iter_mut().zip(tx) {
                        *a = field[column];
                    }
                }
            }
            let received = MatRef::from_column_major_slice(&received, n_rx, waves);
            let sent = MatRef::from_row_major_slice(&sent, waves, n_tx);
            matmul(
                MatMut::from_column_major_slice_mut(&mut tap, n_rx, n_tx),
                Accum::Replace,
                received,
                sent,
                Complex64::ONE,
                Par::Seq,
            );
            visit(cluster.delay, &tap);
        }
    }

    fn start(&self, sample_rate: f64, stream: &mut Stream) -> Result<Box<dyn TapGains>> {
        Rays::of(&self.link, self.draw_paths(stream).paths())?.start(self.link.shape(), sample_rate)
    }
}
