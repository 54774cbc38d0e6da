//! Rates from populations of unequal size, standardised by empirical Bayes (Assunção and Reis 1999,
//! Statistics in Medicine 18, 2147-2162).
//!
//! A rate varies because true risks differ, and by Poisson noise that falls with its population.
//! Divided by the root of both parts, rates can be shuffled between units.

use moranspec_core::{Error as CoreError, Real};

use super::moran::MORAN;
use crate::Result;
use crate::data::Origin;
use crate::inference::global::{DataSums, GlobalStatistic, MapSize};

/// The empirical Bayes standardised rate of each unit.
pub fn standardised(cases: &[f64], populations: &[f64]) -> Result<Vec<f64>> {
    let risks = Risks::of(cases, populations)?;
    let mut rates = cases.to_vec();
    rates.chunks_mut(1).zip(populations).for_each(|(rate, &population)| risks.standardise(rate, population));
    Ok(rates)
}

/// Moran's I with raw values in its numerator. It has a permutation test only.
#[derive(Clone, Copy, Debug)]
pub struct UncentredMoran;

impl GlobalStatistic for UncentredMoran {
    fn origin(&self) -> Origin {
        Origin::Zero
    }

    fn score(&self, link_sum: f64, size: MapSize, data: &DataSums) -> Result<f64> {
        MORAN.score(link_sum, size, data)
    }
}

/// The mean and the variance of the true risks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Risks {
    /// All cases over all of the population.
    pub mean: f64,
    /// What Poisson noise leaves unexplained of the rates' variance; at least 0.
    pub variance: f64,
}

impl Risks {
    /// Estimates them by moments from `cases`, which must be counts, and positive `populations`.
    pub fn of(cases: &[f64], populations: &[f64]) -> Result<Self> {
        if cases.len() != populations.len() {
            return Err(CoreError::Length { expected: cases.len(), found: populations.len() }.into());
        }
        CoreError::unless_enough(2, cases.len())?;
        let units = || cases.iter().copied().zip(populations.iter().copied());
        for (unit, (cases, population)) in units().enumerate() {
            if !(cases.is_finite() && population.is_finite()) {
                return Err(CoreError::NotFinite { unit }.into());
            }
            if cases < 0.0 || population <= 0.0 {
                return Err(CoreError::Count { unit }.into());
            }
        }
        let total: f64 = populations.iter().copied().sum();
        let mean = cases.iter().copied().sum::<f64>() / total;
        let deviation = |(cases, population): (f64, f64)| cases / population - mean;
        // Equal rates would otherwise be told apart by their rounding errors.
        if units().all(|unit| deviation(unit).abs() <= f64::NOISE * mean) {
            return Err(CoreError::Constant.into());
        }
        let observed: f64 = units().map(|unit| unit.1 / total * deviation(unit).squared()).sum();
        let variance = (observed - mean * cases.len() as f64 / total).max(0.0);
        if variance.is_finite() { Ok(Self { mean, variance }) } else { Err(CoreError::Overflow.into()) }
    }

    /// The cases that a `population` has at the overall rate.
    pub fn expected(&self, population: f64) -> f64 {
        self.mean * population
    }

    /// Turns numbers of `cases` in one `population` into standardised rates.
    pub fn standardise(&self, cases: &mut [f64], population: f64) {
        let expected = self.expected(population);
        let scale = (population * (self.variance + self.mean / population).sqrt()).recip();
        cases.iter_mut().for_each(|count| *count = (*count - expected) * scale);
    }
}
