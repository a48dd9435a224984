//! A spectrum of dispersive clusters.

use fadekit_core_math::{check, db_to_power, power_to_db};
use fadekit_mimo_models::{Cluster, ClusterDensity, ClusterSpectrum, Dispersion};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Table;

use crate::dimensions::{self, Pair};
use crate::error::{Context, Result, bail, ensure};
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::rays::Rays;
use crate::stored::{ArraySpec, convert};

pub const KIND: Kind = Kind::new("clusters", build);

/// Each cluster's density takes a numerical solution, so a file of more would seem to hang.
const MAX_CLUSTERS: usize = 1000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    rays: Option<usize>,
    normalise: Option<bool>,
    cluster: Vec<Table>,
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    check::at_most("the number of clusters", keys.cluster.len(), MAX_CLUSTERS)?;
    let mut clusters = Vec::new();
    for (table, number) in keys.cluster.into_iter().zip(1..) {
        clusters.push(read_cluster(table).within(format_args!("cluster {number}"))?);
    }
    let link = builder.link(&keys.rx, &keys.tx, keys.carrier_hz)?;
    let mut model = ClusterSpectrum::new(link.clone(), clusters)?;
    if let Some(rays) = keys.rays {
        model = model.with_rays(rays)?;
    }
    if builder.normalises(keys.normalise) {
        model = model.normalised();
    }
    let built = Built::wideband(model.clone());
    Ok(built.with_rays(Rays::steady(link, keys.carrier_hz, move |stream| model.draw_paths(stream))))
}

fn take<T: DeserializeOwned>(table: &mut Table, key: &str) -> Result<Option<T>> {
    table.remove(key).map(convert).transpose().within(format_args!("`{key}`"))
}

/// Takes out each key that it knows, so any that remain are wrong.
fn read_cluster(mut table: Table) -> Result<Cluster> {
    let mut couplings: Table = take(&mut table, "coupling")?.unwrap_or_default();
    let mut moments = Dispersion::default();
    for named in dimensions::ALL {
        let centre = match take::<f64>(&mut table, &named.key())? {
            Some(centre) => centre / named.scale,
            None => moments.centre(named.dimension),
        };
        let spread = take(&mut table, &named.key_of("spread"))?.unwrap_or(0.0) / named.scale;
        moments = moments.with(named.dimension, centre, spread);
    }
    for pair in Pair::all() {
        let coupling = match take(&mut couplings, &pair.key())? {
            None => take(&mut couplings, &pair.reversed().key())?,
            given => given,
        };
        let Some(coupling) = coupling else { continue };
        let (a, b) = pair.dimensions();
        ensure!(
            coupling == 0.0 || moments.spread(a) * moments.spread(b) != 0.0,
            "the coupling `{}` needs a spread in both dimensions",
            pair.key()
        );
        moments = moments.with_coupling(a, b, coupling);
    }
    let power_db = take(&mut table, "power_db")?;
    let powers = take(&mut table, "powers")?;
    ensure!(power_db.is_none() || powers.is_none(), "give `power_db` or `powers`, not both");
    if let Some(key) = table.keys().chain(couplings.keys()).next() {
        bail!(
            "`{key}` is unknown, or given twice; the keys are like `aoa_deg`, `aoa_spread_deg` \
             and `coupling.aoa_delay`"
        );
    }
    let density = ClusterDensity::from_moments(&moments)?;
    let mut cluster = Cluster::new(density, db_to_power(power_db.unwrap_or(0.0)));
    cluster.powers = powers.unwrap_or(cluster.powers);
    Ok(cluster)
}

/// The keys of a file of these `clusters`, on the `arrays` of a sounder file.
pub fn describe_clusters<'a>(arrays: Table, clusters: impl Iterator<Item = &'a Cluster>) -> Table {
    let Description(mut keys) = Description::of_kind(KIND.name);
    keys.extend(arrays);
    keys.insert("cluster".into(), Vec::from_iter(clusters.map(describe_cluster)).into());
    keys
}

fn describe_cluster(cluster: &Cluster) -> Description {
    let mut keys = match cluster.powers {
        [[vv, 0.0], [0.0, hh]] if vv == hh => {
            Description::default().with("power_db", power_to_db(vv))
        }
        powers => Description::default().with("powers", Vec::from(powers.map(Vec::from))),
    };
    let moments = cluster.density.moments();
    for named in dimensions::ALL.iter().filter(|named| moments.spread(named.dimension) > 0.0) {
        keys = keys
            .with(&named.key(), named.scale * moments.centre(named.dimension))
            .with(&named.key_of("spread"), named.scale * moments.spread(named.dimension));
    }
    let mut couplings = Description::default();
    for pair in Pair::all() {
        let (a, b) = pair.dimensions();
        let coupling = moments.coupling(a, b);
        couplings = couplings.with_any(&pair.key(), (coupling != 0.0).then_some(coupling));
    }
    keys.with("coupling", couplings)
}
