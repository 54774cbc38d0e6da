//! The global G of Getis and Ord.

use extendr_api::prelude::*;
use moranspec_engine::statistics::getis::{self, Options};

use crate::choices::{alternative_named, islands_of};
use crate::failure::answer;
use crate::fields::StoredWeights;
use crate::values::normal_record;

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
        let options = Options {
            in_n: islands_of(adjust_n),
            in_sums: islands_of(adjust_x),
            in_denominator: islands_of(!arc_all_x),
            has_misprint: !b1_correct,
        };
        Ok(normal_record(&getis::test(&w.read()?, x, options, alternative_named(alternative)?)?))
    })
}

extendr_module! {
    mod getis;
    fn getis_test;
}
