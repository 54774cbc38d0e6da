//! The standardised rates that each unit could have had, given its population.
//!
//! Rates of small counts cannot be shuffled: with few expected cases, one has a short lower tail and a long
//! upper one. So each count is first turned into its quantile under a negative binomial model for its own
//! population. A draw takes the quantile of any unit, and turns it into a count for the population at
//! hand. This is the PIT-trap bootstrap (Warton, Thibaut and Wang 2017, PLoS ONE 12, e0181790). For rare
//! cases it is nearly the fitted model, and for common ones nearly a shuffle, so it holds also where risks
//! vary more wildly than the model has them.

use std::iter::once;

use super::rates::Risks;
use crate::data::Interval;
use crate::inference::distributions::alias::Alias;
use crate::inference::distributions::counts::Counts;
use crate::inference::local::UnitDistributions;
use crate::runtime::{Stream, memory};
use crate::{Result, Run};

/// Units share a distribution if their expected cases differ by no more than this share of themselves,
/// and of their standard deviation.
const ALIKE: f64 = 0.02;
/// Quantiles this near to 0 or 1 are not told apart.
const EDGE: f64 = 1e-9;
/// What the bins of one distribution take.
const BYTES_PER_CLASS: f64 = 8e3;

/// The counts of units with about the same population.
struct Class {
    /// The first count of each bin, and the number of its counts.
    bins: Vec<(f64, f64)>,
    chances: Alias,
}

impl Class {
    /// The counts that the `quantiles` give under this `model`. The outermost quantiles give at least as
    /// extreme counts as were `observed`, or the neighbours of one outlier would all be significant.
    fn new(model: &Counts, quantiles: &Quantiles, observed: Interval) -> Self {
        let inner = model.below.iter().map(|quantile| quantile.clamp(EDGE, 1.0 - EDGE));
        let below: Vec<f64> =
            once(0.0).chain(inner).chain([1.0]).map(|quantile| quantiles.share_below(quantile)).collect();
        let chances: Vec<f64> = below.windows(2).map(|ends| (ends[1] - ends[0]).max(0.0)).collect();
        let count_at =
            |quantile: f64| model.starts[model.below.partition_point(|&below| below <= quantile) - 1];
        let bins = once((count_at(EDGE).min(observed.lower), 1.0))
            .chain(model.starts.windows(2).map(|ends| (ends[0], ends[1] - ends[0])))
            .chain([(count_at(1.0 - EDGE).max(observed.upper), 1.0)]);
        Self { bins: bins.collect(), chances: Alias::new(&chances) }
    }
}

/// A distribution of standardised rates for each unit.
pub struct CaseCounts<'a> {
    risks: Risks,
    populations: &'a [f64],
    classes: Vec<Class>,
    class_of: Vec<u32>,
}

impl<'a> CaseCounts<'a> {
    /// For `cases` in `populations` with these `risks`.
    pub fn new(run: &Run, cases: &[f64], populations: &'a [f64], risks: Risks) -> Result<Self> {
        let dispersion = risks.variance / risks.mean / risks.mean;
        let (means, class_of) = classes_of(populations, risks.mean, dispersion);
        memory::require(BYTES_PER_CLASS * means.len() as f64, "The distributions of the cases")?;
        // An event that happens at most once varies less than a Poisson count, and the more so the likelier
        // it is. Quantiles that all units share cannot make up for that.
        let is_event = cases.iter().all(|&count| count == 0.0 || count == 1.0);
        let model =
            |mean: f64| if is_event { Counts::zero_or_one(mean) } else { Counts::new(mean, dispersion) };
        let fit = |&mean: &f64| run.check().map(|()| model(mean));
        let models: Vec<Counts> = means.iter().map(fit).collect::<Result<_>>()?;
        let quantiles = Quantiles::new(cases.iter().zip(&class_of).map(|(&count, &class)| {
            [count, count + 1.0].map(|count| models[class as usize].chance_below(count))
        }));
        let mut observed = vec![Interval { lower: f64::MAX, upper: 0.0 }; models.len()];
        for (&count, &class) in cases.iter().zip(&class_of) {
            let Interval { lower, upper } = observed[class as usize];
            observed[class as usize] = Interval { lower: lower.min(count), upper: upper.max(count) };
        }
        let classes =
            models.iter().zip(observed).map(|(model, observed)| Class::new(model, &quantiles, observed));
        Ok(Self { risks, populations, classes: classes.collect(), class_of })
    }
}

/// The expected cases of each class, and the class of each unit.
fn classes_of(populations: &[f64], risk: f64, dispersion: f64) -> (Vec<f64>, Vec<u32>) {
    let mut order: Vec<usize> = (0..populations.len()).collect();
    order.sort_unstable_by(|&a, &b| populations[a].total_cmp(&populations[b]));
    let mut means = Vec::new();
    let mut class_of = vec![0; populations.len()];
    let mut rest = &order[..];
    while let Some(&first) = rest.first() {
        let least = risk * populations[first];
        let most = least + ALIKE * least.min((least + dispersion * least * least).sqrt());
        let members;
        (members, rest) = rest.split_at(rest.partition_point(|&unit| risk * populations[unit] <= most));
        members.iter().for_each(|&unit| class_of[unit] = means.len() as u32);
        means.push(risk * populations[members[members.len() / 2]]);
    }
    (means, class_of)
}

/// The distribution of a point that is drawn evenly from one of some intervals within 0 and 1.
struct Quantiles {
    /// Their ends, rising.
    knots: Vec<f64>,
    /// The share that lies below each knot, times the number of intervals.
    below: Vec<f64>,
}

impl Quantiles {
    fn new(intervals: impl Iterator<Item = [f64; 2]>) -> Self {
        // At each end of an interval, the density changes by one over its width.
        let mut changes: Vec<(f64, f64)> = Vec::new();
        for [low, high] in intervals {
            let low = low.min(1.0 - EDGE);
            let high = high.max(low + EDGE).min(1.0);
            changes.extend([(low, (high - low).recip()), (high, -(high - low).recip())]);
        }
        changes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut knots = vec![0.0];
        let mut below = vec![0.0];
        let mut density = 0.0_f64;
        for (knot, change) in changes {
            below.push(below[below.len() - 1] + density.max(0.0) * (knot - knots[knots.len() - 1]));
            knots.push(knot);
            density += change;
        }
        Self { knots, below }
    }

    fn share_below(&self, quantile: f64) -> f64 {
        let next = self.knots.partition_point(|&knot| knot <= quantile);
        let Some(&knot) = self.knots.get(next) else { return self.below[next - 1] };
        let share = (quantile - self.knots[next - 1]) / (knot - self.knots[next - 1]);
        self.below[next - 1] + share * (self.below[next] - self.below[next - 1])
    }
}

impl UnitDistributions for CaseCounts<'_> {
    fn draw(&self, unit: usize, shared: &mut Stream, values: &mut [f64]) {
        let Class { bins, chances } = &self.classes[self.class_of[unit] as usize];
        // A copy stays in registers.
        let mut stream = shared.clone();
        values.fill_with(|| {
            let word = stream.word();
            let (first, width) = bins[chances.pick(word)];
            first + (f64::from(word as u16) / 65536.0 * width) as i64 as f64
        });
        *shared = stream;
        self.risks.standardise(values, self.populations[unit]);
    }
}
