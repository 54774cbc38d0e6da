//! Statistics of two variables.

use extendr_api::prelude::*;
use moranspec_engine::analyses::association::{self, Pair, Variables};
use moranspec_engine::runtime::Work;
use moranspec_engine::statistics::lee;

use crate::choices::alternative_named;
use crate::failure::{Fallible, answer};
use crate::fields::{Fields, StoredWeights};
use crate::settings::RunSettings;
use crate::values::{column, normal_record, number, numbers, record};

/// `xy` holds the two variables end to end.
#[extendr]
fn lee(w: StoredWeights, xy: &[f64], n: f64, s2: Option<f64>) -> Robj {
    answer(|| {
        let found = lee::terms(&w.read_for(Work::Light)?, xy, n, s2)?;
        Ok(record!(
            statistic = number(found.statistic),
            local = numbers(&found.local),
            is_rounding = found.is_rounding_error
        ))
    })
}

#[extendr]
fn lee_test(w: StoredWeights, xy: &[f64], alternative: &str, run: RunSettings) -> Robj {
    answer(|| Ok(normal_record(&lee::test(&run.start(), &w.read()?, xy, alternative_named(alternative)?)?)))
}

/// A table whose `places` give the row of each unit, from 0.
fn variables(side: &Fields) -> Fallible<Variables<'_>> {
    let table = side.table()?;
    Ok(Variables { table, rows: side.indices("sizes")?[0] as usize, places: side.indices("places")? })
}

/// `y` may be NULL.
#[extendr]
fn association(w: StoredWeights, id_ranks: &[i32], x: Fields, y: Fields, run: RunSettings) -> Robj {
    answer(|| {
        let y = y.get("values").map(|_| variables(&y)).transpose()?;
        let found = association::test(
            &run.start(),
            &w.read_for(Work::Light)?,
            bytemuck::cast_slice(id_ranks),
            &variables(&x)?,
            y.as_ref(),
        )?;
        let field =
            |field: fn(&Pair) -> f64| column(&found.pairs, |pair| pair.as_ref().map_or(f64::NAN, field));
        Ok(record!(
            correlation = field(|pair| pair.correlation),
            lee = field(|pair| pair.lee),
            effective_size = field(|pair| pair.test.effective_size),
            freedom = field(|pair| pair.test.freedom),
            t = field(|pair| pair.test.t),
            least_p = field(|pair| pair.test.least_p_value),
            most_missing = found.most_missing as f64,
        ))
    })
}

extendr_module! {
    mod bivariate;
    fn lee;
    fn lee_test;
    fn association;
}
