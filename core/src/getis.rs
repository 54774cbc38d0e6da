//! The global G of Getis and Ord (1992), `Σ w_ij x_i x_j / Σ_(i≠j) x_i x_j`, for values of 0 or more.
//!
//! It is large when large values lie together, and small when small ones do.

use crate::centre::Spread;
use crate::inference::Moments;
use crate::sums::WeightSums;
use crate::{Error, Real, moran};

/// The sums of raw values, held about their mean so that they do not cancel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RawSums<T> {
    /// The mean.
    pub mean: T,
    /// The sums of squared and fourth-power deviations.
    pub spread: Spread<T>,
    /// The sum of cubed deviations.
    pub cubes: T,
}

impl<T: Real> RawSums<T> {
    /// `Σ x`.
    pub fn total(&self) -> T {
        T::count(self.spread.count) * self.mean
    }

    /// `Σ x_i x_j` over distinct units, which G is divided by. Fails unless two values are positive.
    pub fn products(&self) -> Result<T, Error> {
        let products = self.total() * (self.total() - self.mean) - self.spread.squares;
        if products > T::NOISE * self.total().squared() { Ok(products) } else { Err(Error::Untestable) }
    }

    /// The same `Σx` to `Σx⁴`, taken as those of `count` values: as if zeros were added or removed.
    pub fn recounted(&self, count: usize) -> Self {
        let before = T::count(self.spread.count);
        let zeros = T::count(count) - before;
        let mean = self.total() / T::count(count);
        let shift = self.mean * zeros / T::count(count);
        let Spread { squares, fourths, .. } = self.spread;
        let from_shift =
            shift * (T::of(4.0) * self.cubes + shift * (T::of(6.0) * squares + before * shift.squared()));
        let spread = Spread {
            count,
            squares: squares + before * shift.squared() + zeros * mean.squared(),
            fourths: fourths + from_shift + zeros * mean.squared().squared(),
        };
        let cubes = self.cubes + shift * (T::of(3.0) * squares + before * shift.squared())
            - zeros * mean * mean.squared();
        Self { mean, spread, cubes }
    }
}

/// G, from `Σ w_ij x_i x_j`. Units that are not among `values` may enter one factor of the
/// denominator: `outside_ratio` is their total over that of `values`, and is usually 0.
pub fn statistic<T: Real>(link_sum: T, values: &RawSums<T>, outside_ratio: T) -> Result<T, Error> {
    Ok(link_sum / (values.products()? + outside_ratio * values.total().squared()))
}

/// The exact moments of G over all permutations of `values` among as many units.
///
/// With `x = mean + z`, the numerator is a constant, plus the mean times `Σ m_i z_i` for the margins
/// `m` (row sum plus column sum), plus Moran's `z'Wz`. Adding the variances and the covariance of
/// those parts gives the paper's formula without its subtraction of nearly equal terms, and allows
/// for links to oneself.
pub fn moments<T: Real>(weights: &WeightSums<T>, values: &RawSums<T>) -> Result<Moments<T>, Error> {
    let RawSums { mean, spread, cubes } = *values;
    let weights = WeightSums { linked: spread.count, ..*weights };
    let one = T::ONE;
    let two = T::of(2.0);
    let n = T::count(spread.count);
    let of_moran = moran::moments(&weights, Some(spread.kurtosis(n)))?;
    let per_moran = spread.squares / moran::scale(&weights);

    let mean_margin = two * weights.s0 / n;
    let margin_squares = weights.s2 - n * mean_margin.squared();
    let margin_squares = if margin_squares.abs() > T::NOISE * weights.s2 { margin_squares } else { T::ZERO };
    let diagonal_margins = weights.diagonal_margins - weights.trace * mean_margin;
    let linear_variance = margin_squares * spread.squares / (n - one);
    let covariance = cubes * (n * diagonal_margins - margin_squares) / ((n - one) * (n - two));

    let products = values.products()?;
    let expectation = (mean.squared() * weights.s0 + per_moran * of_moran.expectation) / products;
    let variance =
        mean * (mean * linear_variance + two * covariance) + per_moran.squared() * of_moran.variance;
    // A spread within the rounding error of G itself is none.
    Ok(Moments::cleaned(expectation, variance / products.squared(), T::NOISE * expectation.squared()))
}

/// What the paper's misprint of 3 for 6, in its coefficient B1, adds to the variance.
pub fn misprint<T: Real>(weights: &WeightSums<T>, values: &RawSums<T>) -> Result<T, Error> {
    let RawSums { mean, spread, cubes } = *values;
    let n = T::count(spread.count);
    let fourths = spread.fourths
        + mean * (T::of(4.0) * cubes + mean * (T::of(6.0) * spread.squares + n * mean.squared()));
    let quadruples = n * (n - T::ONE) * (n - T::of(2.0)) * (n - T::of(3.0));
    Ok(T::of(3.0) * (weights.s0 / values.products()?).squared() * fourths / quadruples)
}
