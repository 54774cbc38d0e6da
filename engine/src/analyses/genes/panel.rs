//! Tests eight variables side by side on every level, in a few passes over the units.

use moranspec_core::Error as CoreError;
use moranspec_core::inference::Alternative;

use super::design::Design;
use super::hierarchy::{coarser_levels, own_level};
use super::level::Level;
use super::log_linear;
use super::moments::{Null, Observed};
use super::passes::{Loaded, Pair, Passes, Scratch};
use crate::data::{Column, LEFT_OUT, dot};
use crate::inference::batch::{Row, Status, widened};
use crate::inference::distributions::pearson;
use crate::inference::distributions::quadratic::PowerSums;
use crate::runtime::{Lanes, Wide, memory, vectorised};
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// Residuals whose squares are below this share of the values' are rounding error.
const CONSTANT: f64 = 1e-24;
/// The log-linear means add nothing if less than this share of their squares lies beside the design.
const SPANNED: f64 = 1e-12;

/// How a map's variables are tested.
#[derive(Clone, Copy)]
pub struct Plan {
    pub alternative: Alternative,
    /// Whether the null is that of independent counts, and not of a random order.
    pub is_independent: bool,
    /// Whether values that are not whole, or are negative, are still to be taken as counts.
    pub has_sizes: bool,
}

pub struct Tester {
    plan: Plan,
    /// The place of each of the caller's units among those that are tested, or `LEFT_OUT`.
    places: Vec<u32>,
    passes: Passes,
    nulls: Vec<Null>,
}

impl Tester {
    /// `weights` and `design` are those of the units that have `places`. With `id_ranks` there are many levels.
    pub fn new(
        run: &Run,
        plan: Plan,
        weights: &Graph,
        design: Design,
        places: Vec<u32>,
        id_ranks: Option<&[u32]>,
    ) -> Result<Self> {
        weights.require_non_negative("This test")?;
        let weights = weights.between_units(|weight| Some(weight).filter(|&weight| weight > 0.0))?;
        if weights.links() == 0 {
            return Err(CoreError::NoLinks.into());
        }
        memory::require((5 * size_of::<Pair>() * weights.len()) as f64, "The test of the variables")?;
        let mut levels = vec![own_level(&weights)?];
        levels.extend(
            id_ranks.map(|ranks| coarser_levels(run, &weights, ranks)).transpose()?.into_iter().flatten(),
        );
        let mut nulls = Vec::new();
        let mut ratios = vec![0.0; if plan.is_independent { levels.len() * weights.len() } else { 0 }];
        for (at, level) in levels.iter().enumerate() {
            if plan.is_independent {
                let (null, own) = Null::independent(run, level, &design)?;
                ratios
                    .iter_mut()
                    .skip(at)
                    .step_by(levels.len())
                    .zip(own)
                    .for_each(|(slot, ratio)| *slot = ratio);
                nulls.push(null);
            } else {
                nulls.push(Null::shuffled(run, level)?);
            }
        }
        let merge = |pair: &[Level]| {
            let mut merged_into = vec![0; pair[0].own.len()];
            pair[0]
                .group_of
                .iter()
                .zip(&pair[1].group_of)
                .for_each(|(&fine, &coarse)| merged_into[fine as usize] = coarse);
            merged_into
        };
        let merges = levels.windows(2).map(merge).collect();
        Ok(Self { plan, places, passes: Passes { design, levels, merges, ratios }, nulls })
    }

    /// For each of up to eight `columns`, its row on each level.
    pub fn test(&self, columns: &[Column], scratch: &mut Scratch) -> Result<Vec<Vec<Row>>> {
        scratch.units.clear();
        scratch.units.resize(self.passes.design.units(), Pair::default());
        let mut coordinates = vec![Wide::default(); self.passes.design.rank];
        let mut loaded = Vec::new();
        for (lane, column) in columns.iter().enumerate() {
            loaded.push(self.load(column, lane, &mut scratch.units, &mut coordinates)?);
        }
        let totals = vectorised(
            #[inline(always)]
            || self.passes.take_residuals(&mut scratch.units, &coordinates),
        );
        let observed = vectorised(
            #[inline(always)]
            || self.passes.observe(scratch, &loaded, &totals),
        );
        let rows_of = |(lane, loaded): (usize, &Loaded)| {
            let [squares, cubes, fourths, sixths] = totals.powers.map(|sum| sum.lane(lane));
            let status = match loaded.status {
                Status::Tested if !sixths.is_finite() => Status::Infinite,
                Status::Tested if squares <= CONSTANT * loaded.squares => Status::Constant,
                status => status,
            };
            let powers = PowerSums::new(squares, cubes, fourths, sixths);
            let row = |at: usize| match status {
                Status::Tested => self.row(at, &observed[at][lane], &powers),
                status => Row::without_score(status),
            };
            (0..self.passes.levels.len()).map(row).collect()
        };
        Ok(loaded.iter().enumerate().map(rows_of).collect())
    }

