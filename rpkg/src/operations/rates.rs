//! Rates.

use extendr_api::prelude::*;
use moranspec_engine::statistics::rates;

use crate::failure::answer;
use crate::values::numbers;

#[extendr]
fn standardised_rates(cases: &[f64], populations: &[f64]) -> Robj {
    answer(|| Ok(numbers(&rates::standardised(cases, populations)?)))
}

extendr_module! {
    mod rates;
    fn standardised_rates;
}
