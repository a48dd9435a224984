//! The file of a spectrum of clusters.

use anyhow::{Context, Result, bail, ensure};
use fadekit_core_math::{db_to_power, power_to_db};
use fadekit_mimo_models::{Cluster, ClusterDensity, ClusterSpectrum, Dispersion};
use serde::Deserialize;
use toml::{Table, Value};

use super::arrays::{ArraySpec, link};
use super::built::{Files, Model};
use crate::dimensions;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Clusters {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    rays: Option<usize>,
    normalise: Option<bool>,
    cluster: Vec<Table>,
}

impl Clusters {
    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        fadekit_core_math::check::at_most("the number of clusters", self.cluster.len(), 1000)?;
        let read = |(k, table): (usize, &Table)| {
            cluster(table.clone()).with_context(|| format!("cluster {}", k + 1))
        };
        let clusters = self.cluster.iter().enumerate().map(read).collect::<Result<_>>()?;
        let mut model =
            ClusterSpectrum::new(link(&self.rx, &self.tx, self.carrier_hz, files)?, clusters)?;
        if let Some(rays) = self.rays {
            model = model.with_rays(rays)?;
        }
        Ok(Model::wide(if self.normalise.unwrap_or(files.arrays.is_none()) {
            model.normalised()
        } else {
            model
        }))
    }
}

fn take<T: serde::de::DeserializeOwned>(table: &mut Table, key: &str) -> Result<Option<T>> {
    table
        .remove(key)
        .map(|value| {
            value.try_into().map_err(|error| anyhow::anyhow!("`{key}`: {}", error.message()))
        })
        .transpose()
}

fn cluster(mut table: Table) -> Result<Cluster> {
    let (mut moments, mut couplings) =
        (Dispersion::default(), take::<Table>(&mut table, "coupling")?.unwrap_or_default());
    for named in dimensions::ALL {
        let centre = take(&mut table, &named.key(""))?
            .map_or(moments.centre(named.dimension), |centre: f64| centre / named.scale);
        moments = moments.with(
            named.dimension,
            centre,
            take(&mut table, &named.key("_spread"))?.unwrap_or(0.0) / named.scale,
        );
    }
    for (key, a, b) in dimensions::pairs() {
        let reversed = Vec::from_iter(key.rsplit('_')).join("_");
        let Some(coupling) = take(&mut couplings, &key)?
            .map_or_else(|| take(&mut couplings, &reversed), |found| Ok(Some(found)))?
        else {
            continue;
        };
        ensure!(
            coupling == 0.0 || moments.spread(a) * moments.spread(b) != 0.0,
            "the coupling `{key}` needs a spread in both dimensions"
        );
        moments = moments.with_coupling(a, b, coupling);
    }
    let (level, powers) = (take(&mut table, "power_db")?, take(&mut table, "powers")?);
    ensure!(level.is_none() || powers.is_none(), "give `power_db` or `powers`, not both");
    if let Some(key) = table.keys().chain(couplings.keys()).next() {
        bail!(
            "`{key}` is unknown, or given twice; the keys are like `aoa_deg`, `aoa_spread_deg` and `coupling.aoa_delay`"
        );
    }
    let mut cluster =
        Cluster::new(ClusterDensity::from_moments(&moments)?, db_to_power(level.unwrap_or(0.0)));
    cluster.powers = powers.unwrap_or(cluster.powers);
    Ok(cluster)
}

/// The file of these `clusters`, on the `arrays` of a sounder file.
pub fn cluster_file<'a>(
    arrays: Table,
    clusters: impl Iterator<Item = &'a Cluster>,
) -> Result<Table> {
    let entry = |cluster: &Cluster| {
        let (moments, mut table) = (cluster.density.moments(), Table::new());
        match cluster.powers {
            [[vv, 0.0], [0.0, hh]] if vv == hh => {
                table.insert("power_db".into(), power_to_db(vv).into())
            }
            powers => table.insert("powers".into(), Value::try_from(powers)?),
        };
        for named in dimensions::ALL.iter().filter(|named| moments.spread(named.dimension) > 0.0) {
            table.insert(named.key(""), (named.scale * moments.centre(named.dimension)).into());
            table.insert(
                named.key("_spread"),
                (named.scale * moments.spread(named.dimension)).into(),
            );
        }
        let couplings = dimensions::pairs()
            .map(|(key, a, b)| (key, moments.coupling(a, b)))
            .filter(|pair| pair.1 != 0.0);
        table.insert(
            "coupling".into(),
            Table::from_iter(couplings.map(|(key, coupling)| (key, coupling.into()))).into(),
        );
        Ok(table)
    };
    let mut file =
        Table::from_iter([("kind".to_owned(), "clusters".into())].into_iter().chain(arrays));
    file.insert("cluster".into(), clusters.map(entry).collect::<Result<Vec<_>>>()?.into());
    Ok(file)
}
