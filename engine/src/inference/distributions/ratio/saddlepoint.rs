//! Barndorff-Nielsen's approximation, as Tiefelsdorf (2002) applies it to Moran's I.

use moranspec_core::Real;

use super::Eigenvalue;
use super::spectrum::{ends, total};

/// Nearer to 0 than this, `ln(u / r) / r` is lost in rounding and its limit is used.
const NEAR_MEAN: f64 = 1e-4;
/// The relative size of the step at which a search stops.
const CONVERGED: f64 = 1e-14;
/// Sequential steps for bisection alone.
const MOST_STEPS: u32 = 200;

/// The approximation and its parts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Saddlepoint {
    /// A standard normal deviate with nearly the tails of the observed value.
    pub z: f64,
    /// The point at which `K' = 0`.
    pub omega: f64,
    /// The signed root of `-2K` there.
    pub r: f64,
    /// `omega` times the root of `K''` there.
    pub u: f64,
    /// What is left of `K'` there.
    pub slope: f64,
    /// The steps that the search took.
    pub steps: u32,
}

/// The approximation at an `observed` ratio. At or beyond an end of the `spectrum`, it is infinite.
pub fn saddlepoint(spectrum: &[Eigenvalue], observed: f64) -> Saddlepoint {
    let [least, greatest] = ends(spectrum).map(|end| end - observed);
    if least >= 0.0 || greatest <= 0.0 {
        let far = if least >= 0.0 { f64::NEG_INFINITY } else { f64::INFINITY };
        return Saddlepoint { z: far, omega: far, r: far, u: far, ..Saddlepoint::default() };
    }
    let derivatives = |at: f64| Derivatives::of(spectrum, |value| value - observed, at);
    let (omega, steps) = minimise(0.5 / least, 0.0, 0.5 / greatest, &derivatives);
    let Derivatives { first, second } = derivatives(omega);
    // Adding `2 omega K'`, which is 0, makes every term positive.
    let deviance = total(spectrum, |value| {
        let tilt = 2.0 * omega * (value - observed);
        libm::log1p(-tilt) + tilt / (1.0 - tilt)
    });
    let r = libm::copysign(libm::sqrt(deviance.max(0.0)), omega);
    let u = omega * libm::sqrt(second);
    let correction = if r.abs() < NEAR_MEAN {
        let third = 8.0 * total(spectrum, |value| (value - observed).squared() * (value - observed));
        third / (6.0 * second * libm::sqrt(second))
    } else {
        libm::log(u / r) / r
    };
    Saddlepoint { z: r + correction, omega, r, u, slope: first, steps }
}

/// The first two derivatives of a convex function.
pub(super) struct Derivatives {
    pub first: f64,
    pub second: f64,
}

impl Derivatives {
    /// Those of K, where `factor` turns an eigenvalue into the factor of its χ².
    pub fn of(spectrum: &[Eigenvalue], factor: impl Fn(f64) -> f64, at: f64) -> Self {
        let tilted = |value| factor(value) / (1.0 - 2.0 * at * factor(value));
        Self {
            first: total(spectrum, tilted),
            second: 2.0 * total(spectrum, |value| tilted(value).squared()),
        }
    }
}

/// The minimum of a convex function between `low` and `high`, and the steps taken from `start`.
/// Newton's steps give way to bisection where they would leave the bracket.
pub(super) fn minimise(
    mut low: f64,
    start: f64,
    mut high: f64,
    derivatives: &dyn Fn(f64) -> Derivatives,
) -> (f64, u32) {
    let mut at = start;
    for steps in 1..MOST_STEPS {
        let Derivatives { first, second } = derivatives(at);
        let next = at - first / second;
        if (next - at).abs() <= CONVERGED * (at.abs() + 1.0 / libm::sqrt(second)) {
            return (next, steps);
        }
        (low, high) = if first > 0.0 { (low, at) } else { (at, high) };
        at = if low < next && next < high { next } else { 0.5 * (low + high) };
    }
    (at, MOST_STEPS)
}
