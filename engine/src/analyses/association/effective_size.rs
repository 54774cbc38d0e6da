//! Whether two maps are related, each being as smooth as it is.
//!
//! Split the modes of the Laplacian into bands. If two centred variables of length 1 have the shares
//! `A_j` and `B_j` in a band of `c_j` modes, and are unrelated, their correlation has the variance
//! `Σ A_j B_j / c_j`. That gives the effective sample size of Clifford, Richardson and Hémon (1989,
//! Biometrics 45, 123-134) without a model of either covariance.

use core::f64::consts::PI;

use moranspec_core::Real;
use moranspec_core::inference::Alternative;

use crate::inference::distributions::pearson;

/// The number of bands that so many Chebyshev moments can tell apart. Fewer would not sum to the whole.
pub fn band_count(moments: usize) -> usize {
    moments / 2 + 1
}

/// Damps Chebyshev `moments` by Jackson's kernel, so that no band's share is negative (Weisse and
/// others 2006, Reviews of Modern Physics 78, 275-306, equation 71).
pub fn damp(moments: &mut [f64]) {
    let length = (moments.len() + 1) as f64;
    let angle = PI / length;
    for (order, moment) in moments.iter_mut().enumerate() {
        let (sin, cos) = libm::sincos(angle * order as f64);
        *moment *= ((length - order as f64) * cos + sin / libm::tan(angle)) / length;
    }
}

/// Fills `shares` from `damped` moments. The bands overlap, are even in the arc cosine of the
/// eigenvalue, and start at the eigenvalue 1.
pub fn band_shares(damped: &[f64], shares: &mut [f64]) {
    let bands = shares.len() as f64;
    let Some((first, rest)) = damped.split_first() else { return };
    for (band, share) in shares.iter_mut().enumerate() {
        let centre = libm::cos(PI * (band as f64 + 0.5) / bands);
        // Clenshaw's recurrence.
        let (sum, earlier) = rest
            .iter()
            .rev()
            .fold((0.0, 0.0), |(sum, earlier), moment| (2.0 * centre * sum + (moment - earlier), sum));
        *share = ((first + 2.0 * (centre * sum - earlier)) / bands).max(0.0);
    }
}

/// A `share` of a band of so many `modes`, scaled so that the products of two variables' add up to
/// the variance of their correlation.
pub fn weighted_share(share: f64, modes: f64) -> f64 {
    // Rounding leaves about so much in a band that has no modes.
    const EMPTY: f64 = 1e-9;
    if modes > EMPTY { share / Real::sqrt(modes) } else { 0.0 }
}

/// Student's test of a correlation, at its effective sample size.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CorrelationTest {
    /// The number of independent pairs whose correlation would vary as much.
    pub effective_size: f64,
    /// The degrees of freedom; 0 if the maps are too smooth to leave any.
    pub freedom: f64,
    /// The deviate.
    pub t: f64,
}

impl CorrelationTest {
    /// Tests a `correlation` among so many `units` that has this `variance` under the null. Maps that
    /// live on different scales are never taken for more than as many independent units.
    pub fn new(correlation: f64, variance: f64, units: usize) -> Self {
        let effective_size = (1.0 + 1.0 / variance).min(units as f64);
        let freedom = (effective_size - 2.0).max(0.0);
        let unexplained = (1.0 - correlation.squared()).max(f64::MIN_POSITIVE);
        Self { effective_size, freedom, t: correlation * Real::sqrt(freedom) / Real::sqrt(unexplained) }
    }

    /// A rough two-sided p-value that allows for the skewness of the two variables. It shows where
    /// Student's is far too small.
    pub fn skewed_p_value(&self, skewness_product: f64) -> f64 {
        pearson::p_value(Alternative::TwoSided, self.t, skewness_product / Real::sqrt(self.effective_size))
    }
}
