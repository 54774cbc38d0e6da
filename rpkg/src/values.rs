//! Builds R values.

use extendr_api::prelude::*;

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

/// A double vector in which NaN has become NA.
pub fn doubles(values: impl ExactSizeIterator<Item = f64>) -> Robj {
    let mut vector: Robj = Doubles::new(values.len()).into();
    if values.len() > 0 {
        let missing = f64::na();
        let slots = vector.as_real_slice_mut().unwrap_or_default();
        slots
            .iter_mut()
            .zip(values)
            .for_each(|(slot, value)| *slot = if value.is_nan() { missing } else { value });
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
    let mut vector: Robj = Integers::new(values.len()).into();
    if !values.is_empty() {
        vector.as_integer_slice_mut().unwrap_or_default().copy_from_slice(bytemuck::cast_slice(values));
    }
    vector
}

/// Units as R counts them, from 1.
pub fn positions(units: impl IntoIterator<Item = usize>) -> Robj {
    integers(&units.into_iter().map(|unit| (unit as u32).wrapping_add(1)).collect::<Vec<_>>())
}

/// The columns of a matrix end to end, from its `rows` rows.
pub fn columns<const WIDTH: usize>(rows: usize, row: impl Fn(usize) -> [f64; WIDTH]) -> Robj {
    let mut matrix: Robj = Doubles::new(rows * WIDTH).into();
    if rows > 0 {
        let (slots, missing) = (matrix.as_real_slice_mut().unwrap_or_default(), f64::na());
        for index in 0..rows {
            for (column, value) in row(index).into_iter().enumerate() {
                slots[column * rows + index] = if value.is_nan() { missing } else { value };
            }
        }
    }
    matrix
}
