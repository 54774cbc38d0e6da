//! The form in which the permutation kernels see every local statistic.

use crate::weights::{Graph, Weights};

/// The coefficient that a unit gives to a feature.
type Coefficient<'a> = Box<dyn Fn(usize, usize) -> f64 + Sync + 'a>;

/// `Σ_j w_ij Σ_f coefficient(i, f) features[f][j]` over the neighbours `j ≠ i`: the part of the
/// statistic of unit `i` that changes when the other units are shuffled.
pub struct LinearForm<'a> {
    /// A value for each unit. NaN in the first marks a unit that is missing.
    pub(super) features: Vec<Vec<f64>>,
    coefficient: Option<Coefficient<'a>>,
    /// The same form in terms of the raw values, from which its null can be summed exactly.
    pub(super) terms: Option<(Term, &'a [f64])>,
    own_link: OwnLink,
    /// The units with a 0 here need no test; empty if all do.
    focus: &'a [f64],
}

/// What a link from a unit to itself carries under conditional permutation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OwnLink {
    /// The unit's own value.
    Fixed,
    /// That of another unit, as any link does. This is not the conditional null.
    Drawn,
}

/// What a neighbour adds to a form, up to a positive factor and a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// Its value.
    Value,
    /// The square of its difference from the unit's own.
    SquaredDifference,
}

impl Term {
    /// What a neighbour's `value` adds at a unit with its `own`.
    #[inline(always)]
    pub(super) fn of(self, own: f64, value: f64) -> f64 {
        match self {
            Self::Value => value,
            Self::SquaredDifference => (own - value) * (own - value),
        }
    }
}

impl<'a> LinearForm<'a> {
    /// The spatial lag of `values`, which has the fastest kernel.
    pub fn lag(values: Vec<f64>) -> Self {
        Self { features: vec![values], coefficient: None, terms: None, own_link: OwnLink::Fixed, focus: &[] }
    }

    /// The lags of several `features`, mixed by `coefficient(unit, feature)`.
    pub fn mixed(features: Vec<Vec<f64>>, coefficient: impl Fn(usize, usize) -> f64 + Sync + 'a) -> Self {
        Self { features, coefficient: Some(Box::new(coefficient)), ..Self::lag(Vec::new()) }
    }

    /// States that the form is a sum of such a `term` of the raw `values`.
    pub fn of_terms(self, term: Term, values: &'a [f64]) -> Self {
        Self { terms: Some((term, values)), ..self }
    }

    /// Takes a unit's link to itself into the form; see [`OwnLink::Drawn`].
    pub fn drawing_own_links(self) -> Self {
        Self { own_link: OwnLink::Drawn, ..self }
    }

    /// Tests only the units whose `focus` is not 0. The others still lend their values.
    pub fn only_at(self, focus: &'a [f64]) -> Self {
        Self { focus, ..self }
    }

    pub(super) fn is_wanted(&self, unit: usize) -> bool {
        self.focus.get(unit) != Some(&0.0)
    }

    /// The links of `unit` that are given drawn values.
    #[inline]
    pub(super) fn links(&self, graph: &Graph, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        let fixed = if self.own_link == OwnLink::Fixed { unit } else { usize::MAX };
        graph.row(unit).filter(move |&(neighbour, weight)| neighbour != fixed && weight != 0.0)
    }

    pub(super) fn is_lag(&self) -> bool {
        self.coefficient.is_none()
    }

    pub(super) fn coefficient(&self, unit: usize, feature: usize) -> f64 {
        self.coefficient.as_ref().map_or(1.0, |coefficient| coefficient(unit, feature))
    }
}
