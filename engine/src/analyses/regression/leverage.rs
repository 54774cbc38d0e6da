//! The diagonals of M and of its products with W and G.

use faer::Mat;

use super::products::{Operator, Operators};
use crate::Result;
use crate::runtime::{Lanes, WIDE, Wide};

/// A unit with less of its variance left than this is fitted exactly, and says nothing of that variance.
const FITTED: f64 = 1e-8;

pub struct Leverage {
    /// Q.
    pub basis: Mat<f64>,
    /// One over each `M_ii`, or 0.
    pub inflation: Vec<f64>,
}

impl Leverage {
    pub fn new(basis: Mat<f64>) -> Self {
        let mut left = vec![1.0; basis.nrows()];
        for column in 0..basis.ncols() {
            left.iter_mut().zip(basis.col_as_slice(column)).for_each(|(left, entry)| *left -= entry * entry);
        }
        Self {
            basis,
            inflation: left.iter().map(|&left| if left > FITTED { left.recip() } else { 0.0 }).collect(),
        }
    }

    /// `(MB)_ii / M_ii` for a matrix B, given its `diagonal` and its `transposed` operator.
    pub fn ratios(&self, operators: &Operators, transposed: Operator, diagonal: &[f64]) -> Result<Vec<f64>> {
        let mut ratios = diagonal.to_vec();
        let mut products = operators.products();
        let mut images = Vec::new();
        for first in (0..self.basis.ncols()).step_by(WIDE) {
            let columns: Vec<&[f64]> = (first..self.basis.ncols().min(first + WIDE))
                .map(|column| self.basis.col_as_slice(column))
                .collect();
            let row =
                |unit: usize| Wide::from_fn(|lane| columns.get(lane).map_or(0.0, |column| column[unit]));
            let rows: Vec<Wide> = (0..ratios.len()).map(row).collect();
            products.multiply(transposed, &rows, &mut images)?;
            for (ratio, (&row, &image)) in ratios.iter_mut().zip(rows.iter().zip(&images)) {
                *ratio -= (row * image).total();
            }
        }
        ratios.iter_mut().zip(&self.inflation).for_each(|(ratio, inflation)| *ratio *= inflation);
        Ok(ratios)
    }
}

/// `Σ d_i e_i²`, by which a quadratic form in the `residuals` misses 0 on average.
pub fn bias(ratios: &[f64], residuals: &[f64]) -> f64 {
    ratios.iter().zip(residuals).map(|(ratio, residual)| ratio * residual * residual).sum()
}
