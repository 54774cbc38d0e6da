//! The Pearson type III distribution: a gamma with a given mean, variance and skewness.

use moranspec_core::Real;
use moranspec_core::inference::Alternative;

use super::gamma::{GammaTails, tails};

/// Below this skewness the distribution is the normal to within rounding.
const NO_SKEW: f64 = 1e-12;
/// The short tail is believed for this share of the way from the mean to its end.
const TRUSTED_SHARE: f64 = 0.5;

/// The p-value of a standard deviate `z` from a distribution with this `skewness`.
///
/// The gamma's short tail ends `2 / |skewness|` from the mean, which a real null need not do.
/// Beyond half that distance, the p-value falls no faster than the normal's.
///
/// ```
/// use moranspec_core::inference::Alternative;
/// use moranspec_engine::inference::distributions::pearson;
///
/// // With skewness 2 it is the exponential distribution.
/// let p = pearson::p_value(Alternative::Greater, 4.0, 2.0);
/// assert!((p / (-5.0f64).exp() - 1.0).abs() < 1e-12);
/// ```
pub fn p_value(alternative: Alternative, z: f64, skewness: f64) -> f64 {
    if Real::abs(skewness) < NO_SKEW {
        return alternative.normal_p_value(z);
    }
    if skewness < 0.0 {
        return p_value(alternative.reversed(), -z, -skewness);
    }
    let shape = 4.0 / skewness.squared();
    let excess = 0.5 * z * skewness;
    let GammaTails { mut lower, mut upper } = tails(shape, Real::max(excess, -TRUSTED_SHARE));
    if excess < -TRUSTED_SHARE {
        let bound = Real::max(Alternative::Less.normal_p_value(z), tails(shape, excess).lower);
        lower = Real::min(lower, bound);
        upper = 1.0 - lower;
    }
    alternative.choose(upper, lower)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_tail_falls_steadily_and_does_not_end() {
        for skewness in [0.05, 0.3, 1.0, 2.0, 7.0] {
            let mut last = 1.0;
            for z in (-300..100).rev().map(|step| f64::from(step) / 10.0) {
                let p = p_value(Alternative::Less, z, skewness);
                assert!(p > 0.0 || z < -20.0 && skewness < 0.1, "{skewness} {z}");
                assert!(p <= last, "{skewness} {z}");
                assert_eq!(p, p_value(Alternative::Greater, -z, -skewness));
                last = p;
            }
            assert!(last < 1e-100);
        }
    }
}
