//! A variable's means if the numeric covariates multiply its rate.
//!
//! This is a Poisson regression with a rate for each class, which has a closed form and is profiled out.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};

use super::design::Design;

/// The precision of a normal prior on each slope, which keeps those of a rare variable finite.
const PRIOR: f64 = 0.25;
const MOST_STEPS: usize = 40;
/// Newton's method stops when a step would gain less log-likelihood than this.
const SMALLEST_GAIN: f64 = 1e-4;

struct Counts<'a> {
    design: &'a Design,
    /// The total of each class.
    totals: Vec<f64>,
    /// The sum of the counts times each feature.
    moments: Col<f64>,
}

/// The means for the `counts` of some units, the others of which have 0.
pub fn means(design: &Design, counts: &[(usize, f64)]) -> Vec<f64> {
    let mut totals = vec![0.0; design.class_count];
    counts.iter().for_each(|&(unit, count)| totals[design.classes[unit]] += count);
    let moment =
        |feature: usize| counts.iter().map(|&(unit, count)| count * design.features[feature][unit]).sum();
    let counts = Counts { design, totals, moments: Col::from_fn(design.features.len(), moment) };
    let mut slopes = Col::zeros(design.features.len());
    let (mut means, mut likelihood) = counts.at(&slopes);
    let mut step = counts.newton_step(&slopes, &means);
    for _ in 0..MOST_STEPS {
        let Some((change, gain)) = step.filter(|step| step.1 > SMALLEST_GAIN) else { break };
        let moved = &slopes + &change;
        let (new_means, new_likelihood) = counts.at(&moved);
        step = if new_likelihood >= likelihood {
            (slopes, means, likelihood) = (moved, new_means, new_likelihood);
            counts.newton_step(&slopes, &means)
        } else {
            Some((change * 0.25, gain * 0.25))
        };
    }
    means
}

impl Counts<'_> {
    /// The means and the log-likelihood at these `slopes`.
    fn at(&self, slopes: &Col<f64>) -> (Vec<f64>, f64) {
        let Design { features, sizes, classes, .. } = self.design;
        let mut means = vec![0.0; sizes.len()];
        for (feature, slope) in features.iter().zip(slopes.iter()) {
            means.iter_mut().zip(feature).for_each(|(sum, value)| *sum += slope * value);
        }
        let mut sums = vec![0.0; self.totals.len()];
        for (mean, (size, &class)) in means.iter_mut().zip(sizes.iter().zip(classes)) {
            *mean = size * libm::exp(*mean);
            sums[class] += *mean;
        }
        let rates: Vec<f64> = self.totals.iter().zip(&sums).map(|(total, sum)| total / sum).collect();
        means.iter_mut().zip(classes).for_each(|(mean, &class)| *mean *= rates[class]);
        let of_classes: f64 = self.totals.iter().zip(&sums).map(|(total, &sum)| total * libm::log(sum)).sum();
        (means, self.moments.transpose() * slopes - of_classes - 0.5 * PRIOR * slopes.squared_norm_l2())
    }

    /// The change in the `slopes`, and what it should gain.
    fn newton_step(&self, slopes: &Col<f64>, means: &[f64]) -> Option<(Col<f64>, f64)> {
        let Design { features, classes, .. } = self.design;
        let count = features.len();
        let mut by_class = Mat::<f64>::zeros(self.totals.len(), count);
        let mut information = Mat::<f64>::identity(count, count) * PRIOR;
        for (first, feature) in features.iter().enumerate() {
            let weighted: Vec<f64> = feature.iter().zip(means).map(|(value, mean)| value * mean).collect();
            let sums = by_class.col_as_slice_mut(first);
            weighted.iter().zip(classes).for_each(|(value, &class)| sums[class] += value);
            for (second, other) in features[..=first].iter().enumerate() {
                let of_classes = self.totals.iter().enumerate().filter(|class| *class.1 > 0.0);
                let explained: f64 = of_classes
                    .map(|(class, total)| by_class[(class, first)] * by_class[(class, second)] / total)
                    .sum();
                information[(first, second)] += crate::data::dot(&weighted, other) - explained;
            }
        }
        let gradient =
            Col::from_fn(count, |at| self.moments[at] - by_class.col(at).sum() - PRIOR * slopes[at]);
        let change = information.llt(Side::Lower).ok()?.solve(&gradient);
        let gain = 0.5 * (gradient.transpose() * &change);
        Some((change, gain))
    }
}
