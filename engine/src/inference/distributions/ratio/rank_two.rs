//! The local I of residuals, whose matrix has at most two eigenvalues that are not 0.

use core::f64::consts::FRAC_2_PI;

use moranspec_core::Real;
use moranspec_core::inference::Tail;

use super::exact::NEGLIGIBLE;
use super::{Eigenvalue, LogTail};

/// The spectrum of `(ab' + ba') / 2`, for vectors a and b.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RankTwo {
    low: f64,
    high: f64,
    zeros: usize,
}

impl RankTwo {
    /// From the `product` a'b and the product of the two `lengths`, in three or more `dimensions`.
    pub fn new(product: f64, lengths: f64, dimensions: usize) -> Self {
        Self {
            low: (0.5 * (product - lengths)).min(0.0),
            high: (0.5 * (product + lengths)).max(0.0),
            zeros: dimensions.saturating_sub(2),
        }
    }

    /// The eigenvalues, rising.
    pub fn spectrum(&self) -> [Eigenvalue; 3] {
        [(self.low, 1), (0.0, self.zeros), (self.high, 1)]
            .map(|(value, count)| Eigenvalue { value, multiplicity: count as f64 })
    }

    /// The tail from `observed` away from 0, as [`exact_tail`](super::exact_tail) gives it, in about
    /// 20 steps whatever the dimension.
    ///
    /// The ratio is `B g`, where `g = high cos²θ + low sin²θ` with θ uniform, and B exceeds x with
    /// probability `(1 - x)^(zeros / 2)`. The integral over θ is taken with `sin θ` proportional to `tanh v`.
    pub fn exact_tail(&self, observed: f64) -> LogTail {
        let side = if observed >= 0.0 { Tail::Upper } else { Tail::Lower };
        let (near, far) = if side == Tail::Upper { (self.high, -self.low) } else { (-self.low, self.high) };
        let share = observed.abs() / near;
        if near == 0.0 || share >= 1.0 {
            return LogTail { side, log: f64::NEG_INFINITY };
        }
        let power = 0.5 * self.zeros as f64;
        // The squared tangent of the angle at which g falls to the observed value is 1 / this.
        let steepness = (far + observed.abs()) / (near - observed.abs());
        let height = |v: f64| {
            let squared_sinh = libm::sinh(v).squared();
            let squared_cosh = 1.0 + squared_sinh;
            libm::exp(-power * libm::log1p(share * squared_sinh))
                / libm::sqrt(squared_cosh * (1.0 + steepness * squared_cosh))
        };
        // The trapezoid rule is then good to 1e-10, for a broad integrand as for a narrow one.
        let step = 1.0 / libm::sqrt(30.0 + 3.0 * power * share);
        let peak = height(0.0);
        let heights = (1..).map(|index: u32| height(step * f64::from(index)));
        let sum = 0.5 * peak + heights.take_while(|&height| height > NEGLIGIBLE * peak).sum::<f64>();
        LogTail { side, log: (power * libm::log1p(-share) + libm::log(FRAC_2_PI * step * sum)).min(0.0) }
    }
}

#[cfg(test)]
mod tests {
    use moranspec_core::inference::Alternative;

    use super::super::exact_tail;
    use super::*;

    #[test]
    fn the_short_integral_equals_the_general_one() {
        for dimensions in [3, 10, 46, 2500] {
            for product in [-0.7, 0.0, 0.05] {
                let matrix = RankTwo::new(product, 1.0, dimensions);
                for observed in [-0.3, -1e-3, 0.0, 1e-6, 0.01, 0.14] {
                    let general = exact_tail(&matrix.spectrum(), observed).p_value(Alternative::TwoSided);
                    let short = matrix.exact_tail(observed).p_value(Alternative::TwoSided);
                    assert!((short - general).abs() <= 1e-8 * general, "{dimensions} {product} {observed}");
                }
            }
        }
    }
}
