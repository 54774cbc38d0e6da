//! What decides how far the null of a lag is from normal.

use moranspec_core::local::Neighbourhood;
use moranspec_core::sums::Spread;

/// A lag of k values has their skewness over the root of k, and their excess kurtosis over k.
#[derive(Clone, Copy, Debug)]
pub struct LagShape {
    /// Of the values.
    pub skewness: f64,
    /// Of the values.
    pub excess_kurtosis: f64,
    /// The harmonic mean of k over the units that have neighbours.
    pub neighbours: f64,
}

impl LagShape {
    /// Of centred `values`, in which NaN is passed over, and of the `rows` of their weights.
    pub fn of(values: &[f64], spread: &Spread<f64>, rows: &[Neighbourhood<f64>]) -> Self {
        let present = values.iter().filter(|value| !value.is_nan());
        let counts = rows.iter().map(Neighbourhood::effective_neighbours).filter(|&count| count > 0.0);
        let (linked, inverses) =
            counts.fold((0.0, 0.0), |(linked, sum), count| (linked + 1.0, sum + 1.0 / count));
        Self {
            skewness: spread.skewness(present.map(|value| value.powi(3)).sum()),
            excess_kurtosis: spread.kurtosis(spread.count as f64) - 3.0,
            neighbours: linked / inverses,
        }
    }
}
