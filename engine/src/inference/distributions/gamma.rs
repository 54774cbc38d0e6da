//! Both tails of the gamma distribution, each to a relative error of about 1e-8.
//!
//! Unlike the general crates, this has Temme's expansion, which stays quick and accurate at large shapes.

use moranspec_core::Real;

/// From this shape on, three terms of the asymptotic expansion are enough.
const LARGE_SHAPE: f64 = 30.0;
/// Nearer to the mean than this, the closed forms cancel and their series are used.
const NEAR_MEAN: f64 = 0.05;
/// The relative size of a step at which a series or a continued fraction stops.
const CONVERGED: f64 = 1e-14;
/// More steps than any shape below `LARGE_SHAPE` needs.
const MOST_STEPS: u32 = 500;

pub struct GammaTails {
    pub lower: f64,
    pub upper: f64,
}

/// The tails of a gamma variable with this `shape`, at `1 + excess` times its mean.
pub fn tails(shape: f64, excess: f64) -> GammaTails {
    if excess <= -1.0 {
        return GammaTails { lower: 0.0, upper: 1.0 };
    }
    if shape >= LARGE_SHAPE {
        return by_expansion(shape, excess);
    }
    let x = shape * (1.0 + excess);
    let factor = libm::exp(shape * libm::log(x) - x - libm::lgamma(shape));
    if x < shape + 1.0 {
        let lower = factor * series(shape, x);
        GammaTails { lower, upper: 1.0 - lower }
    } else {
        let upper = factor * continued_fraction(shape, x);
        GammaTails { lower: 1.0 - upper, upper }
    }
}

/// DLMF 8.7.1.
fn series(shape: f64, x: f64) -> f64 {
    let mut term = 1.0 / shape;
    let mut sum = term;
    for step in 1..MOST_STEPS {
        term *= x / (shape + f64::from(step));
        sum += term;
        if term < CONVERGED * sum {
            break;
        }
    }
    sum
}

/// The even part of DLMF 8.9.2, as a sum of the differences between its convergents.
fn continued_fraction(shape: f64, x: f64) -> f64 {
    let mut denominator = x + 1.0 - shape;
    let mut ratio = 1.0 / denominator;
    let mut difference = ratio;
    let mut sum = difference;
    for step in (1..MOST_STEPS).map(f64::from) {
        denominator += 2.0;
        ratio = 1.0 / (denominator + step * (shape - step) * ratio);
        difference *= denominator * ratio - 1.0;
        sum += difference;
        if Real::abs(difference) < CONVERGED * sum {
            break;
        }
    }
    sum
}

/// Temme's uniform expansion, DLMF 8.12.3 to 8.12.11, whose `μ` is the `excess`.
fn by_expansion(shape: f64, excess: f64) -> GammaTails {
    let is_near = Real::abs(excess) < NEAR_MEAN;
    let half_square = if is_near {
        excess.squared() * (2..14).rev().fold(0.0, |rest, power| 1.0 / f64::from(power) - excess * rest)
    } else {
        excess - libm::log1p(excess)
    };
    let eta = libm::copysign(Real::sqrt(2.0 * half_square), excess);
    let coefficients = if is_near {
        [
            polynomial(eta, &[-1.0 / 3.0, 1.0 / 12.0, -2.0 / 135.0, 1.0 / 864.0, 1.0 / 2835.0]),
            polynomial(eta, &[-1.0 / 540.0, -1.0 / 288.0, 1.0 / 378.0]),
            polynomial(eta, &[25.0 / 6048.0, -139.0 / 51840.0]),
        ]
    } else {
        let over_eta = 1.0 / eta;
        let over_mu = 1.0 / excess;
        [
            over_mu - over_eta,
            over_eta * over_eta.squared() - polynomial(over_mu, &[0.0, 1.0 / 12.0, 1.0, 1.0]),
            polynomial(over_mu, &[0.0, 1.0 / 288.0, 1.0 / 12.0, 25.0 / 12.0, 5.0, 3.0])
                - 3.0 * over_eta * over_eta.squared().squared(),
        ]
    };
    let correction = libm::exp(-shape * half_square) / Real::sqrt(core::f64::consts::TAU * shape)
        * polynomial(1.0 / shape, &coefficients);
    let normal = 0.5 * libm::erfc(Real::sqrt(shape * half_square));
    if excess >= 0.0 {
        let upper = Real::max(normal + correction, 0.0);
        GammaTails { lower: 1.0 - upper, upper }
    } else {
        let lower = Real::max(normal - correction, 0.0);
        GammaTails { lower, upper: 1.0 - lower }
    }
}

/// `coefficients` start with the constant.
fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |rest, coefficient| coefficient + x * rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a whole shape, a gamma tail is a Poisson sum.
    #[test]
    fn whole_shapes_give_poisson_sums() {
        for shape in [1, 2, 7, 29, 30, 31, 200, 5000] {
            for excess in [-0.6, -0.2, -0.051, -0.049, -1e-4, 0.0, 0.01, 0.049, 0.051, 0.3, 2.0, 9.0] {
                let x = f64::from(shape) * (1.0 + excess);
                let poisson = |count: i32| {
                    libm::exp(f64::from(count) * libm::log(x) - x - libm::lgamma(f64::from(count + 1)))
                };
                let found = tails(shape.into(), excess);
                let upper: f64 = (0..shape).map(poisson).sum();
                let lower: f64 = (shape..12 * shape + 200).map(poisson).sum();
                for (found, expected) in [(found.upper, upper), (found.lower, lower)] {
                    assert!((found - expected).abs() <= 1e-7 * expected + 1e-300, "{shape} {excess}");
                }
            }
        }
    }

    #[test]
    fn half_a_shape_gives_the_error_function() {
        for x in [0.01, 1.0, 1.5, 1.6, 30.0] {
            let expected = libm::erfc(libm::sqrt(x));
            assert!((tails(0.5, 2.0 * x - 1.0).upper / expected - 1.0).abs() < 1e-11);
        }
    }
}
