//! One search of a survey: from the sums of a step to the order for the next.
//!
//! Lanczos's method needs a symmetric matrix. The largest eigenvalue of weights that are not symmetric
//! is found by power iteration from a vector of ones, which is exact if all rows have the same sum.

use super::steps::{Action, Matrix, Order, Sums};
use super::tridiagonal::Tridiagonal;
use crate::power::{End, Estimate};
use crate::{Error, Real};

/// Below this share of its square, what is left of a remainder has too few digits to go on with.
const CANCELLED: f32 = 1e-3;
/// What rounding leaves of 0, relative to the largest entry.
const ROUNDING: f32 = 16.0 * f32::EPSILON;
/// A search goes on until an eigenvalue that lay this many tolerances beyond the estimate would show.
const MISSED_TOLERANCES: f32 = 10.0;
/// It would show if the random start had this share of the typical overlap with its eigenvector, as it
/// has 997 times in 1,000.
const LEAST_OVERLAP: f32 = 0.004;

#[derive(Clone, Debug)]
pub struct Search {
    tolerance: f32,
    matrix: Tridiagonal,
    /// The length of the remainder from which this step's vector was made.
    beside: f32,
    /// The multiple of the vector that the nodes have already taken from their remainders.
    reduced: f32,
    /// What is known of the smallest and of the largest eigenvalue.
    pub ends: [Estimate<f32>; 2],
}

impl Search {
    pub fn new(tolerance: f32) -> Self {
        Self { tolerance, matrix: Tridiagonal::EMPTY, beside: 0.0, reduced: 0.0, ends: Default::default() }
    }

    /// The size below which an eigenvalue may be rounding error.
    pub fn rounding(&self) -> f32 {
        ROUNDING * self.matrix.largest_entry
    }

    /// The order that follows the `last`, whose `sums` have come, or none if the `wanted` ends are found.
    pub fn next_order(&mut self, last: Order, sums: &Sums, wanted: &[End]) -> Result<Option<Order>, Error> {
        // Only the largest eigenvalue is sought among all vectors; the rest among centred ones.
        let share = if last.matrix == Matrix::Weights { 0.0 } else { 1.0 / f32::from(sums.nodes) };
        let mean_x = share * sums.x;
        let mean_r = share * sums.r;
        let squares = sums.xx - mean_x * sums.x;
        let scale = 1.0 / Real::sqrt(squares);
        let order = |action, keep: f32, gain: f32, back| {
            let lift = -(keep * mean_x + gain * mean_r);
            let next = Order { moment: last.moment.later(1), action, keep, gain, lift, back, ..last };
            if (keep + gain + lift + back).is_finite() { Ok(Some(next)) } else { Err(Error::Overflow) }
        };
        if last.action == Action::Start {
            self.matrix.clear();
            self.beside = 0.0;
            self.reduced = 0.0;
            self.ends = Default::default();
            return order(Action::Multiply, scale, 0.0, 0.0);
        }
        let along = (sums.xr - mean_r * sums.x) / squares;
        let across = (sums.rr - mean_r * sums.r) / squares - along.squared();
        if last.action == Action::Multiply && across < CANCELLED * sums.rr / squares {
            self.reduced = along;
            return order(Action::Reduce, -along, 1.0, 0.0);
        }
        let diagonal = core::mem::take(&mut self.reduced) + along;
        let residual = Real::sqrt(across.max(0.0));
        if last.matrix == Matrix::Weights && sums.is_asymmetric {
            let converged = residual <= self.tolerance.max(ROUNDING) * diagonal;
            self.ends[1] = Estimate { value: diagonal, residual, converged };
            // Half the value is added, so that eigenvalues of the same size but another sign die out.
            let gain = scale / (1.5 * diagonal + residual);
            return if converged {
                Ok(None)
            } else {
                order(Action::Multiply, gain * (1.5 * diagonal - along), gain, 0.0)
            };
        }
        self.matrix.push(diagonal, core::mem::replace(&mut self.beside, residual))?;
        // A vector of ones has at least the typical overlap with one that has no negative entry.
        let overlap = if last.matrix == Matrix::Weights { 1.0 } else { LEAST_OVERLAP };
        let share = overlap.squared() / f32::from(sums.nodes);
        if wanted.iter().filter(|&&end| !self.has_converged(end, share)).count() == 0 {
            return Ok(None);
        }
        order(Action::Multiply, -along * scale / residual, scale / residual, residual * scale)
    }

    /// Brings the estimate of an `end` up to date, where the start has at least this `share` of its square
    /// in each eigenvector. Once it has converged it is left alone, since rounding then makes copies of it.
    fn has_converged(&mut self, end: End, share: f32) -> bool {
        let rounding = self.rounding();
        let estimate = &mut self.ends[usize::from(end == End::Largest)];
        if !estimate.converged {
            let value = self.matrix.eigenvalue(end);
            let distance = (MISSED_TOLERANCES * self.tolerance * value.abs()).max(rounding);
            let beyond = if end == End::Largest { value + distance } else { value - distance };
            let converged = self.beside <= rounding || self.matrix.rules_out(beyond, share, self.beside);
            *estimate =
                Estimate { value, residual: if converged { distance } else { self.beside }, converged };
        }
        estimate.converged
    }
}
