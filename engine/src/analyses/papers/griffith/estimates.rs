//! The closed formulas, in `f64`.

use libm::{exp, log, log1p, pow, sqrt};

use crate::data::Interval;

/// The power mean `Lp(p)` of positive `degrees`.
pub fn power_mean(degrees: impl Iterator<Item = f64> + Clone, p: f64) -> f64 {
    // The term that dominates is factored out, so that no power overflows.
    let dominant = degrees.clone().reduce(if p > 0.0 { f64::max } else { f64::min }).unwrap_or(f64::NAN);
    let (count, total) =
        degrees.fold((0.0, 0.0), |(count, total), d| (count + 1.0, total + pow(d / dominant, p)));
    dominant * pow(total / count, 1.0 / p)
}

/// The `p` of 2 or more at which the power mean of `degrees` is the `largest` eigenvalue of A.
pub fn matching_power(degrees: impl Iterator<Item = f64> + Clone, largest: f64) -> f64 {
    let mut low = 2.0;
    let mut high = 1e6;
    for _ in 0..40 {
        let middle = sqrt(low * high);
        if power_mean(degrees.clone(), middle) < largest {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

/// The largest eigenvalue of A by eq. 3, where `Lp(4)` needs the square root that the paper omits.
/// It is useless if some degree is large.
pub fn largest(degrees: impl Iterator<Item = f64> + Clone) -> f64 {
    let second = power_mean(degrees.clone(), 2.0);
    let fourth = power_mean(degrees.clone(), 4.0);
    -0.94606 + 0.54806 * second + 1.32521 * sqrt(fourth) + 0.05962 * degrees.fold(0.0, f64::max)
}

/// A patterned graph, whose largest eigenvalue is close to a known power mean of its degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lattice {
    /// One hub joined to all other units.
    Star,
    /// A path.
    Path,
    /// Triangular cells.
    Triangular,
    /// Square cells. The estimate is 2% off at 10 x 10, and worse below.
    Square,
    /// Hexagonal cells.
    Hexagonal,
    /// Two adjacent hubs, both joined to every unit of a path.
    Maximal,
}

impl Lattice {
    /// The power for `u` by `v` cells. Only the product matters to the graphs without cells.
    pub fn power(self, u: f64, v: f64) -> f64 {
        let edges = |offset: f64, each: f64, both: f64| {
            1.0 - each / (u + offset) - each / (v + offset) + both / ((u + offset) * (v + offset))
        };
        match self {
            Self::Star => 2.0,
            Self::Path => 1.58092 * (1.0 + 0.28924 * (u * v - 2.0)),
            Self::Triangular => 27.6686 * edges(12.0, 14.4229, 236.016),
            Self::Square => {
                let sides = 4.72644 / log(u + 10.0) + 4.72644 / log(v + 10.0);
                65.6175 * (1.0 - sides + 13.88 / log((u + 12.0) * (v + 12.0)))
            }
            Self::Hexagonal => 39.7119 * edges(14.0, 15.6857, 271.592),
            Self::Maximal => 2.0 * (1.0 + 0.61265 / pow(u * v - 1.0, 0.60163)),
        }
    }
}

/// What the formulas for the smallest eigenvalue need to know about A.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Principal {
    /// The number of units, at least 3.
    pub units: f64,
    /// The largest eigenvalue.
    pub value: f64,
    /// The largest entry of its positive unit eigenvector.
    pub largest_entry: f64,
}

impl Principal {
    fn size_bound(&self) -> f64 {
        -0.5 - 0.5 * sqrt(1.0 + 4.0 * (self.units - 3.0) / (self.units - 1.0))
    }

    fn entry_bound(&self) -> f64 {
        self.value / (1.0 - 1.0 / (self.largest_entry * self.largest_entry))
    }

    /// Lower and upper bounds on the smallest eigenvalue of a planar graph that is not complete.
    /// The bound from the eigenvector is an upper one, though printed as a lower.
    pub fn smallest_interval(&self) -> Interval {
        Interval {
            lower: (-self.value).max(-sqrt(2.0 * self.units - 4.0)),
            upper: self.size_bound().min(self.entry_bound()),
        }
    }

    /// The smallest eigenvalue of A by eq. 5, where the eigenvector's entry must be squared.
    pub fn smallest(&self, largest_degree: f64) -> f64 {
        20.50694 - 0.19973 / (5.7 - exp(-1.05 * self.size_bound())) + 0.03992 * pow(self.value - 1.0, 2.0)
            - 0.28036 * self.entry_bound()
            - 6.55956 * log(largest_degree + 29.0)
    }

    /// The smallest eigenvalue of P by eq. 6, from the `smallest` of A.
    pub fn smallest_of_rows(&self, degrees: impl Iterator<Item = f64> + Clone, smallest: f64) -> f64 {
        let exponent =
            0.5502 * power_mean(degrees, -9.0) + 7.1387 * smallest / self.value + 2.2809 * self.largest_entry;
        -0.4 - 0.58 / (1.0 + 7.5644 * exp(exponent))
    }
}

/// The term of the log-Jacobian `-log det(I - rho W) / n` that belongs to one `extreme` eigenvalue,
/// with its fitted `divisor` of at least 1. The curve is a weighted sum of the two ends' terms.
///
/// With the linear part it is eq. 1, which needs first powers before the logarithms; without, it
/// is the form of Griffith and Sone (1995).
pub fn jacobian_term(rho: f64, extreme: f64, divisor: f64, has_linear_part: bool) -> f64 {
    let linear = if has_linear_part { 0.5 * rho * extreme } else { 0.0 };
    -extreme.abs() * (linear + log1p(-rho * extreme / divisor))
}
