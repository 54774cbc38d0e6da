//! One variable, scaled for the kernels, and the sums that depend on it alone.

use moranspec_core::Real;
use moranspec_core::sums::{Centre, Spread};

use crate::runtime::{Lanes, WIDE, Wide, vectorised};
use crate::{Error, Result};

/// The point from which a statistic measures values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Their mean: the values are centred.
    Mean,
    /// Zero: the values stay raw, as counts and indicators must.
    Zero,
}

/// How a variable is scaled, and its sums on that scale.
#[derive(Clone, Copy, Debug)]
pub struct VariableSums {
    /// The map from values to their scaled distances from the origin.
    pub measure: Centre<f64>,
    /// The power sums about the mean, whatever the origin.
    pub spread: Spread<f64>,
    /// The mean, measured from the origin.
    pub mean: f64,
    /// The sum of cubes about the mean. Only statistics of raw values need it; for others it is NaN.
    pub cubes: f64,
    /// Whether the values differ by rounding error only.
    pub is_rounding_error: bool,
}

impl VariableSums {
    /// Sums `values` and as many more `zeros`. Fails unless all are finite and some differ.
    pub fn of(values: &[f64], zeros: usize, origin: Origin) -> Result<Self> {
        let (centre, spread) = centre_and_spread(values, zeros)?;
        let centred = Self {
            measure: centre,
            spread,
            mean: 0.0,
            cubes: f64::NAN,
            is_rounding_error: centre.is_rounding_error(),
        };
        if origin == Origin::Mean {
            return Ok(centred);
        }
        let cube = |&value: &f64| centre.apply(value).powi(3);
        let cubes = values.iter().map(cube).sum::<f64>() + zeros as f64 * cube(&0.0);
        Ok(Self { measure: centre.uncentred(), mean: -centre.apply(0.0), cubes, ..centred })
    }

    /// The sample standard deviation, in the values' own unit.
    pub fn standard_deviation(&self) -> f64 {
        self.spread.sample_variance().sqrt() / self.measure.scale()
    }
}

/// A value for each unit, measured from an [`Origin`] on a scale where the values span about 1.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The scaled values.
    pub values: Vec<f64>,
    /// Their sums.
    pub summary: VariableSums,
}

impl Variable {
    /// Centres one value for each of `units` units. Fails unless all are finite and some differ.
    pub fn centred(values: &[f64], units: usize) -> Result<Self> {
        Self::new(values, units, Origin::Mean)
    }

    /// As [`centred`](Self::centred), from any `origin`.
    pub fn new(values: &[f64], units: usize, origin: Origin) -> Result<Self> {
        Error::unless_length(units, values.len())?;
        Ok(Self::scaled(values, VariableSums::of(values, 0, origin)?))
    }

    /// As [`new`](Self::new), with the sums of the units for which `is_counted`. NaN stays NaN.
    pub fn over(
        values: &[f64],
        units: usize,
        origin: Origin,
        is_counted: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        Error::unless_length(units, values.len())?;
        let counted: Vec<f64> =
            (0..units).filter(|&unit| is_counted(unit)).map(|unit| values[unit]).collect();
        Ok(Self::scaled(values, VariableSums::of(&counted, 0, origin)?))
    }

    fn scaled(values: &[f64], summary: VariableSums) -> Self {
        Self { values: values.iter().map(|&value| summary.measure.apply(value)).collect(), summary }
    }

    /// The sum of squares about the mean.
    pub fn squares(&self) -> f64 {
        self.summary.spread.squares
    }

    /// The values over their sample standard deviation.
    pub fn standardised(&self) -> Vec<f64> {
        let scale = 1.0 / self.summary.spread.sample_variance().sqrt();
        self.values.iter().map(|value| value * scale).collect()
    }
}

/// The vector twin of [`Centre::of`] and [`Spread::of`].
fn centre_and_spread(values: &[f64], zeros: usize) -> Result<(Centre<f64>, Spread<f64>)> {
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
    let mut low = start;
    let mut high = start;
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
        total += Wide(chunk).map(|value| rough.apply(value));
    }
    // With zeros the span includes 0, which then maps to 0 and adds nothing.
    let total = total.total() + rest.iter().map(|&value| rough.apply(value)).sum::<f64>();
    let centre = rough.shifted(total / (values.len() + zeros) as f64);
    let mut squares = Wide::splat(0.0);
    let mut fourths = Wide::splat(0.0);
    for &chunk in chunks {
        squares += Wide(chunk).map(|value| centre.apply(value).squared());
    }
    for &chunk in chunks {
        fourths += Wide(chunk).map(|value| centre.apply(value).squared().squared());
    }
    let mut spread =
        Spread { count: chunks.len() * WIDE, squares: squares.total(), fourths: fourths.total() };
    spread = rest.iter().fold(spread, |sums, &value| sums.with(centre.apply(value), 1));
    if zeros > 0 {
        spread = spread.with(centre.apply(0.0), zeros);
    }
    total.is_finite().then_some((centre, spread))
}
