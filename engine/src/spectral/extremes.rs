//! The two ends of a spectrum, by Lanczos iteration.

use moranspec_core::power::{End, Estimate};
use moranspec_core::spectrum::Interval;

use super::lanczos::Lanczos;
use super::operator::SymmetricOperator;
use super::subspace::Subspace;
use super::tridiagonal::Tridiagonal;
use crate::random::Stream;
use crate::vector::normalise;
use crate::{Result, Run};

/// The usual accuracy asked of each end, for a spectrum of size 1 or more.
const TOLERANCE: f64 = 1e-8;
/// Rounding limits the accuracy to this share of the spectrum's size.
const ATTAINABLE: f64 = 1e-13;
const MAX_STEPS: usize = 200_000;
/// Steps before a value that has stopped moving is believed.
const PATIENCE: usize = 400;

/// Something about each end of a spectrum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ends<T> {
    /// About the smallest eigenvalue.
    pub smallest: T,
    /// About the largest.
    pub largest: T,
}

impl Ends<Estimate<f64>> {
    /// The span of the spectrum.
    pub fn interval(&self) -> Interval {
        Interval { lower: self.smallest.value, upper: self.largest.value }
    }

    /// Whether both ends have met their tolerance.
    pub fn have_converged(&self) -> bool {
        self.smallest.converged && self.largest.converged
    }
}

/// The search for one end.
#[derive(Clone, Debug, Default)]
struct Search {
    estimate: Estimate<f64>,
    /// The eigenvector in the Lanczos basis.
    coordinates: Vec<f64>,
    /// The step and the value at each earlier check.
    history: Vec<(usize, f64)>,
}

impl Search {
    /// An end has converged when its residual is within `tolerance`. Where eigenvalues crowd, as
    /// on a long path, the residual lags far behind; there a value that moved less than a tenth of
    /// the tolerance over the second half of the steps is accepted.
    fn check(&mut self, matrix: &Tridiagonal, end: End, step: usize, tolerance: f64) {
        if self.estimate.converged {
            return;
        }
        let pair = matrix.extreme(end);
        let halfway = self.history.iter().rfind(|&&(earlier, _)| earlier <= step / 2);
        let has_settled = step >= PATIENCE
            && halfway.is_some_and(|&(_, then)| (pair.value - then).abs() <= 0.1 * tolerance);
        let converged = pair.residual <= tolerance || has_settled;
        self.estimate = Estimate { value: pair.value, residual: pair.residual, converged };
        self.coordinates = pair.coordinates;
        self.history.push((step, pair.value));
    }
}

/// The smallest and the largest eigenvalue of an operator within a subspace.
pub struct Extremes<'a, O> {
    operator: &'a O,
    subspace: Subspace<'a>,
    searches: Ends<Search>,
}

impl<'a, O: SymmetricOperator> Extremes<'a, O> {
    /// Finds them to 1e-8.
    pub fn find(run: &Run, operator: &'a O, subspace: Subspace<'a>) -> Result<Self> {
        Self::find_within(run, operator, subspace, TOLERANCE)
    }

    /// Finds them to another `accuracy`; 0 asks for all that rounding allows.
    pub fn find_within(run: &Run, operator: &'a O, subspace: Subspace<'a>, accuracy: f64) -> Result<Self> {
        let mut found = Self { operator, subspace, searches: Ends::default() };
        let mut lanczos = found.process();
        let mut next_check = 1;
        for step in 1..=MAX_STEPS {
            lanczos.step();
            run.check()?;
            let matrix = &lanczos.matrices[0];
            if step < next_check && !matrix.is_complete() {
                continue;
            }
            // A check costs more as the matrix grows, so checks grow rarer.
            next_check = step + if step < 16 { 1 } else { (step / 32).max(4) };
            let size = matrix.norm();
            let tolerance = (accuracy * size.min(1.0)).max(ATTAINABLE * size);
            found.searches.smallest.check(matrix, End::Smallest, step, tolerance);
            found.searches.largest.check(matrix, End::Largest, step, tolerance);
            let estimates = found.estimates();
            if estimates.have_converged() {
                break;
            }
            let worst = estimates.smallest.residual.max(estimates.largest.residual);
            run.report((worst / size).ln() / (tolerance / size).ln())?;
        }
        Ok(found)
    }

    /// The eigenvalues.
    pub fn estimates(&self) -> Ends<Estimate<f64>> {
        let smallest = self.searches.smallest.estimate;
        let largest = self.searches.largest.estimate;
        // When all eigenvalues are equal, rounding could put the ends in the wrong order.
        Ends { smallest: Estimate { value: smallest.value.min(largest.value), ..smallest }, largest }
    }

    /// Their unit eigenvectors, from a second run of the same process.
    pub fn vectors(&self, run: &Run) -> Result<Ends<Vec<f64>>> {
        let searches = [&self.searches.smallest, &self.searches.largest];
        let steps = self.searches.smallest.coordinates.len().max(self.searches.largest.coordinates.len());
        let mut vectors = searches.map(|_| vec![0.0; self.operator.units()]);
        let mut lanczos = self.process();
        for step in 0..steps {
            for (vector, search) in vectors.iter_mut().zip(searches) {
                if let Some(coordinate) = search.coordinates.get(step) {
                    vector
                        .iter_mut()
                        .zip(lanczos.basis_vector())
                        .for_each(|(sum, value)| *sum += coordinate * value);
                }
            }
            lanczos.step();
            run.report(step as f64 / steps as f64)?;
        }
        vectors.iter_mut().for_each(|vector| normalise(vector));
        let [smallest, largest] = vectors;
        Ok(Ends { smallest, largest })
    }

    /// A fixed start, so that a range does not depend on anyone's seed.
    fn process(&self) -> Lanczos<'a, O, f64> {
        let mut stream = Stream::new(0, 0);
        let start = (0..self.operator.units()).map(|_| stream.uniform() - 0.5).collect();
        Lanczos::new(self.operator, self.subspace, start)
    }
}
