//! Closed formulas about spectra, in `f64`.

/// The degrees and extreme eigenvalues of a binary symmetric adjacency matrix A, without islands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Adjacency {
    /// The smallest, mean and largest degree.
    pub degrees: [f64; 3],
    /// The smallest and largest eigenvalue.
    pub eigenvalues: [f64; 2],
}

impl Adjacency {
    /// Bounds on Moran's I (Duchin, Murphy and Weighill 2023): with A from the eigenvalues and from
    /// the degrees, then the same with row-standardised weights.
    ///
    /// The paper's lower bound of `λ_n / d_min` for the latter is false, and is not used.
    pub fn moran_bounds(&self) -> [[f64; 2]; 4] {
        let ([fewest, mean, most], [smallest, largest]) = (self.degrees, self.eigenvalues);
        let either_way = |size: f64| [-size, size];
        [
            [smallest / mean, largest / mean],
            either_way(most / mean),
            either_way(largest / fewest),
            either_way(most / fewest),
        ]
    }
}

/// The open interval of `rho` around 0 in which `I - rho W` is invertible, from the smallest and
/// largest real eigenvalue of W.
pub fn rho_interval(smallest: f64, largest: f64) -> [f64; 2] {
    [
        if smallest < 0.0 { 1.0 / smallest } else { f64::NEG_INFINITY },
        if largest > 0.0 { 1.0 / largest } else { f64::INFINITY },
    ]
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

/// What a bistochastic random walk Q has made of centred values `x`, given `x'x`, `x'u` and `u'u`
/// for `u = Q'x`: the share of variance kept, the correlation with the start, and Moran's I with Q.
pub fn walk(start: f64, between: f64, now: f64) -> [f64; 3] {
    let kept = now / start;
    // Once the walk has mixed completely, `u` is rounding error and has no correlation.
    let correlation = if kept > 1e-24 { between / libm::sqrt(start * now) } else { f64::NAN };
    [kept, correlation, between / start]
}
