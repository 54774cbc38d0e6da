//! Builds R values: first the vectors, and then the lists that several operations return.

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use moranspec_core::inference::Test;
use moranspec_core::power::Estimate;
use moranspec_engine::analyses::score_spectrum::ScoreRange;
use moranspec_engine::data::Labels;
use moranspec_engine::inference::global::{NormalTest, PermutationTest};
use moranspec_engine::linalg::traces::shares::Share;
use moranspec_engine::linalg::{Ends, Leading};
use moranspec_engine::weights::Graph;

use crate::allocation::allocate;

/// A named list.
macro_rules! record {
    ($($name:ident = $value:expr),* $(,)?) => {
        $crate::values::named_list(vec![$((stringify!($name), extendr_api::Robj::from($value))),*])
    };
}
pub(crate) use record;

pub fn named_list(fields: Vec<(&str, Robj)>) -> Robj {
    List::from_pairs(fields).into()
}

/// R's users expect NA where Rust has NaN.
fn or_missing(value: f64) -> f64 {
    if value.is_nan() { f64::na() } else { value }
}

/// A double vector in which NaN has become NA.
fn doubles(values: impl ExactSizeIterator<Item = f64>) -> Robj {
    let mut vector = allocate(SEXPTYPE::REALSXP, values.len(), size_of::<f64>());
    if values.len() > 0 {
        let slots = vector.as_real_slice_mut().unwrap_or_default();
        slots.iter_mut().zip(values).for_each(|(slot, value)| *slot = or_missing(value));
    }
    vector
}

pub fn numbers(values: &[f64]) -> Robj {
    doubles(values.iter().copied())
}

pub fn number(value: f64) -> Robj {
    numbers(&[value])
}

pub fn integers(values: &[u32]) -> Robj {
    let mut vector = allocate(SEXPTYPE::INTSXP, values.len(), size_of::<i32>());
    if !values.is_empty() {
        vector.as_integer_slice_mut().unwrap_or_default().copy_from_slice(bytemuck::cast_slice(values));
    }
    vector
}

/// What a string takes beside its letters.
pub const BYTES_PER_TEXT: usize = 100;

pub fn texts(values: Vec<String>) -> Robj {
    // R allocates strings one by one, so their room is tried first.
    drop(allocate(SEXPTYPE::RAWSXP, values.iter().map(|text| BYTES_PER_TEXT + text.len()).sum(), 1));
    values.into()
}

/// Units as R counts them, from 1.
pub fn positions(units: impl IntoIterator<Item = usize>) -> Robj {
    integers(&units.into_iter().map(|unit| (unit as u32).wrapping_add(1)).collect::<Vec<_>>())
}

/// One `field` of each of the `rows`.
pub fn column<Row>(rows: &[Row], field: impl Fn(&Row) -> f64) -> Robj {
    doubles(rows.iter().map(field))
}

/// The value, or NULL.
pub fn optional(value: Option<impl Into<Robj>>) -> Robj {
    value.map_or(().into(), Into::into)
}

pub fn factor(labels: &Labels) -> Robj {
    let missing = i32::na() as u32;
    let codes: Vec<u32> =
        labels.codes.iter().map(|code| code.map_or(missing, |code| u32::from(code) + 1)).collect();
    let mut factor = integers(&codes);
    let levels = Robj::from(labels.levels.to_vec());
    factor
        .set_attrib(levels_symbol(), levels)
        .and_then(|factor| factor.set_class(["factor"]))
        .expect("integers can be a factor");
    factor
}

/// The fields in which prepared weights keep their rows.
pub fn stored_rows(graph: &Graph) -> Robj {
    let parts = graph.parts();
    record!(
        offsets = integers(parts.offsets),
        columns = integers(parts.columns),
        values = numbers(parts.values),
        factors = numbers(parts.factors)
    )
}

pub fn test_record(test: &Test<f64>) -> Robj {
    record!(
        statistic = number(test.statistic),
        expectation = number(test.expectation),
        variance = number(test.variance),
        z = number(test.z),
        p = number(test.p_value),
    )
}

pub fn normal_record(found: &NormalTest) -> Robj {
    record!(
        test = test_record(&found.test),
        excess_skew = found.excess_skew,
        is_fixed = found.is_fixed,
        is_rounding = found.is_rounding_error
    )
}

pub fn permutation_record(test: &PermutationTest) -> Robj {
    record!(
        statistic = number(test.statistic),
        replicates = numbers(&test.replicates),
        p = number(test.p_value),
        rank = test.rank,
        is_fixed = test.is_fixed,
        is_rounding = test.is_rounding_error,
    )
}

pub fn labels_record(labels: &[(&str, Labels)]) -> Robj {
    named_list(labels.iter().map(|(name, labels)| (*name, factor(labels))).collect())
}

pub fn leading_record(found: &Leading) -> Robj {
    record!(
        values = numbers(&found.modes.values),
        vectors = numbers(&found.modes.vectors),
        converged = found.converged,
        residuals = found.residual,
    )
}

pub fn ends_record(ends: &Ends<Estimate<f64>>) -> Robj {
    record!(
        min = ends.smallest.value,
        max = ends.largest.value,
        converged = ends.have_converged(),
        residuals = numbers(&[ends.smallest.residual, ends.largest.residual]),
    )
}

pub fn range_record(range: &ScoreRange) -> Robj {
    let patterns = range
        .patterns
        .as_ref()
        .map(|ends| record!(min = numbers(&ends.smallest), max = numbers(&ends.largest)));
    record!(ends = ends_record(&range.ends), expectation = range.expectation, patterns = optional(patterns))
}

pub fn shares_record(shares: &[Share]) -> Robj {
    record!(
        value = column(shares, |band| band.value),
        share = column(shares, |band| band.share),
        noise = column(shares, |band| band.noise),
        lower = column(shares, |band| band.span.lower),
        upper = column(shares, |band| band.span.upper),
    )
}
