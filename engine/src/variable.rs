//! One variable, centred and scaled for the kernels.

use moranspec_core::centre::{Centre, Spread};
use moranspec_core::{Error as CoreError, Real};

use crate::Result;
use crate::simd::{Lanes, WIDE, Wide, vectorised};

/// Centred values and their power sums.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The deviations from the mean, scaled to at most about 1.
    pub centred: Vec<f64>,
    /// The map from values to those deviations.
    pub centre: Centre<f64>,
    /// Their power sums.
    pub spread: Spread<f64>,
}

impl Variable {
    /// Centres one value for each of `units` units. Fails unless all are finite and some differ.
    pub fn new(values: &[f64], units: usize) -> Result<Self> {
        require_length(units, values.len())?;
        let (centre, spread) = summarise(values)?;
        Ok(Self { centred: values.iter().map(|&value| centre.apply(value)).collect(), centre, spread })
    }

    /// Centres on the units that `counts` picks, whose sums make the spread. NaN stays NaN.
    pub fn over(values: &[f64], units: usize, counts: impl Fn(usize) -> bool) -> Result<Self> {
        require_length(units, values.len())?;
        let counted: Vec<f64> = (0..units).filter(|&unit| counts(unit)).map(|unit| values[unit]).collect();
        let (centre, spread) = summarise(&counted)?;
        Ok(Self { centred: values.iter().map(|&value| centre.apply(value)).collect(), centre, spread })
    }

    /// The values with mean 0 and sample standard deviation 1.
    pub fn standardised(&self) -> Vec<f64> {
        let scale = 1.0 / self.spread.sample_variance().sqrt();
        self.centred.iter().map(|value| value * scale).collect()
    }
}

/// Fails unless there are as many values as `expected`.
pub fn require_length(expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(CoreError::Length { expected, found }.into()) }
}

/// The vector twin of [`Centre::of`] and [`Spread::of`].
pub fn summarise(values: &[f64]) -> Result<(Centre<f64>, Spread<f64>)> {
    summarise_with_zeros(values, 0)
}

/// As [`summarise`], for `values` and as many more `zeros`.
pub fn summarise_with_zeros(values: &[f64], zeros: usize) -> Result<(Centre<f64>, Spread<f64>)> {
    let fast = vectorised(
        #[inline(always)]
        || summarise_in_lanes(values, zeros),
    );
    // The plain path names whatever was wrong.
    fast.map(Ok).unwrap_or_else(|| {
        let all = || values.iter().copied().chain(std::iter::repeat_n(0.0, zeros));
        let centre = Centre::of(all().enumerate())?;
        Ok((centre, Spread::of(all().map(|value| centre.apply(value)))))
    })
}

#[inline(always)]
fn summarise_in_lanes(values: &[f64], zeros: usize) -> Option<(Centre<f64>, Spread<f64>)> {
    let (chunks, rest) = values.as_chunks::<WIDE>();
    let start = Wide::splat(if zeros > 0 { 0.0 } else { *values.first()? });
    // Each sum has a loop of its own, or the compiler shuffles two into the same vectors.
    let (mut low, mut high) = (start, start);
    for &chunk in chunks {
        low = low.zip(Wide(chunk), Real::min);
    }
    for &chunk in chunks {
        high = high.zip(Wide(chunk), Real::max);
    }
    let low = low.0.iter().chain(rest).copied().reduce(Real::min)?;
    let rough = Centre::spanning(low, high.0.iter().chain(rest).copied().reduce(Real::max)?).ok()?;
    let mut total = Wide::splat(0.0);
    for &chunk in chunks {
        total = total + Wide(chunk).map(|value| rough.apply(value));
    }
    // With zeros the span includes 0, which then maps to 0 and adds nothing.
    let total = total.total() + rest.iter().map(|&value| rough.apply(value)).sum::<f64>();
    let centre = rough.shifted(total / (values.len() + zeros) as f64);
    let (mut squares, mut fourths) = (Wide::splat(0.0), Wide::splat(0.0));
    for &chunk in chunks {
        squares = squares + Wide(chunk).map(|value| centre.apply(value).squared());
    }
    for &chunk in chunks {
        fourths = fourths + Wide(chunk).map(|value| centre.apply(value).squared().squared());
    }
    let mut spread =
        Spread { count: chunks.len() * WIDE, squares: squares.total(), fourths: fourths.total() };
    spread = rest.iter().fold(spread, |sums, &value| sums.with(centre.apply(value), 1));
    if zeros > 0 {
        spread = spread.with(centre.apply(0.0), zeros);
    }
    total.is_finite().then_some((centre, spread))
}
