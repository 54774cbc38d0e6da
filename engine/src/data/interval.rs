//! A closed range of numbers, such as the span of a spectrum.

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
