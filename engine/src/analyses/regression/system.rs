//! A and its determinant at the rho that was last set, and the interval in which rho may lie.

use super::determinant::Determinant;
use crate::analyses::eigen_range;
use crate::analyses::logdet::{QUICK_DENSE_UNITS, asymmetric_ends};
use crate::data::Interval;
use crate::linalg::resolvent::Resolvent;
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// Within this share of an end of the interval that is only a bound, the true end is sought.
const NEAR_BOUND: f64 = 0.02;
/// Where no eigenvalue limits rho, it is sought up to this many times the bound of the row sums.
const UNLIMITED: f64 = 100.0;
/// Exact values lie this share of the way to the nearer end apart. On small maps more rounds cost little.
const SPACING: f64 = 1.0 / 300.0;
const SMALL_SPACING: f64 = 1.0 / 3000.0;
const SMALL_UNITS: usize = 5000;

pub struct System<'a> {
    pub run: &'a Run,
    pub resolvent: Resolvent,
    pub determinant: Determinant,
    pub interval: Interval,
    /// Whether the lower and the upper end are as far out as they can be put.
    is_final: [bool; 2],
}

impl<'a> System<'a> {
    pub fn new(run: &'a Run, graph: Graph<'static>) -> Result<Self> {
        let size = graph.largest_row();
        // Weights with equal row sums and no negative entry have that sum as an eigenvalue.
        let is_equal =
            |unit: usize| graph.neighbours(unit).is_empty() || graph.row_sum(unit) > (1.0 - 1e-12) * size;
        let is_final = [false, (0..graph.len()).all(is_equal)];
        let resolvent = Resolvent::new(run, graph)?;
        let determinant = Determinant::new(run, &resolvent)?;
        Ok(Self { run, resolvent, determinant, interval: Interval::either_way(size.recip()), is_final })
    }

    pub fn units(&self) -> usize {
        self.resolvent.graph.len()
    }

    /// The distance from `rho` to the nearer end.
    pub fn room(&self, rho: f64) -> f64 {
        (rho - self.interval.lower).min(self.interval.upper - rho)
    }

    /// The end on the side of `rho`.
    pub fn end(&self, rho: f64) -> f64 {
        if rho > 0.0 { self.interval.upper } else { self.interval.lower }
    }

    pub fn spacing(&self, rho: f64) -> f64 {
        self.room(rho) * if self.is_small() { SMALL_SPACING } else { SPACING }
    }

    /// Finds the true end if `rho` is near or beyond one that is only a bound, and says whether it did.
    pub fn widen(&mut self, rho: f64) -> Result<bool> {
        let side = usize::from(rho > 0.0);
        if self.is_final[side] || rho / self.end(rho) < 1.0 - NEAR_BOUND {
            return Ok(false);
        }
        let graph = &self.resolvent.graph;
        let limit = UNLIMITED / graph.largest_row();
        let ends = match self.resolvent.symmetric() {
            Some(symmetric) => eigen_range::by_lanczos(self.run, symmetric)?.interval(),
            None => asymmetric_ends(self.run, graph, &[limit.copysign(rho)], QUICK_DENSE_UNITS)?,
        };
        let end = ends.valid_rho().ends()[side];
        let end = if end.abs() < 1e3 * limit { end } else { limit.copysign(rho) };
        self.is_final[side] = true;
        if side == 0 {
            self.interval.lower = self.interval.lower.min(end);
        } else if end > self.interval.upper {
            if self.resolvent.symmetric().is_none() {
                if !self.resolvent.is_factorised() {
                    return Err(Error::BeyondSeries { limit: self.interval.upper });
                }
                self.determinant.drop_guide();
            }
            self.interval.upper = end;
        }
        Ok(true)
    }

    /// Moves to `rho`, and keeps the exact log-determinant there.
    pub fn set(&mut self, rho: f64) -> Result<()> {
        match self.resolvent.set(self.run, rho) {
            Ok(Some(value)) => self.determinant.add(rho, value, 0.5 * self.spacing(rho)),
            Ok(None) => {}
            Err(Error::Singular { .. }) => return Err(Error::EstimateAtEnd { end: self.end(rho) }),
            Err(other) => return Err(other),
        }
        Ok(())
    }

    /// The same, with exact values on either side too, which give the traces there.
    pub fn surround(&mut self, rho: f64) -> Result<()> {
        let spacing = self.spacing(rho);
        [rho - spacing, rho + spacing, rho].into_iter().try_for_each(|rho| self.set(rho))
    }

    /// Whether a few more factors cost next to nothing.
    pub fn is_small(&self) -> bool {
        self.units() <= SMALL_UNITS
    }

    /// `tr G`.
    pub fn trace(&self, rho: f64) -> f64 {
        self.determinant.trace(rho, self.room(rho))
    }

    /// `tr G²`.
    pub fn trace_of_square(&self, rho: f64) -> f64 {
        self.determinant.trace_of_square(rho, self.room(rho))
    }
}
