//! The test of a correlation at its effective sample size.

use moranspec_core::inference::Alternative;

use crate::inference::distributions::pearson;

/// The far tail starts where the squared correlation is this many times its variance, beyond the 5% level.
const TAIL_START: f64 = 4.0;
/// These two are the most that kept the size at 0.1% near nominal in the designs of `docs/validity.md`.
const SHARED_NOISE: f64 = 1.5;
const LEAST_VARIANCE_SHARE: f64 = 0.7;
/// Skewness is allowed for once it makes a tail this many times the normal one.
const TOLERATED_EXCESS: f64 = 1.5;

/// What the profiles of two variables say of their correlation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Smoothness {
    /// Their inner product.
    pub overlap: f64,
    /// The product of their lengths.
    pub lengths: f64,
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
    /// The least that its two-sided p-value can be, since a few large values of skewed variables can make
    /// a correlation by themselves.
    pub least_p_value: f64,
}

impl CorrelationTest {
    /// Tests a `correlation` among so many `units`. Maps that live on different scales are never taken for
    /// more than as many independent units.
    pub(super) fn new(correlation: f64, smoothness: Smoothness, skewness_product: f64, units: f64) -> Self {
        // Correlated variables share the noise in their profiles, which makes them look smoother than they
        // are. That costs power in the far tail, so some of it is taken out there.
        let plain = smoothness.overlap.max(1.0 / units);
        let shared =
            (SHARED_NOISE * (correlation * correlation - TAIL_START * plain)).clamp(0.0, 1.0 - f64::EPSILON);
        let variance = (smoothness.overlap - shared * smoothness.lengths) / (1.0 - shared);
        let variance = variance.max(LEAST_VARIANCE_SHARE * plain);
        let effective_size = (1.0 + 1.0 / variance).min(units);
        let freedom = (effective_size - 2.0).max(0.0);
        let unexplained = (1.0 - correlation * correlation).max(f64::MIN_POSITIVE);
        let z = correlation * (effective_size - 1.0).sqrt();
        let skewed = pearson::p_value(Alternative::TwoSided, z, skewness_product / units.sqrt());
        Self {
            effective_size,
            freedom,
            t: correlation * freedom.sqrt() / unexplained.sqrt(),
            least_p_value: (skewed - TOLERATED_EXCESS * Alternative::TwoSided.normal_p_value(z)).max(0.0),
        }
    }
}
