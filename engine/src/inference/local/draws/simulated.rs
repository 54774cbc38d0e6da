use moranspec_core::Real;
use moranspec_core::inference::Moments;
use moranspec_core::permutation::Tally;

/// The first four moments of simulated values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SimulatedMoments {
    /// The mean and the sample variance.
    pub moments: Moments<f64>,
    /// The skewness; NaN if the values are all equal.
    pub skewness: f64,
    /// The kurtosis less 3; NaN if the values are all equal.
    pub excess_kurtosis: f64,
}

/// The simulated null distribution of a local statistic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Simulated {
    /// How the replicates fell around the observed value.
    pub tally: Tally,
    /// A value near their mean, so that the power sums do not cancel.
    pub origin: f64,
    /// The sums of the first four powers of the replicates' deviations from `origin`.
    pub powers: [f64; 4],
}

impl Simulated {
    /// No replicates yet.
    pub fn around(origin: f64) -> Self {
        Self { tally: Tally::default(), origin, powers: [0.0; 4] }
    }

    /// The distribution of `factor × statistic + offset`.
    pub fn mapped(self, factor: f64, offset: f64) -> Self {
        let draws = self.tally.draws;
        let tally = match factor {
            0.0 => Tally { draws, at_least: draws, at_most: draws },
            ..0.0 => self.tally.reversed(),
            _ => self.tally,
        };
        let [first, second, third, fourth] = self.powers;
        let square = factor * factor;
        let powers = [first * factor, second * square, third * square * factor, fourth * square * square];
        Self { tally, origin: factor * self.origin + offset, powers }
    }

    /// The moments of the replicates.
    pub fn summary(&self) -> SimulatedMoments {
        let draws = f64::from(self.tally.draws);
        let [shift, second, third, fourth] = self.powers.map(|sum| sum / draws);
        let is_all_ties = self.tally.at_least.min(self.tally.at_most) == self.tally.draws;
        let variance = if draws < 2.0 {
            f64::NAN
        } else if is_all_ties {
            0.0
        } else {
            (second - shift * shift) * draws / (draws - 1.0)
        };
        let moments = Moments::cleaned(self.origin + shift, variance, second);
        let variance = if moments.variance > 0.0 { moments.variance } else { f64::NAN };
        let fourth = fourth - shift * (4.0 * third - shift * (6.0 * second - 3.0 * shift * shift));
        let third = third - shift * (3.0 * second - 2.0 * shift * shift);
        SimulatedMoments {
            moments,
            skewness: third / (variance * Real::sqrt(variance)),
            excess_kurtosis: fourth / (variance * variance) - 3.0,
        }
    }
}
