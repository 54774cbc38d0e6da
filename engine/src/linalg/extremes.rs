//! The two ends of a spectrum, by Lanczos iteration, or by a sparse factor where that stalls.

use moranspec_core::power::{End, Estimate};

use super::depth::depth;
use super::method::{EigenCase, EigenMethod, choose};
use super::shift_invert::ShiftInvert;
use super::tridiagonal::Tridiagonal;
use super::{Lanczos, Leading, Subspace, SymmetricOperator};
use crate::data::{Interval, normalise};
use crate::runtime::Stream;
use crate::{Result, Run};

/// The smallest and the largest.
pub const BOTH_ENDS: &[End] = &[End::Smallest, End::Largest];
/// Rounding limits the accuracy to this share of the spectrum's size.
const ATTAINABLE: f64 = 1e-13;
const MAX_STEPS: usize = 200_000;
/// Steps before a value that has stopped moving is believed.
const PATIENCE: usize = 400;
/// After so many steps, a long and thin map has its factor sized...
const THIN_STEPS: f64 = 100.0;
/// ...and after so many for each root of the units, any map. Compact ones have converged by then.
const COMPACT_STEPS: f64 = 6.0;
/// An absolute accuracy no finer than this...
const COARSE: f64 = 1e-5;
/// ...takes fewer steps than this however thin the map, unless its weights are very uneven.
const COARSE_STEPS: f64 = 1000.0;
/// A map is thin if some units are this many roots of the units apart.
const THIN_DEPTH: f64 = 3.0;
/// Smaller maps take few steps at worst.
const LEAST_FACTORED: usize = 300;

/// How closely an eigenvalue is wanted.
#[derive(Clone, Copy, Debug)]
pub enum Accuracy {
    /// To this, for a spectrum of size 1 or more; 0 asks for all that rounding allows.
    Absolute(f64),
    /// To this share of itself.
    Relative(f64),
}

impl Accuracy {
    /// Eight decimals.
    pub const USUAL: Self = Self::Absolute(1e-8);
    /// The four that are printed.
    pub const PRINTED: Self = Self::Absolute(2e-5);
}

/// Something about each end of a spectrum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ends<T> {
    /// About the smallest eigenvalue.
    pub smallest: T,
    /// About the largest.
    pub largest: T,
}

impl<T> Ends<T> {
    fn at(&mut self, end: End) -> &mut T {
        if end == End::Largest { &mut self.largest } else { &mut self.smallest }
    }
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
struct EndSearch {
    estimate: Estimate<f64>,
    /// The eigenvector in the Lanczos basis.
    coordinates: Vec<f64>,
    /// The eigenvector itself, if a factor found it.
    vector: Option<Vec<f64>>,
    /// The step and the value at each earlier check.
    history: Vec<(usize, f64)>,
    /// The share of the way to the tolerance, on a logarithmic scale.
    progress: f64,
}

impl EndSearch {
    /// An end has converged when its residual is within the tolerance. Where eigenvalues lie close, the
    /// residual lags far behind; there a value that moved less than a tenth of an absolute tolerance
    /// over the second half of the steps is accepted.
    fn check(&mut self, matrix: &Tridiagonal, end: End, step: usize, accuracy: Accuracy) {
        if self.estimate.converged {
            return;
        }
        let pair = matrix.extreme(end);
        let size = matrix.norm();
        let (wanted, may_settle) = match accuracy {
            Accuracy::Absolute(accuracy) => (accuracy * size.min(1.0), step >= PATIENCE),
            Accuracy::Relative(share) => (share * pair.value.abs(), false),
        };
        let tolerance = wanted.max(ATTAINABLE * size);
        let halfway = self.history.iter().rfind(|&&(earlier, _)| earlier <= step / 2);
        let has_settled =
            may_settle && halfway.is_some_and(|&(_, then)| (pair.value - then).abs() <= 0.1 * tolerance);
        let converged = pair.residual <= tolerance || has_settled;
        self.progress = (pair.residual / size).ln() / (tolerance / size).ln();
        self.estimate = Estimate { value: pair.value, residual: pair.residual, converged };
        self.coordinates = pair.coordinates;
        self.history.push((step, pair.value));
    }
}

/// The smallest and the largest eigenvalue of an operator within a subspace.
pub struct Extremes<'a, O> {
    operator: &'a O,
    subspace: Subspace<'a>,
    searches: Ends<EndSearch>,
}

