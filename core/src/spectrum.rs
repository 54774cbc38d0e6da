//! Closed formulas about spectra, in `f64`.

/// The numbers between two ends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

impl Interval {
    /// From `-size` to `size`.
    pub fn either_way(size: f64) -> Self {
        Self { lower: -size, upper: size }
    }

    /// `[lower, upper]`.
    pub fn ends(self) -> [f64; 2] {
        [self.lower, self.upper]
    }

    /// The open interval of `rho` around 0 in which `I - rho W` is invertible, if this one spans
    /// the real eigenvalues of W.
    pub fn valid_rho(self) -> Self {
        Self {
            lower: if self.lower < 0.0 { 1.0 / self.lower } else { f64::NEG_INFINITY },
            upper: if self.upper > 0.0 { 1.0 / self.upper } else { f64::INFINITY },
        }
    }
}

/// [`Interval::valid_rho`] as `[lower, upper]`.
pub fn rho_interval(smallest: f64, largest: f64) -> [f64; 2] {
    Interval { lower: smallest, upper: largest }.valid_rho().ends()
}

/// The numbers of neighbours in a graph without islands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Degrees {
    /// The smallest.
    pub fewest: f64,
    /// The mean.
    pub mean: f64,
    /// The largest.
    pub most: f64,
}

/// Bounds on Moran's I for a binary symmetric adjacency matrix (Duchin, Murphy and Weighill 2023).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MoranBounds {
    /// With binary weights, from the eigenvalues.
    pub binary_by_eigenvalues: Interval,
    /// With binary weights, from the degrees alone.
    pub binary_by_degrees: Interval,
    /// With row-standardised weights, from the eigenvalues. The paper's lower bound of
    /// `λ_n / d_min` is false, and is not used.
    pub rows_by_eigenvalues: Interval,
    /// With row-standardised weights, from the degrees alone.
    pub rows_by_degrees: Interval,
}

impl MoranBounds {
    /// From the `degrees` and the span of the `eigenvalues` of the adjacency matrix.
    pub fn new(degrees: Degrees, eigenvalues: Interval) -> Self {
        let Degrees { fewest, mean, most } = degrees;
        Self {
            binary_by_eigenvalues: Interval {
                lower: eigenvalues.lower / mean,
                upper: eigenvalues.upper / mean,
            },
            binary_by_degrees: Interval::either_way(most / mean),
            rows_by_eigenvalues: Interval::either_way(eigenvalues.upper / fewest),
            rows_by_degrees: Interval::either_way(most / fewest),
        }
    }
}

/// The arguments of [`MoranBounds::new`] as arrays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Adjacency {
    /// The smallest, mean and largest degree.
    pub degrees: [f64; 3],
    /// The smallest and largest eigenvalue.
    pub eigenvalues: [f64; 2],
}

impl Adjacency {
    /// The four [`MoranBounds`] in order, each as `[lower, upper]`.
    pub fn moran_bounds(&self) -> [[f64; 2]; 4] {
        let [fewest, mean, most] = self.degrees;
        let [lower, upper] = self.eigenvalues;
        let bounds = MoranBounds::new(Degrees { fewest, mean, most }, Interval { lower, upper });
        [
            bounds.binary_by_eigenvalues,
            bounds.binary_by_degrees,
            bounds.rows_by_eigenvalues,
            bounds.rows_by_degrees,
        ]
        .map(Interval::ends)
    }
}

/// Fills `coefficients`, one for each non-constant graph Fourier mode from the smoothest, with a
/// unit vector that decays as `exp(-smoothness k)` (Yamada 2021).
pub fn smooth_coefficients(smoothness: f64, coefficients: &mut [f64]) {
    // Measuring from the largest term keeps every exponent at or below 0.
    let peak = if smoothness < 0.0 { coefficients.len() as f64 - 1.0 } else { 0.0 };
    for (mode, coefficient) in coefficients.iter_mut().enumerate() {
        *coefficient = libm::exp(-smoothness * (mode as f64 - peak));
    }
    let length = libm::sqrt(coefficients.iter().map(|value| value * value).sum());
    coefficients.iter_mut().for_each(|value| *value /= length);
}

/// The Dirichlet energy `√(x'Lx)`, from `Σ w_ij (x_i - x_j)²` over directed links.
pub fn energy(squared_differences: f64) -> f64 {
    libm::sqrt(0.5 * squared_differences)
}

/// What a bistochastic random walk Q has made of centred values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WalkStep {
    /// The share of the variance that is kept.
    pub variance: f64,
    /// The correlation with the start.
    pub correlation: f64,
    /// Moran's I with Q as the weights.
    pub statistic: f64,
}

/// Below this share of its variance a walk has mixed, and what is left is rounding error.
const MIXED: f64 = 1e-24;

impl WalkStep {
    /// From `x'x`, `x'u` and `u'u`, for the centred values `x` and `u = Q'x`.
    pub fn new(start: f64, between: f64, now: f64) -> Self {
        let variance = now / start;
        let correlation = if variance > MIXED { between / libm::sqrt(start * now) } else { f64::NAN };
        Self { variance, correlation, statistic: between / start }
    }
}

/// [`WalkStep::new`] as `[variance, correlation, statistic]`.
pub fn walk(start: f64, between: f64, now: f64) -> [f64; 3] {
    let step = WalkStep::new(start, between, now);
    [step.variance, step.correlation, step.statistic]
}
