//! Poisson and negative binomial counts, in bins that are narrow beside their spread.

use libm::lgamma;

/// A bin is no wider than this share of its distance from 0, nor of the larger of the standard
/// deviation and its distance from the mean.
const FINENESS: f64 = 1.0 / 16.0;
/// Bins end where the chance of one falls below this.
const NEGLIGIBLE: f64 = 1e-13;
/// Beyond this size a negative binomial is a Poisson, to the digits that `lgamma` leaves.
const POISSON_SIZE: f64 = 1e7;

/// A distribution of counts, in which those of one bin are equally likely.
#[derive(Clone, Debug)]
pub struct Counts {
    /// The first count of each bin, and then the one after the last bin.
    pub starts: Vec<f64>,
    /// The chance of a count below each of the `starts`.
    pub below: Vec<f64>,
}

impl Counts {
    /// With this `mean`, and a variance of `mean + dispersion × mean²`.
    pub fn new(mean: f64, dispersion: f64) -> Self {
        let deviation = (mean + dispersion * mean * mean).sqrt();
        let size = dispersion.recip();
        // Up to a constant.
        let log_chance = |count: f64| {
            if size > POISSON_SIZE * mean.max(1.0) {
                count * libm::log(mean) - lgamma(count + 1.0)
            } else {
                lgamma(count + size) - lgamma(count + 1.0) - count * libm::log1p(size / mean)
            }
        };
        let at_mean = log_chance(mean.floor());
        // The lower tail is no longer than that of a normal distribution.
        let mut start = (mean - 8.0 * deviation).floor().max(0.0);
        let mut starts = vec![start];
        let mut below = vec![0.0];
        let mut total = 0.0;
        loop {
            let width = (FINENESS * start.min(deviation.max(start - mean))).floor().max(1.0);
            let chance = width * libm::exp(log_chance(start + 0.5 * (width - 1.0)) - at_mean);
            total += chance;
            start += width;
            starts.push(start);
            below.push(total);
            if start > mean && (chance <= NEGLIGIBLE * total || chance.is_nan()) {
                break;
            }
        }
        below.iter_mut().for_each(|chance| *chance /= total);
        Self { starts, below }
    }

    /// 0 or 1, with this `mean` as far as that is possible.
    pub fn zero_or_one(mean: f64) -> Self {
        Self { starts: vec![0.0, 1.0, 2.0], below: vec![0.0, 1.0 - mean.min(1.0), 1.0] }
    }

    /// The chance of a count below `count`, which rises in a straight line across each bin.
    pub fn chance_below(&self, count: f64) -> f64 {
        let bin = self.starts.partition_point(|&start| start <= count).clamp(1, self.starts.len() - 1) - 1;
        let share = ((count - self.starts[bin]) / (self.starts[bin + 1] - self.starts[bin])).clamp(0.0, 1.0);
        self.below[bin] + share * (self.below[bin + 1] - self.below[bin])
    }
}

#[cfg(test)]
mod tests {
    use super::Counts;

    #[test]
    fn the_chances_are_those_of_r() {
        // ppois(q, mean) and pnbinom(q, 1 / dispersion, mu = mean).
        let known = [
            (0.1, 0.0, 0.0, 0.904_837_4),
            (3.0, 0.0, 4.0, 0.815_263_2),
            (1e6, 0.0, 1_001_000.0, 0.841_465_7),
            (2.0, 1.0, 3.0, 0.802_469_1),
            (5000.0, 1.0, 9999.0, 0.864_637_6),
        ];
        for (mean, dispersion, count, chance) in known {
            let found = Counts::new(mean, dispersion).chance_below(count + 1.0);
            assert!((found - chance).abs() < 3e-4, "{found} for {chance}");
        }
    }
}
