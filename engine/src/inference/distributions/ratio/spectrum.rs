//! Eigenvalues, and the moments that follow from them.

use moranspec_core::Real;

/// An eigenvalue, or a point of a quadrature rule that stands for many.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eigenvalue {
    /// Where it lies.
    pub value: f64,
    /// How often it counts, which is positive and need not be whole.
    pub multiplicity: f64,
}

/// The moments and the range of the ratio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RatioShape {
    /// The mean.
    pub expectation: f64,
    /// The variance.
    pub variance: f64,
    /// The skewness.
    pub skewness: f64,
    /// The kurtosis, which is 3 for the normal distribution.
    pub kurtosis: f64,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
}

impl RatioShape {
    /// The ratio is independent of its denominator, so each of its moments is a quotient of theirs.
    pub fn of(spectrum: &[Eigenvalue]) -> Self {
        let count = total(spectrum, |_| 1.0);
        let expectation = total(spectrum, |value| value) / count;
        let squares = total(spectrum, |value| (value - expectation).squared());
        let cubes = total(spectrum, |value| (value - expectation).squared() * (value - expectation));
        let fourths = total(spectrum, |value| (value - expectation).squared().squared());
        let second = count * (count + 2.0);
        let third = second * (count + 4.0);
        let fourth = third * (count + 6.0);
        let variance = 2.0 * squares / second;
        let [min, max] = ends(spectrum);
        Self {
            expectation,
            variance,
            skewness: 8.0 * cubes / third / (variance * libm::sqrt(variance)),
            kurtosis: (48.0 * fourths + 12.0 * squares.squared()) / fourth / variance.squared(),
            min,
            max,
        }
    }
}

/// The sum of `term` over the eigenvalues, each as often as it counts.
pub(super) fn total(spectrum: &[Eigenvalue], term: impl Fn(f64) -> f64) -> f64 {
    spectrum.iter().map(|each| each.multiplicity * term(each.value)).sum()
}

/// The least and the greatest eigenvalue.
pub(super) fn ends(spectrum: &[Eigenvalue]) -> [f64; 2] {
    let values = || spectrum.iter().map(|each| each.value);
    [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
}
