//! The ratios of Griffith's power method, and the curve of his Conjecture 3.1 through them.

use super::line_search::line_search;
use crate::data::dot;

/// The fit of `limit + alternation (-1)^t + amplitude exp(-rate t)` to the ratio at step t, from 0.
#[derive(Clone, Copy, Debug)]
pub struct RatioCurve {
    /// The mean of the two limits, which is the largest eigenvalue if the ratios do not alternate.
    pub limit: f64,
    /// Half their difference.
    pub alternation: f64,
    /// The size of the part that dies away.
    pub amplitude: f64,
    /// How quickly it does.
    pub rate: f64,
}

impl RatioCurve {
    /// Fits all but the first tenth of two or more `ratios`.
    pub fn fit(ratios: &[f64]) -> Self {
        let first = ratios.len() / 10;
        let kept = &ratios[first..];
        // Even and odd steps each have a level of their own.
        let level = |values: &[f64], parity: usize| {
            let own = || values.iter().skip((first + parity) % 2).step_by(2);
            own().sum::<f64>() / own().count() as f64
        };
        let centred = |values: &[f64]| -> Vec<f64> {
            let levels = [0, 1].map(|parity| level(values, parity));
            values.iter().zip(first..).map(|(value, step)| value - levels[step % 2]).collect()
        };
        let observed = centred(kept);
        let at_rate = |log_rate: f64| {
            let rate = log_rate.exp();
            let decay: Vec<f64> = (0..kept.len()).map(|step| (-rate * step as f64).exp()).collect();
            let varying = centred(&decay);
            let slope = dot(&varying, &observed) / dot(&varying, &varying).max(f64::MIN_POSITIVE);
            let [even, odd] = [0, 1].map(|parity| level(kept, parity) - slope * level(&decay, parity));
            let amplitude = if slope == 0.0 { 0.0 } else { slope * (rate * first as f64).exp() };
            let error =
                observed.iter().zip(&varying).map(|(value, part)| (value - slope * part).powi(2)).sum();
            (Self { limit: even.midpoint(odd), alternation: 0.5 * (even - odd), amplitude, rate }, error)
        };
        at_rate(line_search(&|log_rate| at_rate(log_rate).1).point).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_of_that_form_is_recovered() {
        let ratio = |step: i32| 3.0 + 0.2 * (-1.0_f64).powi(step) - 0.7 * (-0.05 * f64::from(step)).exp();
        let curve = RatioCurve::fit(&(0..130).map(ratio).collect::<Vec<_>>());
        let found = [curve.limit, curve.alternation, curve.amplitude, curve.rate];
        found
            .iter()
            .zip([3.0, 0.2, -0.7, 0.05])
            .for_each(|(found, given)| assert!((found - given).abs() < 1e-5));
    }
}
