//! What a variable's rate may depend on without being called a pattern.

use moranspec_core::Error as CoreError;

use crate::data::dot;
use crate::linalg::Span;
use crate::runtime::memory;
use crate::{Error, Result, Run};

/// With up to this many numeric covariates, the rate may bend at each one's quantiles...
const MOST_BENT: usize = 3;
const KNOTS: usize = 4;
/// ...if there are this many units for each bend.
const UNITS_PER_BEND: usize = 20;
/// The third moment needs this many degrees of freedom.
const LEAST_FREEDOM: usize = 4;

/// What is known of each unit. Each part may be empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exposure<'a> {
    /// Its total or exposure. A unit whose size is 0 or NaN is missing.
    pub sizes: &'a [f64],
    /// Its combination of the categorical covariates, from 0. One that is out of range is missing.
    pub classes: &'a [u32],
    /// The numeric covariates, one after another. NaN is missing.
    pub numbers: &'a [f64],
}

impl Exposure<'_> {
    /// Whether nothing is known.
    pub fn is_empty(&self) -> bool {
        self.sizes.is_empty() && self.classes.is_empty() && self.numbers.is_empty()
    }

    pub(super) fn check(&self, units: usize) -> Result<()> {
        Error::unless_length(self.numbers.len().next_multiple_of(units), self.numbers.len())?;
        let mut lengths = [self.sizes.len(), self.classes.len()].into_iter().filter(|&length| length > 0);
        lengths.try_for_each(|length| Error::unless_length(units, length))
    }

    /// Whether all is known of `unit`, among so many `units`.
    pub(super) fn covers(&self, unit: usize, units: usize) -> bool {
        self.sizes.get(unit).is_none_or(|&size| size > 0.0)
            && self.classes.get(unit).is_none_or(|&class| class <= i32::MAX as u32)
            && self.numbers.chunks(units).all(|covariate| !covariate[unit].is_nan())
    }
}

/// The model for the rates of some units. Counts are divided by the root of the size, and so is all else.
pub struct Design {
    /// The sizes, over their mean, since only their ratios matter.
    pub sizes: Vec<f64>,
    pub roots: Vec<f64>,
    /// The class of each unit, numbered from 0 without gaps, and their number.
    pub classes: Vec<usize>,
    pub class_count: usize,
    /// What the logarithm of a rate may be linear in: each numeric covariate, and its own logarithm if it
    /// is positive. Each has mean 0 and variance 1.
    pub features: Vec<Vec<f64>>,
    /// U, orthonormal columns that span the rates which are linear in the covariates. It lies row after row.
    basis: Vec<f64>,
    pub rank: usize,
}

impl Design {
    /// That of the `kept` among so many `units`, in that order.
    pub fn new(run: &Run, exposure: &Exposure, units: usize, kept: &[u32]) -> Result<Self> {
        let of_kept = |values: &[f64]| -> Vec<f64> {
            kept.iter().map(|&unit| values.get(unit as usize).copied().unwrap_or(1.0)).collect()
        };
        let mut sizes = of_kept(exposure.sizes);
        let mean_size = sizes.iter().sum::<f64>() / kept.len() as f64;
        sizes.iter_mut().for_each(|size| *size /= mean_size);
        let roots: Vec<f64> = sizes.iter().map(|size| size.sqrt()).collect();
        let code = |&unit: &u32| exposure.classes.get(unit as usize).copied().unwrap_or(0);
        let mut codes: Vec<u32> = kept.iter().map(code).collect();
        codes.sort_unstable();
        codes.dedup();
        CoreError::unless_enough(codes.len() + LEAST_FREEDOM, kept.len())?;
        let classes: Vec<usize> =
            kept.iter().map(|unit| codes.partition_point(|&other| other < code(unit))).collect();
        let numbers: Vec<Vec<f64>> = exposure.numbers.chunks(units).map(of_kept).collect();
        let widest = codes.len() + (KNOTS + 3) * numbers.len();
        memory::require((32 * widest * (kept.len() + widest)) as f64, "The covariates")?;
        let is_positive = |values: &&Vec<f64>| values.iter().all(|&value| value > 0.0);
        let logarithms = numbers
            .iter()
            .filter(is_positive)
            .map(|values| values.iter().map(|&value| libm::log(value)).collect());
        let has_bends = numbers.len() <= MOST_BENT && numbers.len() * KNOTS * UNITS_PER_BEND <= kept.len();
        let logarithms: Vec<Vec<f64>> =
            logarithms.filter(|_| numbers.len() <= MOST_BENT).filter_map(standardised).collect();
        let mut features: Vec<Vec<f64>> = numbers.into_iter().filter_map(standardised).collect();
        let indicators =
            (0..codes.len()).map(|own| classes.iter().map(|&class| f64::from(class == own)).collect());
        let bent = features.iter().filter(|_| has_bends).flat_map(|values| bends(values));
        let columns = orthonormal(run, indicators.chain(features.iter().cloned()).chain(bent), &roots)?;
        CoreError::unless_enough(columns.len() + LEAST_FREEDOM, kept.len())?;
        features.extend(logarithms);
        let basis = (0..kept.len()).flat_map(|unit| columns.iter().map(move |column| column[unit])).collect();
        Ok(Self { sizes, roots, classes, class_count: codes.len(), features, basis, rank: columns.len() })
    }

    pub fn units(&self) -> usize {
        self.sizes.len()
    }

    /// A unit's row of U.
    #[inline(always)]
    pub fn row(&self, unit: usize) -> &[f64] {
        &self.basis[unit * self.rank..][..self.rank]
    }

    pub fn basis(&self) -> faer::MatRef<'_, f64> {
        faer::MatRef::from_row_major_slice(&self.basis, self.units(), self.rank)
    }

    /// `U'x`, for the vector x that has these `entries`.
    pub fn coordinates(&self, entries: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.rank];
        for (unit, value) in entries {
            coordinates.iter_mut().zip(self.row(unit)).for_each(|(sum, entry)| *sum += value * entry);
        }
        coordinates
    }
}

/// Nothing, if the `values` are constant.
fn standardised(mut values: Vec<f64>) -> Option<Vec<f64>> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    values.iter_mut().for_each(|value| *value -= mean);
    let deviation = (dot(&values, &values) / count).sqrt();
    values.iter_mut().for_each(|value| *value /= deviation);
    (deviation > 1e-12 * mean.abs() && deviation.is_finite()).then_some(values)
}

/// How far the `values` exceed each of their quantiles.
fn bends(values: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    (1..=KNOTS).map(move |knot| {
        let quantile = sorted[knot * sorted.len() / (KNOTS + 1)];
        values.iter().map(|value| (value - quantile).max(0.0)).collect()
    })
}

/// A basis of the `columns` times the `roots`.
fn orthonormal(run: &Run, columns: impl Iterator<Item = Vec<f64>>, roots: &[f64]) -> Result<Vec<Vec<f64>>> {
    let mut span = Span::default();
    for mut column in columns {
        run.check()?;
        column.iter_mut().zip(roots).for_each(|(entry, root)| *entry *= root);
        span.add(column);
    }
    Ok(span.basis)
}
