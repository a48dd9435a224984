//! The clustered delay lines of TR 38.901.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::{Accum, MatMut, Par};
use fadekit_core_math::linalg::kronecker_product;
use fadekit_core_math::{Complex64, Mat, MatRef, Result, Stream, check, db_to_power};
use fadekit_propagation::small_scale::TapGains;
use rand::Rng;
use rand::seq::SliceRandom;

use super::{LinkDirection, polarisation, rows};
use crate::arrays::correlation_over;
use crate::wideband::{Rays, narrowband_by_taps};
use crate::{ArrayResponse, Direction, Field, Link, Multipath, Path, Visitor, WidebandModel};

const RAYS: usize = 20;
/// Each stands for two rays, at plus and minus this many cluster spreads.
const OFFSETS: [f64; RAYS / 2] =
    [0.0447, 0.1413, 0.2492, 0.3715, 0.5129, 0.6797, 0.8844, 1.1481, 1.5195, 2.1551];

/// Evenly spaced phasors. With this many, the moments of a phase are exact up to the 1023rd.
static PHASORS: LazyLock<[Complex64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|k| Complex64::cis(TAU * k as f64 / 1024.0)));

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

impl Fan {
    /// Both pairs are (centre, spread) in degrees.
    fn new(array: &dyn ArrayResponse, azimuth: (f64, f64), zenith: (f64, f64)) -> Result<Self> {
        let ray = |(centre, spread): (f64, f64), k: usize| {
            (centre + spread * OFFSETS[k / 2] * [1.0, -1.0][k % 2]).to_radians()
        };
        let folded = |zenith: f64| zenith.abs().min(TAU - zenith);
        let directions = Vec::from_iter(
            (0..RAYS * RAYS)
                .map(|k| Direction::at(ray(azimuth, k / RAYS), folded(ray(zenith, k % RAYS)))),
        );
        let mut fields = check::allocate(directions.len(), array.elements(), Field::default())?;
        directions
            .iter()
            .zip(fields.chunks_exact_mut(array.elements()))
            .for_each(|(&direction, out)| array.respond(direction, out));
        Ok(Self { directions, fields })
    }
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
        let [rx_zenith, tx_azimuth, tx_zenith] = [(); 3].map(|()| {
            let mut order: [usize; RAYS] = std::array::from_fn(|k| k);
            order.shuffle(stream);
            order
        });
        std::array::from_fn(|k| Ray {
            rx: k * RAYS + rx_zenith[k],
            tx: tx_azimuth[k] * RAYS + tx_zenith[k],
            phases: stream.next_u64(),
        })
    }

    fn gain(&self, ray: Ray, row: usize, column: usize, phasors: &[Complex64; 1024]) -> Complex64 {
        self.amplitudes[row][column]
            * phasors[(ray.phases >> (32 * row + 16 * column)) as usize % 1024]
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
    sent: usize,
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
        check::within("the delay spread", delay_spread, 0.0, 1e-3)?;
        let table: Vec<Vec<f64>> = rows(include_str!("cdl.txt"), model as usize).collect();
        let (spreads, total) =
            (&table[0], table[1..].iter().map(|row| db_to_power(row[1])).sum::<f64>());
        let (tx, rx) = if direction == LinkDirection::Downlink { (0, 1) } else { (1, 0) };
        let (mut clusters, mut line_of_sight) = (Vec::new(), None);
        for row in &table[1..] {
            let (delay, power) = (row[0] * delay_spread, db_to_power(row[1]) / total);
            if row[6] == 1.0 {
                let [departure, arrival] = [tx, rx]
                    .map(|end| Direction::at(row[2 + end].to_radians(), row[4 + end].to_radians()));
                line_of_sight =
                    Some(link.moving(Path::new(power.sqrt().into(), arrival, departure)));
                continue;
            }
            let fan = |array, end: usize| {
                Fan::new(array, (row[2 + end], spreads[end]), (row[4 + end], spreads[2 + end]))
            };
            let amplitudes = polarisation(db_to_power(spreads[4]))
                .map(|row| row.map(|entry| entry * (power / RAYS as f64).sqrt()));
            clusters.push(Cluster {
                delay,
                amplitudes,
                rx: fan(&*link.rx, rx)?,
                tx: fan(&*link.tx, tx)?,
            });
        }
        let horizontal = clusters
            .iter()
            .flat_map(|cluster| &cluster.tx.fields)
            .any(|field| field[1] != Complex64::ZERO);
        Ok(Self { link, clusters, line_of_sight, sent: 1 + usize::from(horizontal) })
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
                path.gain =
                    [0, 1].map(|row| [0, 1].map(|column| cluster.gain(ray, row, column, &PHASORS)));
                self.link.moving(path.with_delay(cluster.delay))
            }));
        }
        Multipath(paths)
    }

    /// R_H, over the phases and the couplings.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        let mut sum = self.link.correlation(self.line_of_sight)?;
        for cluster in &self.clusters {
            let [rx, tx] =
                [(&self.link.rx, &cluster.rx), (&self.link.tx, &cluster.tx)].map(|(array, fan)| {
                    let rays = Vec::from_iter(
                        fan.directions
                            .iter()
                            .map(|&direction| (direction, (fan.directions.len() as f64).recip())),
                    );
                    [0, 1].map(|polarisation| correlation_over(array, &rays, polarisation))
                });
            for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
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
        let ((n_rx, n_tx), waves, phasors) = (self.link.shape(), RAYS * self.sent, &*PHASORS);
        let [mut received, mut sent, mut tap] =
            [n_rx * waves, n_tx * waves, n_rx * n_tx].map(|count| vec![Complex64::ZERO; count]);
        for cluster in &self.clusters {
            let mut columns = received.chunks_exact_mut(n_rx).zip(sent.chunks_exact_mut(n_tx));
            for ray in Cluster::draw_rays(stream) {
                let (rx, tx) = (
                    &cluster.rx.fields[ray.rx * n_rx..][..n_rx],
                    &cluster.tx.fields[ray.tx * n_tx..][..n_tx],
                );
                for (column, (received, sent)) in (0..self.sent).zip(&mut columns) {
                    let wave = [0, 1].map(|row| cluster.gain(ray, row, column, phasors));
                    received
                        .iter_mut()
                        .zip(rx)
                        .for_each(|(a, field)| *a = field[0] * wave[0] + field[1] * wave[1]);
                    sent.iter_mut().zip(tx).for_each(|(a, field)| *a = field[column]);
                }
            }
            let (received, sent) = (
                MatRef::from_column_major_slice(&received, n_rx, waves),
                MatRef::from_row_major_slice(&sent, waves, n_tx),
            );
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
