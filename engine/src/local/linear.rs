//! The form in which the permutation kernels see every local statistic.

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
}

/// What a neighbour adds to a form, up to a positive factor and a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// Its value.
    Value,
    /// The square of its difference from the unit's own.
    SquaredDifference,
}

impl<'a> LinearForm<'a> {
    /// The spatial lag of `values`, which has the fastest kernel.
    pub fn lag(values: Vec<f64>) -> Self {
        Self { features: vec![values], coefficient: None, terms: None }
    }

    /// The lags of several `features`, mixed by `coefficient(unit, feature)`.
    pub fn mixed(features: Vec<Vec<f64>>, coefficient: impl Fn(usize, usize) -> f64 + Sync + 'a) -> Self {
        Self { features, coefficient: Some(Box::new(coefficient)), terms: None }
    }

    /// States that the form is a sum of such a `term` of the raw `values`.
    pub fn of_terms(self, term: Term, values: &'a [f64]) -> Self {
        Self { terms: Some((term, values)), ..self }
    }

    pub(super) fn is_lag(&self) -> bool {
        self.coefficient.is_none()
    }

    pub(super) fn coefficient(&self, unit: usize, feature: usize) -> f64 {
        self.coefficient.as_ref().map_or(1.0, |coefficient| coefficient(unit, feature))
    }
}
