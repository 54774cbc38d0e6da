//! The space that a model's columns span, built up one column at a time.

use crate::data::{dot, largest_size};

/// As in `lm()`, a column is aliased if less than this share of it is left beside the earlier ones.
const ALIASED: f64 = 1e-7;

/// An orthonormal basis, by the method of Gram and Schmidt.
#[derive(Debug, Default)]
pub struct Span {
    /// One vector for each column that was not aliased.
    pub basis: Vec<Vec<f64>>,
}

impl Span {
    /// Adds `column`, unless the earlier ones span it. Says whether it was added.
    pub fn add(&mut self, mut column: Vec<f64>) -> bool {
        // The squares of a column in a tiny or huge unit would leave the range of numbers.
        let size = largest_size(&column).max(f64::MIN_POSITIVE);
        column.iter_mut().for_each(|entry| *entry /= size);
        let whole = dot(&column, &column).sqrt();
        // Twice, since once leaves rounding error along the basis.
        for direction in self.basis.iter().chain(&self.basis) {
            let along = dot(direction, &column);
            column.iter_mut().zip(direction).for_each(|(entry, direction)| *entry -= along * direction);
        }
        let left = dot(&column, &column).sqrt();
        let is_new = left > ALIASED * whole;
        if is_new {
            self.basis.push(column.into_iter().map(|entry| entry / left).collect());
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_is_aliased_by_its_direction_and_not_by_its_unit() {
        let mut span = Span::default();
        assert!(!span.add(vec![0.0; 3]));
        assert!(span.add(vec![1e200; 3]));
        assert!(span.add(vec![1e-200, 2e-200, 3e-200]));
        assert!(!span.add(vec![5.0, 7.0, 9.0 + 1e-9]));
        assert!(span.add(vec![5.0, 7.0, 9.0 + 1e-4]));
        for (row, a) in span.basis.iter().enumerate() {
            for (column, b) in span.basis.iter().enumerate() {
                assert!((dot(a, b) - f64::from(row == column)).abs() < 1e-14);
            }
        }
    }
}
