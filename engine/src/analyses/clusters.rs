//! Cluster maps of values and of rates.

use crate::data::Origin;
use crate::inference::local::{ClusterMap, LocalNull, LocalStatistic, MapTest, cluster_map};
use crate::runtime::memory;
use crate::statistics::case_counts::CaseCounts;
use crate::statistics::local_geary::LocalGeary;
use crate::statistics::local_getis;
use crate::statistics::local_moran::{LocalMoran, MoranOptions};
use crate::statistics::rates::{Risks, standardised};
use crate::weights::PreparedWeights;
use crate::{Result, Run};

/// What a statistic keeps of each unit, and what its cases take.
const BYTES_PER_UNIT: f64 = 80.0;

/// The statistic of a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mapped {
    /// Local Moran.
    Moran,
    /// Local Geary.
    Geary,
    /// Gi*.
    Getis,
}

/// The map of `values`, which are high if they are above their mean.
pub fn of_values(
    run: &Run,
    weights: &PreparedWeights,
    mapped: Mapped,
    values: &[f64],
    test: MapTest,
) -> Result<ClusterMap> {
    map_under(run, weights, mapped, values, LocalNull::Shuffled, test)
}

/// The map of the standardised rates of `cases` in `populations`, and the cases that each unit would
/// have at the overall rate. A unit is high if it has more.
pub fn of_rates(
    run: &Run,
    weights: &PreparedWeights,
    mapped: Mapped,
    cases: &[f64],
    populations: &[f64],
    test: MapTest,
) -> Result<(ClusterMap, Vec<f64>)> {
    memory::room(BYTES_PER_UNIT * cases.len() as f64)?;
    let risks = Risks::of(cases, populations)?;
    let rates = standardised(cases, populations)?;
    let counts = CaseCounts::new(run, cases, populations, risks)?;
    let mut map = map_under(run, weights, mapped, &rates, LocalNull::Independent(&counts), test)?;
    if mapped == Mapped::Moran {
        let usual = LocalMoran::new(weights, &rates, MoranOptions::USUAL)?;
        map.values = (0..rates.len()).map(|unit| usual.value(unit)).collect();
    }
    Ok((map, populations.iter().map(|&population| risks.expected(population)).collect()))
}

fn map_under(
    run: &Run,
    weights: &PreparedWeights,
    mapped: Mapped,
    values: &[f64],
    null: LocalNull,
    test: MapTest,
) -> Result<ClusterMap> {
    memory::require(BYTES_PER_UNIT * values.len() as f64, "The local statistics")?;
    let origin = if matches!(null, LocalNull::Shuffled) { Origin::Mean } else { Origin::Zero };
    let options = MoranOptions { origin, ..MoranOptions::USUAL };
    match mapped {
        Mapped::Moran => cluster_map(run, &LocalMoran::new(weights, values, options)?, null, test),
        Mapped::Geary => cluster_map(run, &LocalGeary::about(weights, values, origin)?, null, test),
        Mapped::Getis => local_getis::cluster_map(run, weights, values, null, test),
    }
}
