//! Centring and scaling of the data, and the sums that depend on the data alone.

use super::blocks;
use crate::{Error, Real};

/// Maps a value to its deviation from the mean, scaled to at most about 1.
///
/// The mean is held in two parts, so that 101,325 ± 5 keeps its digits in `f32`. The scale keeps
/// fourth powers in range whatever the unit of measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Centre<T> {
    pivot: T,
    scale: T,
    shift: T,
}

impl<T: Real> Centre<T> {
    /// Finds the centre of `(unit, value)` pairs in two passes.
    ///
    /// Fails on fewer than two values, a value that is not finite, or constant values.
    pub fn of(values: impl Iterator<Item = (usize, T)> + Clone) -> Result<Self, Error> {
        let mut count = 0;
        let mut low = T::of(f64::INFINITY);
        let mut high = T::of(f64::NEG_INFINITY);
        for (unit, value) in values.clone() {
            if !value.is_finite() {
                return Err(Error::NotFinite { unit });
            }
            count += 1;
            low = low.min(value);
            high = high.max(value);
        }
        Error::unless_enough(2, count)?;
        let centre = Self::spanning(low, high)?;
        let total = blocks::fold(values.map(|(_, value)| centre.apply(value)), T::add, T::add);
        Ok(centre.shifted(total / T::count(count)))
    }

    /// The first step of [`of`](Self::of): scales the interval from `low` to `high`.
    pub fn spanning(low: T, high: T) -> Result<Self, Error> {
        if low == high {
            return Err(Error::Constant);
        }
        let half = T::of(0.5);
        // Zero is the best pivot if it lies in the interval: small values then keep every digit.
        let pivot = low.max(T::ZERO).min(high);
        let scale = half / (half * high - half * low).max(T::TINY);
        Ok(Self { pivot, scale, shift: T::ZERO })
    }

    /// The second step of [`of`](Self::of): subtracts the `mean` of the scaled values.
    pub fn shifted(self, mean: T) -> Self {
        Self { shift: self.shift + mean, ..self }
    }

    /// The same scale without the centring, for statistics of the raw values.
    pub fn uncentred(self) -> Self {
        Self { pivot: T::ZERO, shift: T::ZERO, ..self }
    }

    /// The scaled deviation of `value` from the mean.
    #[inline(always)]
    pub fn apply(&self, value: T) -> T {
        (value - self.pivot) * self.scale - self.shift
    }

    /// A deviation of 1 in the unit of the data, after scaling.
    pub fn scale(&self) -> T {
        self.scale
    }

    /// Whether the values differ in their last few bits only, as 0.3 and 0.1 + 0.2 do.
    pub fn is_rounding_error(&self) -> bool {
        self.pivot.abs() * self.scale * T::EPSILON * T::of(16.0) > T::ONE
    }
}

/// Power sums of centred values.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spread<T> {
    /// The number of values.
    pub count: usize,
    /// The sum of squares.
    pub squares: T,
    /// The sum of fourth powers.
    pub fourths: T,
}

impl<T: Real> Spread<T> {
    /// Sums over deviations from the mean.
    pub fn of(deviations: impl Iterator<Item = T>) -> Self {
        blocks::fold(deviations, |sums: Self, deviation| sums.with(deviation, 1), Self::merge)
    }

    fn merge(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            squares: self.squares + other.squares,
            fourths: self.fourths + other.fourths,
        }
    }

    /// Adds `times` copies of one deviation.
    #[inline(always)]
    pub fn with(self, deviation: T, times: usize) -> Self {
        let square = deviation.squared();
        Self {
            count: self.count + times,
            squares: self.squares + T::count(times) * square,
            fourths: self.fourths + T::count(times) * square.squared(),
        }
    }

    /// `Σz² / n`.
    pub fn variance(&self) -> T {
        self.squares / T::count(self.count)
    }

    /// `Σz² / (n - 1)`.
    pub fn sample_variance(&self) -> T {
        self.squares / (T::count(self.count) - T::ONE)
    }

    /// Pearson's correlation with `other`, given the sum of the `products` of their deviations.
    pub fn correlation(&self, other: &Self, products: T) -> T {
        (products / (self.squares.sqrt() * other.squares.sqrt())).max(-T::ONE).min(T::ONE)
    }

    /// The skewness, given the sum of the `cubes`.
    pub fn skewness(&self, cubes: T) -> T {
        cubes / self.squares / self.variance().sqrt()
    }

    /// The kurtosis `n Σz⁴ / (Σz²)²`, which is about 3 for normal data.
    pub fn kurtosis(&self, n: T) -> T {
        n * (self.fourths / self.squares) / self.squares
    }
}
