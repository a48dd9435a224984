//! The built-in tables of the standards. They are written for the downlink, and their angles are in degrees.

const MALFORMED: &str = "the built-in table is well formed";

/// The numbers on each line of a `table` that belongs to the model with this index, 0 for A.
fn lines(table: &'static str, model: usize) -> impl Iterator<Item = Vec<f64>> {
    let letter = char::from(b'A' + model as u8);
    let numbers =
        |line: &str| line.split_whitespace().map(|word| word.parse().expect(MALFORMED)).collect();
    table.lines().filter_map(move |line| line.strip_prefix(letter)).map(numbers)
}

/// The centre and the RMS spread of a cluster in one angle.
#[derive(Clone, Copy)]
pub(super) struct Angle {
    pub centre_deg: f64,
    pub spread_deg: f64,
}

/// One end of a CDL cluster.
#[derive(Clone, Copy)]
pub(super) struct CdlEnd {
    pub azimuth: Angle,
    pub zenith: Angle,
}

pub(super) struct CdlRow {
    /// In delay spreads.
    pub delay: f64,
    pub power_db: f64,
    pub base_station: CdlEnd,
    pub terminal: CdlEnd,
    /// Whether it is the line of sight, a single ray at the centres.
    pub specular: bool,
}

pub(super) struct CdlTable {
    pub xpr_db: f64,
    pub rows: Vec<CdlRow>,
}

/// The table of the CDL model with this index.
pub(super) fn cdl(model: usize) -> CdlTable {
    let mut lines = lines(include_str!("cdl.txt"), model);
    let [asd, asa, zsd, zsa, xpr_db] = lines.next().expect(MALFORMED).try_into().expect(MALFORMED);
    let angle = |centre_deg, spread_deg| Angle { centre_deg, spread_deg };
    let row = |line: Vec<f64>| {
        let [delay, power_db, aod, aoa, zod, zoa, specular] = line.try_into().expect(MALFORMED);
        CdlRow {
            delay,
            power_db,
            base_station: CdlEnd { azimuth: angle(aod, asd), zenith: angle(zod, zsd) },
            terminal: CdlEnd { azimuth: angle(aoa, asa), zenith: angle(zoa, zsa) },
            specular: specular != 0.0,
        }
    };
    CdlTable { xpr_db, rows: lines.map(row).collect() }
}

/// What one 802.11n cluster adds to one tap.
pub(super) struct TgnArrival {
    pub delay_ns: u32,
    pub power_db: f64,
}

pub(super) struct TgnCluster {
    /// The azimuths at the two ends.
    pub access_point: Angle,
    pub terminal: Angle,
    pub arrivals: Vec<TgnArrival>,
}

/// The clusters of the 802.11n model with this index.
pub(super) fn tgn(model: usize) -> impl Iterator<Item = TgnCluster> {
    lines(include_str!("tgn.txt"), model).map(|line| {
        let (&[aoa, asa, aod, asd], taps) = line.split_first_chunk().expect(MALFORMED);
        let (taps, _) = taps.as_chunks();
        let arrival =
            |&[delay_ns, power_db]: &[f64; 2]| TgnArrival { delay_ns: delay_ns as u32, power_db };
        TgnCluster {
            access_point: Angle { centre_deg: aod, spread_deg: asd },
            terminal: Angle { centre_deg: aoa, spread_deg: asa },
            arrivals: taps.iter().map(arrival).collect(),
        }
    })
}
