//! The range, the spectrum and the extreme patterns of a score.

use moranspec_core::inference::Tail;
use moranspec_core::power::{End, Estimate};

use crate::data::Variable;
use crate::inference::global::{RayleighQuotient, Scorer};
use crate::linalg::traces::shares::{self, Share};
use crate::linalg::{Ends, Extremes, Leading, SparseSymmetric, Subspace, leading};
use crate::weights::{Graph, Islands, LinkForm, PreparedWeights, Weights};
use crate::{Result, Run};

/// From this many units on, the vectors outgrow the nearest caches.
const FEWEST_TO_REORDER: usize = 20_000;

/// The operator whose Rayleigh quotient among centred vectors is the score, so that its
/// eigenvalues are scores.
pub struct ScoreOperator {
    /// The operator is `scale` times this.
    matrix: Graph<'static>,
    scale: f64,
    expectation: f64,
    clustered_tail: Tail,
}

/// The values that a score can reach.
#[derive(Clone, Debug)]
pub struct ScoreRange {
    /// The least and the greatest.
    pub ends: Ends<Estimate<f64>>,
    /// The mean under the null.
    pub expectation: f64,
    /// Data that reach each end, if they were asked for.
    pub patterns: Option<Ends<Vec<f64>>>,
}

/// One end of a score's spectrum, by what it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// Neighbours are alike.
    Clustered,
    /// Neighbours differ.
    Alternating,
}

impl ScoreOperator {
    /// The operator of `statistic` on `weights`.
    pub fn new(statistic: &dyn RayleighQuotient, weights: &PreparedWeights) -> Result<Self> {
        let scorer = Scorer::new(statistic, weights, Islands::LeftOut)?;
        let mut matrix = scorer.graph.symmetric_part()?;
        if statistic.form() == LinkForm::SquaredDifference {
            matrix = matrix.laplacian()?;
        }
        Ok(Self {
            matrix,
            scale: statistic.scale(&scorer.sums),
            expectation: statistic.expectation(&scorer.sums),
            clustered_tail: scorer.clustered_tail,
        })
    }

    fn operator(&self) -> SparseSymmetric {
        SparseSymmetric::new(&self.matrix, self.scale)
    }

    /// The range of the score.
    pub fn range(&self, run: &Run) -> Result<ScoreRange> {
        // No eigenvalue depends on the order of the units, and products are quickest with neighbours near.
        let operator = if self.matrix.len() < FEWEST_TO_REORDER {
            self.operator()
        } else {
            SparseSymmetric::new(&self.matrix.relabelled(&self.matrix.compact_order(), 1.0)?, self.scale)
        };
        let ends = Extremes::find(run, &operator, Subspace::Centred)?.estimates();
        Ok(ScoreRange { ends, expectation: self.expectation, patterns: None })
    }

    /// The range, with the patterns that reach it.
    pub fn range_with_patterns(&self, run: &Run) -> Result<ScoreRange> {
        let operator = self.operator();
        let extremes = Extremes::find(run, &operator, Subspace::Centred)?;
        Ok(ScoreRange {
            ends: extremes.estimates(),
            expectation: self.expectation,
            patterns: Some(extremes.vectors(run)?),
        })
    }

    /// The `count` patterns nearest to one end.
    pub fn patterns(&self, run: &Run, count: usize, pattern: Pattern) -> Result<Leading> {
        let tail =
            if pattern == Pattern::Clustered { self.clustered_tail } else { self.clustered_tail.opposite() };
        let end = if tail == Tail::Upper { End::Largest } else { End::Smallest };
        leading::modes(run, &self.operator(), Subspace::Centred, count, end)
    }

    /// How the variance of `values` is shared among the modes, or among `bands` of them.
    pub fn spectrum(&self, run: &Run, values: &[f64], bands: Option<usize>) -> Result<Vec<Share>> {
        let variable = Variable::centred(values, self.matrix.len())?;
        match bands {
            Some(bands) => shares::by_band(run, &self.operator(), Subspace::Centred, &variable, bands),
            None => shares::by_mode(run, &self.operator(), Subspace::Centred, &variable),
        }
    }
}
