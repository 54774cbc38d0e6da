//! Eigenvectors by shift and invert, where eigenvalues lie close together, as on a long path or among many small parts.
//!
//! A sparse factor of `σ - A` counts the eigenvalues above σ, so bisection finds where the wanted ones
//! lie. They are then taken in slices from the top, each by a block iteration with the inverse at a
//! shift just above it. A slice is thin enough that its gap to the unwanted eigenvalues is wide.

use std::sync::Arc;

use faer::sparse::linalg::cholesky::SymbolicCholesky;
use moranspec_core::power::End;

use super::block::{self, Filter, Ritz, SAFE_GAIN, TOLERANCE, block_width};
use super::inverse::{ShiftedInverse, ShiftedProblem};
use super::method::EigenMethod;
use super::shifted::{FactorLayout, Shifted, Triangles, operations};
use super::{Leading, Modes, SparseSymmetric, Subspace, SymmetricOperator};
use crate::data::normalise;
use crate::runtime::{Solver, memory};
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// Eigenvalues closer than this share of the spectrum's size are not told apart by counting.
const RESOLUTION: f64 = 1e-11;
/// A slice is at most this many times as thick as its gap.
const THICKNESS: f64 = 6.0;
/// The residual that is sought, as a share of the gap, and what rounding allows of the spectrum's size.
const GAP_TOLERANCE: f64 = 1e-5;
const ATTAINABLE: f64 = 1e-14;
const MAX_ROUNDS: usize = 8;
/// About so many factorisations, and solves for each vector, make a whole search.
const FACTORISATIONS: f64 = 40.0;
const SOLVES: f64 = 30.0;

/// A matrix whose factor has been sized.
pub(super) struct ShiftInvert {
    entries: Graph<'static>,
    analysis: Arc<SymbolicCholesky<usize>>,
    /// A bound on the size of every eigenvalue.
    size: f64,
}

impl ShiftInvert {
    /// For the symmetric matrix with these `entries`.
    pub fn new(run: &Run, entries: Graph<'static>) -> Result<Self> {
        let analysis = Shifted::new(&entries, Triangles::Upper)?.analyse(run, FactorLayout::Best)?;
        Ok(Self { size: entries.largest_row(), entries, analysis })
    }

    /// The rough number of steps in finding `count` modes. Eight lanes cost as much as two.
    pub fn cost(&self, count: usize) -> f64 {
        let entries = self.analysis.len_val() as f64;
        FACTORISATIONS * (operations(&self.analysis) + 5.0 * entries)
            + SOLVES * block_width(count) as f64 * entries / 2.0
    }

    /// The `count` modes within `subspace` that are nearest to `end`.
    pub fn modes(&self, run: &Run, subspace: Subspace, count: usize, end: End) -> Result<Leading> {
        run.methods.using(EigenMethod::ShiftInvert);
        let units = self.entries.len();
        block::require_memory(units, block_width(count), subspace)?;
        memory::require(8.0 * self.analysis.len_val() as f64, "The sparse factor")?;
        // In the order of the factor, every pass reads memory from one end to the other.
        let order = self.analysis.perm().ok_or(Error::FactorTooLarge)?;
        let (order, ranks) = order.arrays();
        let permuted = |vectors: &[f64], sources: &[usize]| {
            let mut moved = Vec::with_capacity(vectors.len());
            vectors
                .chunks(units)
                .for_each(|vector| moved.extend(sources.iter().map(|&source| vector[source])));
            moved
        };
        let ordered =
            self.entries.relabelled(&order.iter().map(|&unit| unit as u32).collect::<Vec<_>>(), 1.0)?;
        let operator = &SparseSymmetric::new(&ordered, 1.0);
        let matrix = Shifted::new(&ordered, Triangles::Upper)?;
        let sign = if end == End::Largest { 1.0 } else { -1.0 };
        let excluded = permuted(&subspace.excluded(units), order);
        let problem =
            ShiftedProblem { analysis: matrix.analyse(run, FactorLayout::Columns)?, matrix, sign, excluded };
        // Odd ends keep bisection off round numbers, which are often eigenvalues.
        let ends = vec![(-1.013 * self.size, subspace.dimension(units)), (1.0071 * self.size, 0)];
        let mut search = SpectrumSlicing {
            run,
            operator,
            counts: InertiaCounts { run, problem: &problem, samples: ends, least: RESOLUTION * self.size },
            known: problem.excluded.clone(),
            values: Vec::new(),
            residual: 0.0,
            size: self.size,
        };
        search.find_through(count)?;
        let SpectrumSlicing { known, values, residual, .. } = search;
        let mut vectors = permuted(&known[problem.excluded.len()..], ranks);
        vectors.chunks_mut(units).for_each(normalise);
        let modes = Modes { values: values.iter().map(|value| sign * value).collect(), vectors };
        Ok(Leading { modes, residual, converged: residual <= TOLERANCE * self.size })
    }
}

/// Where the eigenvalues lie. A `rank` counts them from 1, from the top.
struct InertiaCounts<'a> {
    run: &'a Run,
    problem: &'a ShiftedProblem,
    /// Rising points, each with the number of eigenvalues above it.
    samples: Vec<(f64, usize)>,
    /// The narrowest bracket.
    least: f64,
}

