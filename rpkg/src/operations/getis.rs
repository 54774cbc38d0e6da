//! The global and local G of Getis and Ord.

use extendr_api::prelude::*;
use moranspec_engine::inference::local::{Inference, OwnLink};
use moranspec_engine::runtime::memory::Work;
use moranspec_engine::statistics::getis::{self, GetisOptions};
use moranspec_engine::statistics::local_getis::{self, GetisTable};
use moranspec_engine::weights::graph::Islands;

use crate::choices::{alternative_named, effort_of, islands_of, plan_of, seed_of, simulation_of};
use crate::failure::answer;
use crate::fields::{RunSettings, StoredWeights};
use crate::values::{cluster_record, local_record, normal_record, numbers, record, shape_record};

#[extendr]
fn getis_test(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    adjust_n: bool,
    b1_correct: bool,
    adjust_x: bool,
    arc_all_x: bool,
) -> Robj {
    answer(|| {
        let options = GetisOptions {
            in_n: islands_of(adjust_n),
            in_sums: islands_of(adjust_x),
            in_denominator: islands_of(!arc_all_x),
            has_misprint: !b1_correct,
        };
        Ok(normal_record(&getis::test(
            &w.read_for(Work::Light)?,
            x,
            options,
            alternative_named(alternative)?,
        )?))
    })
}

fn getis_record(found: &GetisTable, inference: Inference) -> Robj {
    record!(
        table = local_record(&found.table, inference),
        z = numbers(&found.deviates),
        shape = shape_record(found.shape),
        is_starred = found.is_starred
    )
}

#[extendr]
fn local_getis(w: StoredWeights, x: &[f64], alternative: &str, geoda: bool) -> Robj {
    answer(|| {
        let inference = Inference::Moments(alternative_named(alternative)?);
        Ok(getis_record(
            &local_getis::analyse(
                &w.read_for(Work::Heavy)?,
                x,
                islands_of(geoda),
                OwnLink::Fixed,
                inference,
            )?,
            inference,
        ))
    })
}

#[extendr]
fn local_getis_perm(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    nsim: usize,
    seed: f64,
    fixes_own: bool,
    no_repeat_in_row: bool,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let run = run.start();
        let inference = simulation_of(&run, plan_of(nsim, seed, no_repeat_in_row), alternative)?;
        let own_link = if fixes_own { OwnLink::Fixed } else { OwnLink::Drawn };
        Ok(getis_record(
            &local_getis::analyse(&w.read_for(Work::Heavy)?, x, Islands::Counted, own_link, inference)?,
            inference,
        ))
    })
}

#[extendr]
fn getis_clusters(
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
        let effort = effort_of(nsim, cutoff, cutoff_grows);
        let alternative = alternative_named(alternative)?;
        Ok(cluster_record(&local_getis::cluster_map(
            &run.start(),
            &w.read_for(Work::Heavy)?,
            x,
            seed_of(seed),
            effort,
            alternative,
        )?))
    })
}

extendr_module! {
    mod getis;
    fn getis_test;
    fn local_getis;
    fn local_getis_perm;
    fn getis_clusters;
}
