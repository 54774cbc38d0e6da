//! The range, the spectrum and the extreme patterns of a score.

use moranspec_core::Error as CoreError;
use moranspec_core::inference::Tail;
use moranspec_core::power::{End, Estimate};

use super::link_operator::LinkOperator;
use crate::data::{Groups, Variable};
use crate::inference::global::{RayleighQuotient, Scorer};
use crate::linalg::traces::shares::{self, Share};
use crate::linalg::{
    Accuracy, BOTH_ENDS, Ends, Extremes, Leading, SparseSymmetric, Subspace, SymmetricOperator, leading,
};
use crate::weights::{Graph, Islands, LinkForm, PreparedWeights, Weights};
use crate::{Result, Run};

/// The operator whose Rayleigh quotient among centred vectors is the score, so that its
/// eigenvalues are scores.
pub struct ScoreOperator<'a> {
    /// The statistic on its weights.
    pub scorer: Scorer<'a>,
    /// The operator is this times the symmetric part of the weights, or times its Laplacian.
    scale: f64,
    expectation: f64,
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

impl<'a> ScoreOperator<'a> {
    /// The operator of `statistic` on `weights`.
    pub fn new(statistic: &'a dyn RayleighQuotient, weights: &'a PreparedWeights) -> Result<Self> {
        let scorer = Scorer::new(statistic, weights, Islands::LeftOut)?;
        let scale = statistic.scale(&scorer.sums);
        // A link's squared difference is in the Laplacian's form from both its ends.
        let form_share = if statistic.form() == LinkForm::SquaredDifference { 0.5 } else { 1.0 };
        let of_noise =
            |groups| form_share * scale * scorer.mean_link_sum(groups, |members| members.len() as f64 - 1.0);
        let expectation = scorer.groups.map_or_else(|| statistic.expectation(&scorer.sums), of_noise);
        Ok(Self { scorer, scale, expectation })
    }

    fn matrix(&self) -> Result<Graph<'static>> {
        let symmetric = self.scorer.graph.symmetric_part()?;
        if self.scorer.statistic.form() == LinkForm::SquaredDifference {
            symmetric.laplacian()
        } else {
            Ok(symmetric)
        }
    }

    fn operator(&self) -> Result<SparseSymmetric> {
        Ok(SparseSymmetric::new(&self.matrix()?, self.scale))
    }

    /// The range of the score, to this `accuracy`.
    pub fn range(&self, run: &Run, accuracy: Accuracy) -> Result<ScoreRange> {
        if let Some(groups) = self.scorer.groups {
            return self.range_within(groups, |operator| self.range_of(run, operator, accuracy));
        }
        // No eigenvalue depends on the order of the units, and products are quickest with neighbours near.
        let list = self.scorer.compact_links().list();
        self.range_of(
            run,
            &LinkOperator { list, units: self.scorer.graph.len(), scale: self.scale },
            accuracy,
        )
    }

    fn range_of(
        &self,
        run: &Run,
        operator: &impl SymmetricOperator,
        accuracy: Accuracy,
    ) -> Result<ScoreRange> {
        let ends = Extremes::find_within(run, operator, Subspace::Centred, BOTH_ENDS, accuracy)?.estimates();
        Ok(ScoreRange { ends, expectation: self.expectation, patterns: None })
    }

    /// The range, with the patterns that reach it.
    pub fn range_with_patterns(&self, run: &Run) -> Result<ScoreRange> {
        let range_of = |operator: &SparseSymmetric| {
            let extremes = Extremes::find(run, operator, Subspace::Centred)?;
            let patterns = Some(extremes.vectors(run)?);
            Ok(ScoreRange { ends: extremes.estimates(), expectation: self.expectation, patterns })
        };
        match self.scorer.groups {
            Some(groups) => self.range_within(groups, range_of),
            None => range_of(&self.operator()?),
        }
    }

    /// Values that are centred in each of the `groups` reach an end if they vary in one group alone. So
    /// the ends are the outermost of those that `range_of` gives for each.
    fn range_within(
        &self,
        groups: &Groups,
        range_of: impl Fn(&SparseSymmetric) -> Result<ScoreRange>,
    ) -> Result<ScoreRange> {
        let whole = self.matrix()?;
        let mut places = vec![None; whole.len()];
        let mut ranges = Vec::new();
        for members in groups.each().filter(|members| members.len() > 1) {
            members.iter().zip(0..).for_each(|(&unit, place)| places[unit as usize] = Some(place));
            let matrix = whole.among(members, &places, members.len())?;
            members.iter().for_each(|&unit| places[unit as usize] = None);
            ranges.push((members, range_of(&SparseSymmetric::new(&matrix, self.scale))?));
        }
        let lowest = ranges.iter().min_by(|a, b| a.1.ends.smallest.value.total_cmp(&b.1.ends.smallest.value));
        let highest = ranges.iter().max_by(|a, b| a.1.ends.largest.value.total_cmp(&b.1.ends.largest.value));
        let ((low_members, low), (high_members, high)) = lowest.zip(highest).ok_or(CoreError::NoLinks)?;
        let on_map = |members: &[u32], pattern: &[f64]| {
            let mut values = vec![0.0; whole.len()];
            members.iter().zip(pattern).for_each(|(&unit, &value)| values[unit as usize] = value);
            values
        };
        let patterns = low.patterns.as_ref().zip(high.patterns.as_ref()).map(|(low, high)| Ends {
            smallest: on_map(low_members, &low.smallest),
            largest: on_map(high_members, &high.largest),
        });
        let ends = Ends { smallest: low.ends.smallest, largest: high.ends.largest };
        Ok(ScoreRange { ends, expectation: self.expectation, patterns })
    }

    /// The `count` patterns nearest to one end.
    pub fn patterns(&self, run: &Run, count: usize, pattern: Pattern) -> Result<Leading> {
        let clustered = self.scorer.clustered_tail;
        let tail = if pattern == Pattern::Clustered { clustered } else { clustered.opposite() };
        let end = if tail == Tail::Upper { End::Largest } else { End::Smallest };
        leading::modes(run, &self.operator()?, Subspace::Centred, count, end)
    }

    /// How the variance of `values` is shared among the modes, or among `bands` of them.
    pub fn spectrum(&self, run: &Run, values: &[f64], bands: Option<usize>) -> Result<Vec<Share>> {
        let variable = Variable::centred(values, self.scorer.graph.len())?;
        match bands {
            Some(bands) => shares::by_band(run, &self.operator()?, Subspace::Centred, &variable, bands),
            None => shares::by_mode(run, &self.operator()?, Subspace::Centred, &variable),
        }
    }
}