    fn row(&self, level: usize, observed: &Observed, powers: &PowerSums) -> Row {
        let moments = self.nulls[level].moments(observed, powers);
        let z = (observed.score - moments.mean) / moments.variance.sqrt();
        if !z.is_finite() {
            return Row::without_score(Status::Untestable);
        }
        let p_value = pearson::p_value(self.plan.alternative, z, moments.skewness);
        let leading_values = powers.fourths.recip();
        Row {
            statistic: observed.score,
            expectation: moments.mean,
            variance: moments.variance,
            z,
            skewness: moments.skewness,
            leading_values,
            p_value: if self.plan.is_independent { p_value } else { widened(p_value, leading_values) },
            scale: self.passes.levels[level].neighbours,
            ..Row::without_score(Status::Tested)
        }
    }

    /// Writes a `column`'s values over the roots of the sizes into a `lane`, and their `coordinates` in the
    /// design. What a log-linear fit explains beyond that goes where the variances will be.
    fn load(
        &self,
        column: &Column,
        lane: usize,
        units: &mut [Pair],
        coordinates: &mut [Wide],
    ) -> Result<Loaded> {
        let design = &self.passes.design;
        let (positions, values) = column.non_zeros(self.places.len())?;
        let placed = positions.iter().map(|&unit| self.places[unit as usize]).zip(values);
        let mut counts: Vec<(usize, f64)> = placed
            .filter(|entry| entry.0 != LEFT_OUT)
            .map(|(place, value)| (place as usize, value))
            .collect();
        let any = |is_so: fn(f64) -> bool| counts.iter().any(|entry| is_so(entry.1));
        let is_counts = self.plan.is_independent
            && (self.plan.has_sizes || !any(|value| value < 0.0 || value.fract() != 0.0));
        let status = if any(f64::is_nan) {
            Status::Incomplete
        } else if any(f64::is_infinite) {
            Status::Infinite
        } else if is_counts && any(|value| value < 0.0) {
            Status::Negative
        } else if is_counts && counts.len() == 1 {
            Status::TooRare
        } else {
            Status::Tested
        };
        let mut loaded = Loaded { status, is_counts, squares: 0.0, poisson_squares: 0.0 };
        if status != Status::Tested {
            return Ok(loaded);
        }
        if !is_counts {
            let largest = counts.iter().fold(0.0, |largest: f64, entry| largest.max(entry.1.abs()));
            counts.iter_mut().for_each(|entry| entry.1 /= largest);
        }
        for &(unit, count) in &counts {
            let value = count / design.roots[unit];
            units[unit].residual.0[lane] = value;
            loaded.squares += value * value;
            loaded.poisson_squares += value / design.roots[unit];
        }
        let mut own =
            design.coordinates(counts.iter().map(|&(unit, count)| (unit, count / design.roots[unit])));
        if is_counts && !design.features.is_empty() && !counts.is_empty() {
            self.add_log_linear(&counts, lane, units, &mut own);
        }
        coordinates.iter_mut().zip(own).for_each(|(slot, own)| slot.0[lane] = own);
        Ok(loaded)
    }

    /// The log-linear means are one more regressor, whose coefficient is near 1 if the covariates multiply
    /// the rate and near 0 if they add to it.
    fn add_log_linear(
        &self,
        counts: &[(usize, f64)],
        lane: usize,
        units: &mut [Pair],
        coordinates: &mut [f64],
    ) {
        let design = &self.passes.design;
        let mut means = log_linear::means(design, counts);
        means.iter_mut().zip(&design.roots).for_each(|(mean, root)| *mean /= root);
        let along = design.coordinates(means.iter().copied().enumerate());
        let squares = dot(&means, &means);
        let beside = squares - dot(&along, &along);
        if beside > SPANNED * squares {
            let product: f64 =
                counts.iter().map(|&(unit, count)| count / design.roots[unit] * means[unit]).sum();
            let share = ((product - dot(&along, coordinates)) / beside).clamp(0.0, 1.0);
            units.iter_mut().zip(&means).for_each(|(unit, mean)| unit.variance.0[lane] = share * mean);
            coordinates.iter_mut().zip(along).for_each(|(own, along)| *own -= share * along);
        }
    }
}
