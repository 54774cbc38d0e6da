//! Moran's I for regions of unequal size (Bavaud 2013, Journal of Geographical Systems 15).
//!
//! Regions have sizes `f` that sum to 1. An exchange matrix E is symmetric and non-negative with
//! row sums `f`. Its `N = n - 1` modes have eigenvalues `θ`, and the data have a coefficient `h` on
//! each. Under the null, values are independent with variances proportional to `1 / f`.

use moranspec_core::inference::Moments;
use moranspec_core::{Error, Real};

/// The weighted scores of one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scores {
    /// Moran's I.
    pub moran: f64,
    /// Geary's c.
    pub geary: f64,
}

impl Scores {
    /// From the local and the ordinary weighted variance.
    pub fn new(local_variance: f64, variance: f64) -> Self {
        let geary = local_variance / variance;
        Self { moran: 1.0 - geary, geary }
    }
}

/// `Σ θ h² / Σ h²` over `(θ, h²)` pairs, which is I.
#[inline]
pub fn modal_score(modes: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut weighted = 0.0;
    let mut total = 0.0;
    for (value, energy) in modes {
        weighted += value * energy;
        total += energy;
    }
    weighted / total
}

/// The eigenvalue of the diffusion at `time` that belongs to an eigenvalue `rate` of minus its generator.
pub fn diffused(rate: f64, time: f64) -> f64 {
    libm::exp(-time * rate)
}

/// The maximum-likelihood flow towards a region with this `attraction`, out of the flow `both_ways`
/// between it and a region with the `other`, under the quasi-symmetric model.
pub fn fitted_flow(both_ways: f64, attraction: f64, other: f64) -> f64 {
    both_ways * attraction / (attraction + other)
}

/// `s = N Σh⁴ / (Σh²)²`, from the dimension and the total `h²` of each eigenspace.
///
/// Within a repeated eigenvalue, `Σh⁴` depends on the basis, so its mean over all bases is taken.
pub fn concentration(eigenspaces: impl Iterator<Item = (usize, f64)> + Clone) -> f64 {
    let modes: usize = eigenspaces.clone().map(|(dimension, _)| dimension).sum();
    let total: f64 = eigenspaces.clone().map(|(_, energy)| energy).sum();
    let fourths =
        eigenspaces.map(|(dimension, energy)| (energy / total).squared() * 3.0 / ((dimension + 2) as f64));
    modes as f64 * fourths.sum::<f64>()
}

/// What the moments of I need to know about the eigenvalues.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eigenvalues {
    count: usize,
    mean: f64,
    /// The sum of squared deviations from the mean.
    scatter: f64,
}

impl Eigenvalues {
    /// From the eigenvalues themselves.
    pub fn of(values: &[f64]) -> Self {
        let mean = values.iter().copied().sum::<f64>() / values.len() as f64;
        Self {
            count: values.len(),
            mean,
            scatter: values.iter().map(|&value| (value - mean).squared()).sum(),
        }
    }

    /// From the traces of `G = I - F⁻¹E` and `G²`, which need no decomposition.
    pub fn from_traces(count: usize, trace: f64, trace_of_square: f64) -> Self {
        let scatter = trace_of_square - trace.squared() / count as f64;
        let scatter = if scatter > f64::NOISE * trace_of_square { scatter } else { 0.0 };
        Self { count, mean: 1.0 - trace / count as f64, scatter }
    }

    /// The exact moments of I over all permutations of the `h²` with this [`concentration`]
    /// (eqs. 12 and 13). Without it, those for normal data (eq. 14).
    pub fn moments(&self, concentration: Option<f64>) -> Result<Moments<f64>, Error> {
        Error::unless_enough(3, self.count + 1)?;
        let modes = self.count as f64;
        let excess = concentration.unwrap_or(3.0 * modes / (modes + 2.0)) - 1.0;
        let variance = excess * self.scatter / (modes * (modes - 1.0));
        if excess <= f64::NOISE || variance <= 0.0 {
            return Err(Error::Untestable);
        }
        Ok(Moments { expectation: self.mean, variance })
    }
}

/// How far data depart from a variance that is proportional to `1 / f`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SizeTrend {
    /// The variance times the size in the larger regions, over that in the smaller: about 1 under
    /// the null. The geometric mean parts the two.
    pub ratio: f64,
    /// The score test that it grows with the logarithm of size (Cook and Weisberg 1983, Biometrika 70).
    pub z: f64,
}

impl SizeTrend {
    /// From the `sizes` and the `deviations` from the weighted mean. NaN if the sizes are equal.
    pub fn of(sizes: &[f64], deviations: &[f64]) -> Self {
        let mean_log = sizes.iter().map(|&size| libm::log(size)).sum::<f64>() / sizes.len() as f64;
        let mut smaller = RunningMean::default();
        let mut larger = RunningMean::default();
        let mut products = 0.0;
        let mut log_squares = 0.0;
        for (&size, deviation) in sizes.iter().zip(deviations) {
            // A large region pulls the mean towards itself, which `1 - size` undoes.
            let scaled = size * deviation.squared() / Real::max(1.0 - size, f64::EPSILON);
            let log = libm::log(size) - mean_log;
            if log > 0.0 { &mut larger } else { &mut smaller }.add(scaled);
            products += log * scaled;
            log_squares += log.squared();
        }
        if log_squares <= f64::NOISE {
            return Self { ratio: f64::NAN, z: f64::NAN };
        }
        let overall = (smaller.sum + larger.sum) / sizes.len() as f64;
        Self {
            ratio: larger.sum / larger.count / (smaller.sum / smaller.count),
            z: products / overall / Real::sqrt(2.0 * log_squares),
        }
    }
}

#[derive(Default)]
struct RunningMean {
    sum: f64,
    count: f64,
}

impl RunningMean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1.0;
    }
}