impl<'a> InertiaCounts<'a> {
    /// The inverse at `shift`, or a little above where that has a pivot of 0.
    fn inverse(&self, shift: f64) -> Result<ShiftedInverse<'a>> {
        for nudge in [0.0, 0.03, 0.2] {
            if let Some(inverse) = self.problem.inverse(self.run, shift + nudge * self.least)? {
                return Ok(inverse);
            }
        }
        Err(Error::Solver(Solver::Sparse))
    }

    fn above(&mut self, point: f64) -> Result<usize> {
        let place = self.samples.partition_point(|sample| sample.0 < point).max(1);
        let Some(&(_, fewest)) = self.samples.get(place) else { return Ok(0) };
        // Rounding must not make the counts rise.
        let count = self.inverse(point)?.count_above().clamp(fewest, self.samples[place - 1].1);
        self.samples.insert(place, (point, count));
        Ok(count)
    }

    fn bracket(&self, rank: usize) -> [f64; 2] {
        let place = self.samples.partition_point(|sample| sample.1 >= rank).max(1);
        [self.samples[place - 1].0, self.samples[place].0]
    }

    /// Halves the bracket of `rank` if it is wider than `width`, and says whether it was.
    fn narrow(&mut self, rank: usize, width: f64) -> Result<bool> {
        let [low, high] = self.bracket(rank);
        let is_wide = high - low > width.max(self.least);
        if is_wide {
            self.above(low.midpoint(high))?;
        }
        Ok(is_wide)
    }

    /// A lower bound on the distance between two eigenvalues, of at least half of it.
    fn gap(&mut self, upper: usize, lower: usize) -> Result<f64> {
        loop {
            let gap = self.bracket(upper)[0] - self.bracket(lower)[1];
            if !(self.narrow(upper, 0.3 * gap)? || self.narrow(lower, 0.3 * gap)?) {
                return Ok(gap.max(self.least));
            }
        }
    }
}

struct SpectrumSlicing<'a> {
    run: &'a Run,
    operator: &'a SparseSymmetric,
    counts: InertiaCounts<'a>,
    /// The vectors that the subspace leaves out, and then those found.
    known: Vec<f64>,
    /// The falling eigenvalues found.
    values: Vec<f64>,
    residual: f64,
    size: f64,
}

impl SpectrumSlicing<'_> {
    /// Finds the modes down to the rank `last`.
    fn find_through(&mut self, last: usize) -> Result<()> {
        loop {
            let done = self.values.len();
            let gap = self.counts.gap(last, done + block_width(last - done) + 1)?;
            let ceiling = self.counts.bracket(last)[1] + THICKNESS * gap;
            let higher = self.counts.above(ceiling)?;
            if higher <= done {
                return self.take_slice(last, gap);
            }
            self.find_through(higher)?;
        }
    }

    fn take_slice(&mut self, last: usize, gap: f64) -> Result<()> {
        let Self { run, operator, .. } = *self;
        let units = operator.units();
        let done = self.values.len();
        let count = last - done;
        while self.counts.narrow(done + 1, gap)? {}
        let shift = self.counts.bracket(done + 1)[1] + gap;
        let inverse = self.counts.inverse(shift)?;
        // Beyond this distance from the shift, the filter damps.
        let reach = shift - self.counts.bracket(last)[0] + gap;
        let found = self.known[self.known.len() - done * units..].chunks(units).zip(&self.values);
        let filter = Filter {
            operator: &inverse,
            subspace: Subspace::All,
            sign: 1.0,
            // Modes above the shift are negative in the inverse, and outside the damped range. The
            // near ones are taken out, and the far ones grow no faster than the first that is wanted.
            centre: 0.5 / reach,
            radius: 0.5 / reach,
            degree: ((SAFE_GAIN - (reach / gap).ln()) / (2.0 * reach / gap - 1.0).acosh()) as usize,
            removed: found.filter(|(_, value)| **value < shift + reach).map(|(vector, _)| vector).collect(),
        };
        // A last plain solve takes out the rough modes, which the polynomial only keeps from growing.
        let smooth = |panel| Ok(inverse.times(&filter.apply(run, panel)?));
        let subspace = Subspace::OrthogonalTo(&self.known);
        let tolerance = (GAP_TOLERANCE * gap).clamp(ATTAINABLE * self.size, 0.1 * TOLERANCE * self.size);
        let mut block = block::random(units, block_width(count), subspace, done as u64)?;
        let cost = inverse.cost() * (filter.degree * block.ncols()) as f64;
        let mut earlier = f64::INFINITY;
        for round in 1.. {
            let filtered = block::by_panel(run, block, cost, &smooth)?;
            let ritz = Ritz::of(run, operator, subspace, self.counts.problem.sign, filtered)?;
            let residual = ritz.residuals[..count].iter().copied().fold(0.0, f64::max);
            let has_stalled = residual > 0.3 * earlier && residual <= TOLERANCE * self.size;
            if residual <= tolerance || has_stalled || round == MAX_ROUNDS {
                self.residual = self.residual.max(residual);
                self.values.extend(&ritz.values[..count]);
                self.known.reserve_exact(count * units);
                (0..count).for_each(|mode| self.known.extend(ritz.vectors.col_as_slice(mode)));
                break;
            }
            earlier = residual;
            block = ritz.vectors;
        }
        Ok(())
    }
}
