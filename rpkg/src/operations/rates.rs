//! Rates.

use extendr_api::prelude::*;
use moranspec_engine::runtime::memory;
use moranspec_engine::statistics::rates;

use crate::failure::answer;
use crate::values::numbers;

#[extendr]
fn standardised_rates(cases: &[f64], populations: &[f64]) -> Robj {
    answer(|| {
        memory::room(2.0 * size_of_val(cases) as f64)?;
        Ok(numbers(&rates::standardised(cases, populations)?))
    })
}

extendr_module! {
    mod rates;
    fn standardised_rates;
}
