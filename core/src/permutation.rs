//! Permutation tests, and the one rule that turns counts into p-values.

use rand_core::Rng;

use crate::inference::Alternative;
use crate::weights::Weights;
use crate::{Error, Real, geary, moran};

/// The replicates that tie with an observed value, up to rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ties<T> {
    /// The lower end.
    pub low: T,
    /// The upper end.
    pub high: T,
}

impl<T: Real> Ties<T> {
    /// The band around `observed`, for a statistic summed from terms that total about `magnitude`.
    #[inline]
    pub fn around(observed: T, magnitude: T) -> Self {
        let tolerance = T::NOISE * magnitude.max(observed.abs());
        Self { low: observed - tolerance, high: observed + tolerance }
    }
}

/// How replicates fell around the observed value. Ties count in both tails.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The number of replicates.
    pub draws: u32,
    /// Those at least as large as the observed value.
    pub at_least: u32,
    /// Those at most as large.
    pub at_most: u32,
}

impl Tally {
    /// Counts one replicate.
    #[inline(always)]
    pub fn record<T: Real>(&mut self, replicate: T, ties: Ties<T>) {
        self.draws = self.draws.wrapping_add(1);
        self.at_least = self.at_least.wrapping_add(u32::from(replicate >= ties.low));
        self.at_most = self.at_most.wrapping_add(u32::from(replicate <= ties.high));
    }

    /// The tally of two sets of replicates together.
    pub fn merge(self, other: Self) -> Self {
        Self {
            draws: self.draws.wrapping_add(other.draws),
            at_least: self.at_least.wrapping_add(other.at_least),
            at_most: self.at_most.wrapping_add(other.at_most),
        }
    }

    /// The tally of the negated statistic.
    pub fn reversed(self) -> Self {
        Self { at_least: self.at_most, at_most: self.at_least, ..self }
    }

    /// `(k + 1) / (draws + 1)`, where `k` replicates are as extreme as the observed value.
    pub fn p_value<T: Real>(&self, alternative: Alternative) -> T {
        let tail =
            |count: u32| (T::count(count as usize) + T::ONE) / (T::count(self.draws as usize) + T::ONE);
        alternative.choose(tail(self.at_least), tail(self.at_most))
    }
}

/// A uniform integer below `bound`, which must be positive (Lemire 2019).
#[inline]
pub fn below(rng: &mut impl Rng, bound: u32) -> u32 {
    loop {
        let product = u64::from(rng.next_u32()) * u64::from(bound);
        let fraction = product as u32;
        if fraction >= bound || fraction >= bound.wrapping_neg().checked_rem(bound).unwrap_or(0) {
            return (product >> 32) as u32;
        }
    }
}

/// The outcome of a permutation test.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Outcome<T> {
    /// The observed score.
    pub statistic: T,
    /// Its p-value, at least `1 / (draws + 1)`.
    pub p_value: T,
}

/// Tests Moran's I against `draws` shuffles of the valid readings.
///
/// `values` is shuffled in place, so pass a copy if the frame is still needed.
///
/// ```
/// use moranspec_core::{inference::Alternative, permutation, rand_pcg::Pcg32, weights::Stencil};
///
/// let mut ramp: [f32; 16] = core::array::from_fn(|i| i as f32);
/// let grid = Stencil::<f32, 4, 4>::new();
/// let mut rng = Pcg32::new(7, 0);
/// let outcome = permutation::moran(&grid, &mut ramp, 99, Alternative::Greater, &mut rng)?;
/// assert_eq!(outcome.p_value, 0.01);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
pub fn moran<W: Weights>(
    weights: &W,
    values: &mut [W::Scalar],
    draws: u32,
    alternative: Alternative,
    rng: &mut impl Rng,
) -> Result<Outcome<W::Scalar>, Error> {
    test(weights, values, draws, alternative, rng, moran::statistic)
}

/// As [`moran()`], for Geary's c. `Greater` means clustering, which is a small c.
///
/// ```
/// use moranspec_core::{inference::Alternative, permutation, rand_pcg::Pcg32, weights::Stencil};
///
/// let mut ramp: [f32; 16] = core::array::from_fn(|cell| cell as f32);
/// let grid = Stencil::<f32, 4, 4>::new();
/// let outcome = permutation::geary(&grid, &mut ramp, 99, Alternative::Greater, &mut Pcg32::new(1, 0))?;
/// assert_eq!(outcome.p_value, 0.01);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
pub fn geary<W: Weights>(
    weights: &W,
    values: &mut [W::Scalar],
    draws: u32,
    alternative: Alternative,
    rng: &mut impl Rng,
) -> Result<Outcome<W::Scalar>, Error> {
    test(weights, values, draws, alternative.reversed(), rng, geary::statistic)
}

/// Tests any `score` of any kind of reading, such as [`crate::sensor::integer::moran`] of `i16` values.
///
/// `Greater` means the upper tail of the score.
///
/// ```
/// use moranspec_core::{inference::Alternative, integer, permutation, rand_pcg::Pcg32, weights::Stencil};
///
/// let mut ramp: [i16; 16] = core::array::from_fn(|cell| cell as i16);
/// let grid = Stencil::<f32, 4, 4>::new();
/// let rng = &mut Pcg32::new(1, 0);
/// let outcome = permutation::test(&grid, &mut ramp, 99, Alternative::Greater, rng, integer::moran)?;
/// assert_eq!(outcome.p_value, 0.01);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
pub fn test<W: Weights, V: Copy, T: Real>(
    weights: &W,
    values: &mut [V],
    draws: u32,
    alternative: Alternative,
    rng: &mut impl Rng,
    score: impl Fn(&W, &[V]) -> Result<T, Error>,
) -> Result<Outcome<T>, Error> {
    if draws == 0 {
        return Err(Error::Parameter);
    }
    let statistic = score(weights, values)?;
    let ties = Ties::around(statistic, T::ONE);
    let mut tally = Tally::default();
    for _ in 0..draws {
        shuffle_present(weights, values, rng);
        tally.record(score(weights, values)?, ties);
    }
    Ok(Outcome { statistic, p_value: tally.p_value(alternative) })
}

/// Fisher-Yates over the units that are present; absent positions are redrawn.
fn shuffle_present<V: Copy>(weights: &impl Weights, values: &mut [V], rng: &mut impl Rng) {
    for last in (1..values.len()).rev().filter(|&unit| weights.is_present(unit)) {
        let mut other = below(rng, last as u32 + 1) as usize;
        while !weights.is_present(other) {
            other = below(rng, last as u32 + 1) as usize;
        }
        if let Ok([a, b]) = values.get_disjoint_mut([other, last]) {
            core::mem::swap(a, b);
        }
    }
}