impl<'a, O: SymmetricOperator> Extremes<'a, O> {
    /// Finds them to 1e-8.
    pub fn find(run: &Run, operator: &'a O, subspace: Subspace<'a>) -> Result<Self> {
        Self::find_within(run, operator, subspace, BOTH_ENDS, Accuracy::USUAL)
    }

    /// Finds the `wanted` ends to another `accuracy`. Nothing may be read of an end that is not wanted.
    pub fn find_within(
        run: &Run,
        operator: &'a O,
        subspace: Subspace<'a>,
        wanted: &[End],
        accuracy: Accuracy,
    ) -> Result<Self> {
        let mut found = Self { operator, subspace, searches: Ends::default() };
        let units = operator.units();
        let case =
            EigenCase { units, dimension: subspace.dimension(units), modes: None, is_factor_cheaper: false };
        if run.methods.using(choose(run, case)) == EigenMethod::ShiftInvert {
            return found.by_factor(run, &ShiftInvert::new(run, operator.entries()?)?, wanted);
        }
        let mut lanczos = found.process();
        let mut fallback = Fallback::new(units, accuracy);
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
            let mut open = Vec::new();
            let mut progress = 1.0;
            for &end in wanted {
                let search = found.searches.at(end);
                search.check(matrix, end, step, accuracy);
                if !search.estimate.converged {
                    open.push(end);
                    progress = search.progress.min(progress);
                }
            }
            if open.is_empty() {
                break;
            }
            run.report(progress)?;
            if let Some(solver) = fallback.after(run, operator, step)?
                && choose(run, EigenCase { is_factor_cheaper: true, ..case }) == EigenMethod::ShiftInvert
            {
                drop(lanczos);
                return found.by_factor(run, &solver, &open);
            }
        }
        Ok(found)
    }

    fn by_factor(mut self, run: &Run, solver: &ShiftInvert, ends: &[End]) -> Result<Self> {
        for &end in ends {
            let Leading { modes, residual, converged } = solver.modes(run, self.subspace, 1, end)?;
            let estimate = Estimate { value: modes.values[0], residual, converged };
            *self.searches.at(end) =
                EndSearch { estimate, vector: Some(modes.vectors), ..EndSearch::default() };
        }
        Ok(self)
    }

    /// The eigenvalue at one `end`.
    pub fn estimate(&self, end: End) -> Estimate<f64> {
        if end == End::Largest { self.searches.largest.estimate } else { self.searches.smallest.estimate }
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
        let mut vectors =
            searches.map(|search| search.vector.clone().unwrap_or_else(|| vec![0.0; self.operator.units()]));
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

/// Decides when to leave Lanczos for a factor: once it has cost as much as that would.
struct Fallback {
    root: f64,
    /// The step at which the map is next looked at.
    next_look: f64,
    solver: Option<ShiftInvert>,
}

impl Fallback {
    fn new(units: usize, accuracy: Accuracy) -> Self {
        let root = (units as f64).sqrt();
        let is_coarse = matches!(accuracy, Accuracy::Absolute(wanted) if wanted >= COARSE);
        let first_look = if is_coarse { COARSE_STEPS } else { THIN_STEPS };
        let next_look = if units < LEAST_FACTORED { f64::INFINITY } else { first_look };
        Self { root, next_look, solver: None }
    }

    fn after(
        &mut self,
        run: &Run,
        operator: &impl SymmetricOperator,
        step: usize,
    ) -> Result<Option<ShiftInvert>> {
        let step = step as f64;
        if step >= self.next_look {
            self.next_look = COMPACT_STEPS * self.root;
            if step >= self.next_look || f64::from(depth(operator)?) > THIN_DEPTH * self.root {
                self.solver = Some(ShiftInvert::new(run, operator.entries()?)?);
                self.next_look = f64::INFINITY;
            }
        }
        Ok(self.solver.take_if(|solver| solver.cost(1) <= 2.0 * step * operator.cost()))
    }
}
