//! One variable, centred and scaled for the kernels.

use moranspec_core::Error as CoreError;
use moranspec_core::centre::{Centre, Spread};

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
    let (chunks, rest) = values.as_chunks::<WIDE>();
    let fast = vectorised(
        #[inline(always)]
        || {
            let start = Wide(*chunks.first()?);
            let (mut low, mut high) = (start, start);
            for &chunk in chunks {
                low = low.zip(Wide(chunk), moranspec_core::Real::min);
                high = high.zip(Wide(chunk), moranspec_core::Real::max);
            }
            let low = low.0.iter().chain(rest).copied().fold(f64::INFINITY, f64::min);
            let high = high.0.iter().chain(rest).copied().fold(f64::NEG_INFINITY, f64::max);
            let rough = Centre::spanning(low, high).ok()?;
            let mut total = Wide::splat(0.0);
            for &chunk in chunks {
                total = total + Wide(chunk).map(|value| rough.apply(value));
            }
            let total = total.total() + rest.iter().map(|&value| rough.apply(value)).sum::<f64>();
            let centre = rough.shifted(total / values.len() as f64);
            let (mut squares, mut fourths) = (Wide::splat(0.0), Wide::splat(0.0));
            for &chunk in chunks {
                let deviations = Wide(chunk).map(|value| centre.apply(value));
                let square = deviations * deviations;
                (squares, fourths) = (squares + square, fourths + square * square);
            }
            let spread =
                Spread { count: chunks.len() * WIDE, squares: squares.total(), fourths: fourths.total() };
            total
                .is_finite()
                .then(|| (centre, rest.iter().fold(spread, |sums, &x| sums.with(centre.apply(x), 1))))
        },
    );
    // The plain path serves short input, and names whatever was wrong with long input.
    fast.map(Ok).unwrap_or_else(|| {
        let centre = Centre::of(values.iter().copied().enumerate())?;
        Ok((centre, Spread::of(values.iter().map(|&value| centre.apply(value)))))
    })
}
