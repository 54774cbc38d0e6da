//! Cluster maps.

use extendr_api::prelude::*;
use moranspec_engine::inference::local::{self, ClusterStatistic, Correction, Cutoff, Effort};
use moranspec_engine::runtime::Work;
use moranspec_engine::statistics::local_geary::LocalGeary;
use moranspec_engine::statistics::local_getis;
use moranspec_engine::statistics::local_moran::{LocalMoran, MoranOptions};

use crate::choices::alternative_named;
use crate::failure::answer;
use crate::fields::{Fields, StoredWeights};
use crate::settings::{RunSettings, TestSettings};
use crate::values::{factor, numbers, optional, record, texts};

/// The draws of a cluster map of so many `tests`. `nsim` is NULL if the user gave none.
#[extendr]
fn plan_draws(nsim: Option<usize>, tests: usize, alternative: &str, adjust: &str, level: f64) -> Robj {
    answer(|| {
        let alternative = alternative_named(alternative)?;
        let correction = match adjust {
            "none" => Correction::None,
            "fdr" | "BH" => Correction::FalseDiscovery,
            "BY" => Correction::DependentFalseDiscovery,
            _ => Correction::FamilyWise,
        };
        let cutoff = Cutoff::new(correction, level, tests);
        let most = nsim.unwrap_or_else(|| cutoff.default_draws(alternative));
        Ok(record!(
            nsim = most as i32,
            needed = cutoff.needed_draws(alternative),
            least_p = local::least_p_value(most as u32, alternative),
            cutoff = optional(nsim.is_none().then_some(cutoff.alone)),
            grows = cutoff.grows,
        ))
    })
}

/// If the `plan` has a cut-off, the draws of the `test` are the most that a unit gets.
#[extendr]
fn cluster_map(
    w: StoredWeights,
    x: &[f64],
    statistic: &str,
    plan: Fields,
    test: TestSettings,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let seed = test.seed()?;
        let most_draws = test.draws()?;
        let alternative = test.alternative()?;
        let effort = match plan.number("cutoff")?.map(|alone| Cutoff { alone, grows: plan.flag("grows") }) {
            Some(cutoff) => Effort::Sequential { most_draws, cutoff },
            None => Effort::Fixed(most_draws),
        };
        let run = &run.start();
        let weights = &w.read_for(Work::Heavy)?;
        let map_of =
            |statistic: &dyn ClusterStatistic| local::cluster_map(run, statistic, seed, effort, alternative);
        let map = match statistic {
            "moran" => map_of(&LocalMoran::new(weights, x, MoranOptions::USUAL)?)?,
            "geary" => map_of(&LocalGeary::new(weights, x)?)?,
            _ => local_getis::cluster_map(run, weights, x, seed, effort, alternative)?,
        };
        Ok(record!(
            draws = f64::from(map.draws),
            methods = texts(map.methods),
            statistic = numbers(&map.values),
            p = numbers(&map.p_values),
            class = factor(&map.classes),
            is_rounding = map.is_rounding_error,
        ))
    })
}

extendr_module! {
    mod clusters;
    fn plan_draws;
    fn cluster_map;
}
