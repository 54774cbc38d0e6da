//! A variable over regions of unequal size.

use crate::Result;
use crate::data::{Variable, dot};
use crate::runtime::{Lanes, Wide, vectorised};
use crate::weights::{Graph, Weights};

/// Values centred on their weighted mean.
pub(super) struct Weighted {
    pub centred: Vec<f64>,
    /// The factor by which they were scaled.
    pub scale: f64,
    /// The weighted variance, after scaling.
    pub variance: f64,
    /// The skewness of the values, each of which counts once.
    pub skewness: f64,
}

impl Weighted {
    /// Centres `values` for regions of these `sizes`.
    pub fn new(values: &[f64], sizes: &[f64]) -> Result<Self> {
        let Variable { values: mut centred, summary } = Variable::centred(values, sizes.len())?;
        let skewness = summary.spread.skewness(centred.iter().map(|value| value.powi(3)).sum());
        let mean = dot(&centred, sizes);
        centred.iter_mut().for_each(|value| *value -= mean);
        let variance = centred.iter().zip(sizes).map(|(value, size)| size * value * value).sum();
        Ok(Self { centred, scale: summary.measure.scale(), variance, skewness })
    }

    /// The share of the values that equal the least, or the greatest if more do.
    pub fn share_at_one_end(&self) -> f64 {
        let tied_with = |end: fn(f64, f64) -> f64| {
            let end = self.centred.iter().copied().reduce(end);
            self.centred.iter().filter(|&&value| Some(value) == end).count()
        };
        tied_with(f64::min).max(tied_with(f64::max)) as f64 / self.centred.len() as f64
    }

    /// Each deviation times the root of its region's size, which under the null has the same
    /// variance everywhere.
    pub fn size_scaled(&self, sizes: &[f64]) -> Vec<f64> {
        self.centred.iter().zip(sizes).map(|(value, size)| value * size.sqrt()).collect()
    }

    /// Geary's c of several variables, one in each lane of `values`, from the entries of the exchange matrix.
    pub fn geary_in_lanes(values: &[Wide], sizes: &[f64], exchange: &Graph) -> Wide {
        vectorised(
            #[inline(always)]
            || {
                let mut mean = Wide::splat(0.0);
                for (&value, &size) in values.iter().zip(sizes) {
                    mean += value * Wide::splat(size);
                }
                let mut variance = Wide::splat(0.0);
                let mut local = Wide::splat(0.0);
                for (unit, (&value, &size)) in values.iter().zip(sizes).enumerate() {
                    variance += (value - mean) * (value - mean) * Wide::splat(size);
                    for (other, entry) in exchange.row(unit).take_while(|link| link.0 < unit) {
                        local += (value - values[other]) * (value - values[other]) * Wide::splat(entry);
                    }
                }
                local.zip(variance, |local, variance| if local > 0.0 { local / variance } else { f64::NAN })
            },
        )
    }

    /// The local covariance with `other`, from the entries of the exchange matrix.
    pub fn local_covariance(&self, other: &Self, exchange: &Graph) -> f64 {
        let x = &self.centred;
        let y = &other.centred;
        let row =
            |i: usize| exchange.row(i).map(|(j, entry)| entry * (x[i] - x[j]) * (y[i] - y[j])).sum::<f64>();
        0.5 * (0..exchange.len()).map(row).sum::<f64>()
    }
}
