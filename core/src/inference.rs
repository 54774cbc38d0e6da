//! Null hypotheses, alternatives and the normal approximation.

use crate::{Error, Real};

/// What the values are assumed to be when there is no pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Null {
    /// Independent draws from one normal distribution.
    Normality,
    /// The observed values in a random order. Needs four units.
    Randomisation,
}

/// The departure from the null that a test looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Alternative {
    /// The upper tail. Tests of Moran's I and Geary's c both take it to mean clustering.
    Greater,
    /// The lower tail: neighbours that are unlike.
    Less,
    /// Twice the smaller tail.
    TwoSided,
}

impl Alternative {
    /// Picks the p-value from the probabilities of the two tails.
    pub fn choose<T: Real>(self, upper: T, lower: T) -> T {
        match self {
            Self::Greater => upper,
            Self::Less => lower,
            Self::TwoSided => (T::of(2.0) * upper.min(lower)).min(T::ONE),
        }
    }

    /// The same hypothesis for a statistic that falls as clustering rises.
    pub fn reversed(self) -> Self {
        match self {
            Self::Greater => Self::Less,
            Self::Less => Self::Greater,
            Self::TwoSided => Self::TwoSided,
        }
    }

    /// The p-value of a standard normal deviate, accurate far into the tails.
    pub fn normal_p_value<T: Real>(self, z: T) -> T {
        let small = T::of(0.5) * (z.abs() * T::of(core::f64::consts::FRAC_1_SQRT_2)).erfc();
        if z > T::ZERO { self.choose(small, T::ONE - small) } else { self.choose(T::ONE - small, small) }
    }
}

/// An end of a statistic's distribution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Tail {
    /// The large values.
    Upper,
    /// The small values.
    Lower,
}

impl Tail {
    /// The other end.
    pub fn opposite(self) -> Self {
        match self {
            Self::Upper => Self::Lower,
            Self::Lower => Self::Upper,
        }
    }

    /// Restates an `alternative` whose `Greater` means this tail as one whose `Greater` means the upper.
    pub fn orient(self, alternative: Alternative) -> Alternative {
        match self {
            Self::Upper => alternative,
            Self::Lower => alternative.reversed(),
        }
    }
}

/// The mean and variance of a statistic under the null.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Moments<T> {
    /// The mean.
    pub expectation: T,
    /// The variance; exactly 0 when the statistic cannot vary.
    pub variance: T,
}

impl<T: Real> Moments<T> {
    /// Takes a `variance` that is negative, or lost in the rounding of terms of size `magnitude`, for zero.
    pub fn cleaned(expectation: T, variance: T, magnitude: T) -> Self {
        let is_noise = variance <= T::NOISE * magnitude.abs();
        Self { expectation, variance: if is_noise { T::ZERO } else { variance } }
    }

    /// Compares `statistic` with a normal distribution that has these moments.
    pub fn test(self, statistic: T, alternative: Alternative) -> Result<Test<T>, Error> {
        if self.variance <= T::ZERO {
            return Err(Error::Untestable);
        }
        let z = (statistic - self.expectation) / self.variance.sqrt();
        if !z.is_finite() {
            return Err(Error::Overflow);
        }
        let Self { expectation, variance } = self;
        Ok(Test { statistic, expectation, variance, z, p_value: alternative.normal_p_value(z) })
    }

    /// As [`test`](Self::test), where `Greater` and a positive `z` point to `tail`.
    #[inline]
    pub fn test_towards(self, tail: Tail, statistic: T, alternative: Alternative) -> Result<Test<T>, Error> {
        let test = self.test(statistic, tail.orient(alternative))?;
        Ok(if tail == Tail::Upper { test } else { Test { z: -test.z, ..test } })
    }
}

/// A test by the normal approximation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Test<T> {
    /// The observed score.
    pub statistic: T,
    /// Its mean under the null.
    pub expectation: T,
    /// Its variance under the null.
    pub variance: T,
    /// The standard deviate; for the global statistics, positive means clustered.
    pub z: T,
    /// The probability of a deviate as extreme.
    pub p_value: T,
}
