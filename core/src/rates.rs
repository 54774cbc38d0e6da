//! Rates from populations of unequal size, standardised by empirical Bayes (Assunção and Reis 1999,
//! Statistics in Medicine 18, 2147-2162).
//!
//! A rate varies because true risks differ, and by Poisson noise that falls with its population.
//! Divided by the root of both parts, rates can be shuffled between units.

use crate::{Error, Real};

/// The mean and the variance of the true risks.
///
/// ```
/// use moranspec_core::rates::Risks;
///
/// // The same high rate means more in a larger population.
/// let risks = Risks::of(&[2.0, 20.0, 100.0], &[100.0, 1000.0, 10_000.0])?;
/// assert!(risks.standardise(20.0, 1000.0) > risks.standardise(2.0, 100.0));
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Risks<T> {
    /// All cases over all of the population.
    pub mean: T,
    /// What Poisson noise leaves unexplained of the rates' variance; at least 0.
    pub variance: T,
}

impl<T: Real> Risks<T> {
    /// Estimates them by moments from `cases`, which must be counts, and positive `populations`.
    pub fn of(cases: &[T], populations: &[T]) -> Result<Self, Error> {
        if cases.len() != populations.len() {
            return Err(Error::Length { expected: cases.len(), found: populations.len() });
        }
        Error::unless_enough(2, cases.len())?;
        let units = || cases.iter().copied().zip(populations.iter().copied());
        for (unit, (cases, population)) in units().enumerate() {
            if !(cases.is_finite() && population.is_finite()) {
                return Err(Error::NotFinite { unit });
            }
            if cases < T::ZERO || population <= T::ZERO {
                return Err(Error::Count { unit });
            }
        }
        let total: T = populations.iter().copied().sum();
        let mean = cases.iter().copied().sum::<T>() / total;
        let deviation = |(cases, population): (T, T)| cases / population - mean;
        // Equal rates would otherwise be told apart by their rounding errors.
        if units().all(|unit| deviation(unit).abs() <= T::NOISE * mean) {
            return Err(Error::Constant);
        }
        let observed: T = units().map(|unit| unit.1 / total * deviation(unit).squared()).sum();
        let variance = (observed - mean * T::count(cases.len()) / total).max(T::ZERO);
        if variance.is_finite() { Ok(Self { mean, variance }) } else { Err(Error::Overflow) }
    }

    /// The standardised rate of one unit.
    pub fn standardise(&self, cases: T, population: T) -> T {
        (cases / population - self.mean) / (self.variance + self.mean / population).sqrt()
    }
}
