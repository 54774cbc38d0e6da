//! The exact tail, by inverting the cumulant function along a line through its saddle.

use core::f64::consts::PI;

use moranspec_core::Real;
use moranspec_core::inference::{Alternative, Tail};

use super::Eigenvalue;
use super::saddlepoint::{Derivatives, minimise};
use super::spectrum::{ends, total};

/// The relative change at which halving the step stops.
const CONVERGED: f64 = 1e-10;
/// A million equal eigenvalues, which make the integrand oscillate, need about ten halvings.
const MOST_HALVINGS: u32 = 13;
/// The integrand, which starts at 1, is cut off below this.
pub(super) const NEGLIGIBLE: f64 = 1e-14;

/// The probability of one tail, as a logarithm so that it cannot underflow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogTail {
    /// Which tail it is.
    pub side: Tail,
    /// The natural logarithm of its probability.
    pub log: f64,
}

impl LogTail {
    /// The p-value, where `Greater` means the upper tail.
    pub fn p_value(self, alternative: Alternative) -> f64 {
        self.side.orient(alternative).choose(libm::exp(self.log), -libm::expm1(self.log))
    }
}

/// The tail from `observed` away from the mean, to a relative error of about 1e-10 however small.
///
/// It is the integral over u > 0 of `Re[exp K(t + iu) / (t + iu)] / π` for any t > 0 at which K exists.
/// With t at the minimum along the real axis, nothing cancels. Some 100 passes over `spectrum` suffice.
///
/// ```
/// use moranspec_core::inference::Alternative;
/// use moranspec_engine::inference::distributions::ratio::{Eigenvalue, exact_tail};
///
/// // With the eigenvalues 0, 0, 1 and 1 the ratio is uniform.
/// let spectrum = [0.0, 1.0].map(|value| Eigenvalue { value, multiplicity: 2.0 });
/// assert!((exact_tail(&spectrum, 0.9).p_value(Alternative::Greater) - 0.1).abs() < 1e-10);
/// ```
pub fn exact_tail(spectrum: &[Eigenvalue], observed: f64) -> LogTail {
    let side = if total(spectrum, |value| value - observed) <= 0.0 { Tail::Upper } else { Tail::Lower };
    let factor = |value: f64| if side == Tail::Upper { value - observed } else { observed - value };
    let greatest = ends(spectrum).map(factor).into_iter().fold(0.0, f64::max);
    if greatest == 0.0 {
        return LogTail { side, log: f64::NEG_INFINITY };
    }
    let derivatives = |at: f64| {
        let Derivatives { first, second } = Derivatives::of(spectrum, factor, at);
        Derivatives { first: first - 1.0 / at, second: second + 1.0 / at.squared() }
    };
    let (saddle, _) = minimise(0.0, 0.25 / greatest, 0.5 / greatest, &derivatives);
    let width = 1.0 / libm::sqrt(derivatives(saddle).second);
    // With u = width × sinh(v), a tail that falls like a power of u falls exponentially.
    let wave = |v: f64| {
        let u = width * libm::sinh(v);
        let slope = |value| 2.0 * u * factor(value) / (1.0 - 2.0 * saddle * factor(value));
        let decay = 0.25 * total(spectrum, |value| libm::log1p(slope(value).squared()));
        Wave {
            amplitude: libm::cosh(v) * libm::exp(-decay) / libm::hypot(1.0, u / saddle),
            phase: 0.5 * total(spectrum, |value| libm::atan(slope(value))) - libm::atan(u / saddle),
        }
    };
    let peak = -0.5 * total(spectrum, |value| libm::log1p(-2.0 * saddle * factor(value)));
    LogTail { side, log: (peak + libm::log(width / saddle * integral(wave) / PI)).min(0.0) }
}

struct Wave {
    amplitude: f64,
    phase: f64,
}

/// The integral from 0 of an even `wave` that starts at 1, by the trapezoid rule, which converges
/// geometrically for such smooth functions.
fn integral(wave: impl Fn(f64) -> Wave) -> f64 {
    let sum_from = |start: f64, step: f64| -> f64 {
        let waves = (0..).map(|index: u32| wave(start + step * f64::from(index)));
        let waves = waves.take_while(|wave| wave.amplitude > NEGLIGIBLE);
        waves.map(|wave| wave.amplitude * libm::cos(wave.phase)).sum()
    };
    let mut step = 0.25;
    let mut estimate = step * (0.5 + sum_from(step, step));
    for _ in 0..MOST_HALVINGS {
        let change = 0.5 * (step * sum_from(0.5 * step, step) - estimate);
        estimate += change;
        step *= 0.5;
        if change.abs() <= CONVERGED * estimate {
            break;
        }
    }
    estimate
}

#[cfg(test)]
mod tests {
    use super::super::saddlepoint;
    use super::*;

    fn two_values(low: f64, high: f64) -> [Eigenvalue; 2] {
        [Eigenvalue { value: 0.0, multiplicity: low }, Eigenvalue { value: 1.0, multiplicity: high }]
    }

    #[test]
    fn the_tails_of_beta_distributions_are_exact_however_small() {
        for zeros in [1.0, 2.0, 7.0, 500.0, 1e6] {
            for observed in [1e-7, 1e-3, 0.2, 0.9, 0.999] {
                let wanted = 0.5 * zeros * libm::log1p(-observed);
                let tail = exact_tail(&two_values(zeros, 2.0), observed);
                let upper =
                    if tail.side == Tail::Upper { tail.log } else { libm::log1p(-libm::exp(tail.log)) };
                assert!((upper / wanted - 1.0).abs() < 1e-8, "{zeros} {observed} {upper} {wanted}");
            }
        }
        assert_eq!(exact_tail(&two_values(3.0, 2.0), 1.0).p_value(Alternative::Greater), 0.0);
    }

    #[test]
    fn the_saddlepoint_follows_the_exact_tail_and_is_smooth_at_the_mean() {
        let spectrum = two_values(60.0, 20.0);
        for observed in [0.01, 0.2, 0.25 - 1e-5, 0.25, 0.25 + 1e-9, 0.4, 0.95] {
            let exact = exact_tail(&spectrum, observed).p_value(Alternative::TwoSided);
            let close = Alternative::TwoSided.normal_p_value(saddlepoint(&spectrum, observed).z);
            assert!((close / exact - 1.0).abs() < 0.01, "{observed} {close} {exact}");
        }
    }
}
