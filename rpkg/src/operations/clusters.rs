//! Cluster maps.

use extendr_api::prelude::*;
use moranspec_engine::analyses::clusters::{self, Mapped};
use moranspec_engine::inference::local::{self, Correction, Cutoff, Effort, MapTest};
use moranspec_engine::runtime::Work;

use crate::choices::{alternative_named, choose};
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

/// `data` holds the values `x`, or else `cases` and their `population`. If the `plan` has a cut-off, the draws of the `test` are the most that a unit gets.
#[extendr]
fn cluster_map(
    w: StoredWeights,
    data: Fields,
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
        let weights = &w.read_for(Work::Light)?;
        let test = MapTest { seed, effort, alternative };
        let mapped = choose(
            statistic,
            &[("moran", Mapped::Moran), ("geary", Mapped::Geary), ("getis", Mapped::Getis)],
        )?;
        let (map, expected) = if data.get("cases").is_some() {
            clusters::of_rates(
                run,
                weights,
                mapped,
                data.doubles("cases")?,
                data.doubles("population")?,
                test,
            )?
        } else {
            (clusters::of_values(run, weights, mapped, data.doubles("x")?, test)?, Vec::new())
        };
        Ok(record!(
            draws = f64::from(map.draws),
            methods = texts(map.methods),
            statistic = numbers(&map.values),
            p = numbers(&map.p_values),
            class = factor(&map.classes),
            expected = numbers(&expected),
            is_rounding = map.is_rounding_error,
        ))
    })
}

extendr_module! {
    mod clusters;
    fn plan_draws;
    fn cluster_map;
}
