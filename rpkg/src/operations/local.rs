//! Local statistics.

use extendr_api::prelude::*;
use moranspec_engine::inference::local::{
    self, ClusterStatistic, Correction, Cutoff, Effort, Expectation, Inference, LocalStatistic,
};
use moranspec_engine::runtime::memory::{self, Work};
use moranspec_engine::statistics::local_geary::LocalGeary;
use moranspec_engine::statistics::local_moran::{Divisor, LocalMoran, MoranOptions, Shuffled};
use moranspec_engine::weights::PreparedWeights;

use crate::choices::{alternative_named, effort_of, islands_of, plan_of, seed_of, simulation_of};
use crate::failure::{Fallible, answer};
use crate::fields::{RunSettings, StoredWeights};
use crate::values::{cluster_record, local_record, optional, record, shape_record};

fn table(statistic: &dyn LocalStatistic, inference: Inference) -> Fallible<Robj> {
    Ok(local_record(&local::analyse(statistic, inference)?, inference))
}

fn cluster_map(
    statistic: &dyn ClusterStatistic,
    alternative: &str,
    effort: Effort,
    seed: f64,
    run: RunSettings,
) -> Fallible<Robj> {
    let alternative = alternative_named(alternative)?;
    Ok(cluster_record(&local::cluster_map(&run.start(), statistic, seed_of(seed), effort, alternative)?))
}

/// The weights, if there is room for the many variables that `x` may hold.
fn with_room<'a>(w: &'a StoredWeights, x: &[f64]) -> Fallible<PreparedWeights<'a>> {
    memory::room(6.0 * size_of_val(x) as f64)?;
    w.read_for(Work::Heavy)
}

fn moran_options(mlvar: bool, adjust_x: bool) -> MoranOptions {
    let divisor = if mlvar { Divisor::Units } else { Divisor::UnitsLessOne };
    MoranOptions { divisor, islands: islands_of(adjust_x), ..MoranOptions::USUAL }
}

#[extendr]
fn local_moran(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    mlvar: bool,
    adjust_x: bool,
    conditional: bool,
) -> Robj {
    answer(|| {
        let shuffled = if conditional { Shuffled::Others } else { Shuffled::All };
        let options = MoranOptions { shuffled, ..moran_options(mlvar, adjust_x) };
        let weights = w.read_for(Work::Heavy)?;
        let statistic = LocalMoran::new(&weights, x, options)?;

        Ok(record!(
            table = table(&statistic, Inference::Moments(alternative_named(alternative)?))?,
            shape = shape_record(statistic.shape()),
        ))
    })
}

#[extendr]
fn local_moran_perm(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    mlvar: bool,
    adjust_x: bool,
    nsim: usize,
    seed: f64,
    sample_ei: bool,
    no_repeat_in_row: bool,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let inference = Inference::Permutation {
            run: &run.start(),
            plan: plan_of(nsim, seed, no_repeat_in_row),
            alternative: alternative_named(alternative)?,
            expectation: if sample_ei { Expectation::Simulated } else { Expectation::Exact },
        };
        table(&LocalMoran::new(&w.read_for(Work::Heavy)?, x, moran_options(mlvar, adjust_x))?, inference)
    })
}

#[extendr]
fn moran_clusters(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    nsim: usize,
    cutoff: Option<f64>,
    cutoff_grows: bool,
    seed: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        cluster_map(
            &LocalMoran::new(&w.read_for(Work::Heavy)?, x, MoranOptions::USUAL)?,
            alternative,
            effort_of(nsim, cutoff, cutoff_grows),
            seed,
            run,
        )
    })
}

/// `x` holds one or more variables end to end, whose sum is divided by `terms`.
#[extendr]
fn local_geary(w: StoredWeights, x: &[f64], terms: usize) -> Robj {
    answer(|| table(&LocalGeary::new(&with_room(&w, x)?, x)?.over_terms(terms), Inference::None))
}

#[extendr]
fn local_geary_perm(
    w: StoredWeights,
    x: &[f64],
    terms: usize,
    alternative: &str,
    nsim: usize,
    seed: f64,
    no_repeat_in_row: bool,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let run = run.start();
        let inference = simulation_of(&run, plan_of(nsim, seed, no_repeat_in_row), alternative)?;
        table(&LocalGeary::new(&with_room(&w, x)?, x)?.over_terms(terms), inference)
    })
}

#[extendr]
fn geary_clusters(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    nsim: usize,
    cutoff: Option<f64>,
    cutoff_grows: bool,
    seed: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        cluster_map(
            &LocalGeary::new(&with_room(&w, x)?, x)?,
            alternative,
            effort_of(nsim, cutoff, cutoff_grows),
            seed,
            run,
        )
    })
}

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

extendr_module! {
    mod local;
    fn plan_draws;
    fn local_moran;
    fn local_moran_perm;
    fn moran_clusters;
    fn local_geary;
    fn local_geary_perm;
    fn geary_clusters;
}
