//! From the parts of a fitted model to the design and the information of its visits.

use faer::{Mat, MatRef, Side};

use super::places::Visits;
use crate::data::{Table, columns, dot};
use crate::linalg::dense::solver_failed;
use crate::runtime::memory;
use crate::{Error, Result};

/// A random term joins the design only if it has no more entries than this.
const MOST_RANDOM_ENTRIES: usize = 20_000_000;

/// A term of random effects.
#[derive(Clone, Copy, Debug)]
pub struct RandomTerm<'a> {
    /// The group of each row, from 0.
    pub groups: &'a [u32],
    /// The effect on each row of each of its standard normal coefficients, which are the variables.
    pub effects: Table<'a>,
}

/// A model with a row for each visit to a place. Matrices lie column after column, and may be empty.
#[derive(Clone, Debug)]
pub struct FittedModel<'a> {
    /// The place of each row. Every place has one or more.
    pub places: &'a [u32],
    /// The Pearson residuals, given all random effects.
    pub residuals: &'a [f64],
    /// The root of each row's precision, on the scale of the linear predictor.
    pub root_weights: &'a [f64],
    /// Columns that span the regressors times the root weights.
    pub basis: &'a [f64],
    /// Or else the regressors themselves.
    pub regressors: &'a [f64],
    /// If the fit is penalised, the posterior covariance of their coefficients...
    pub covariance: &'a [f64],
    /// ...and the dispersion that it includes.
    pub dispersion: f64,
    /// The random terms.
    pub random: Vec<RandomTerm<'a>>,
}

impl<'a> FittedModel<'a> {
    /// Sorts the random terms into the variance of the places, of which there are so many `units`, and
    /// further columns of the design.
    pub(super) fn visits(&self, units: usize) -> Result<Visits<'a>> {
        let rows = self.places.len();
        Error::unless_length(rows, self.residuals.len())?;
        Error::unless_length(rows, self.root_weights.len())?;
        let Self { places, residuals, root_weights, .. } = *self;
        let mut visits = Visits { places, residuals, root_weights, ..Visits::default() };
        let mut design = self.basis.to_vec();
        design.extend(self.weighted(self.regressors));
        let fixed = design.len() / rows.max(1);
        for term in &self.random {
            Error::unless_length(rows, term.groups.len())?;
            term.effects.check(rows)?;
            if let Some(groups) = self.groups_within_places(term) {
                // Several groups within a place average out.
                let effects = term.effects.stored_values();
                visits.place_variance += dot(effects, effects) / rows as f64 * units as f64 / groups as f64;
                visits.has_place_effect = true;
            } else if term.effects.variables * rows > MOST_RANDOM_ENTRIES {
                visits.has_ignored_term = true;
            } else {
                let all = fixed + term.effects.variables + design.len() / rows;
                memory::require(64.0 * (all * rows.max(all)) as f64, "The random effects")?;
                for coefficient in 0..term.effects.variables {
                    design.extend(self.weighted(&term.effects.variable(coefficient, rows)?));
                }
            }
        }
        let design = columns(&design, rows);
        (visits.design, visits.information) = if self.covariance.is_empty() {
            let mut information = design.transpose() * design;
            // The prior of a standard normal coefficient adds 1 to its information.
            (fixed..design.ncols()).for_each(|column| information[(column, column)] += 1.0);
            (entries(design), entries(information.as_ref()))
        } else {
            let whitened = design * self.covariance_root(design.ncols())?;
            (entries(whitened.as_ref()), entries(Mat::identity(whitened.ncols(), whitened.ncols()).as_ref()))
        };
        Ok(visits)
    }

    fn weighted(&self, columns: &[f64]) -> impl Iterator<Item = f64> {
        columns.iter().zip(self.root_weights.iter().cycle()).map(|(entry, root)| entry * root)
    }

    /// The number of the term's groups, if each lies within one place.
    fn groups_within_places(&self, term: &RandomTerm) -> Option<usize> {
        let mut place_of = std::collections::HashMap::new();
        let mut rows = term.groups.iter().zip(self.places);
        rows.all(|(group, place)| *place_of.entry(group).or_insert(place) == place).then_some(place_of.len())
    }

    /// R with `RR'` the covariance over the dispersion. In its coordinates the information is the identity.
    fn covariance_root(&self, count: usize) -> Result<Mat<f64>> {
        Error::unless_length(count * count, self.covariance.len())?;
        // Equal diagonal entries keep the digits of coefficients that have small units.
        let deviation = |row: usize| self.covariance[row * (count + 1)].max(f64::MIN_POSITIVE).sqrt();
        let correlation = |a: usize, b: usize| self.covariance[a * count + b] / deviation(a) / deviation(b);
        let modes =
            Mat::from_fn(count, count, correlation).self_adjoint_eigen(Side::Lower).map_err(solver_failed)?;
        let length = |mode: usize| (modes.S()[mode].max(0.0) / self.dispersion).sqrt();
        Ok(Mat::from_fn(count, count, |row, mode| deviation(row) * modes.U()[(row, mode)] * length(mode)))
    }
}

fn entries(matrix: MatRef<f64>) -> Vec<f64> {
    matrix.col_iter().flat_map(|column| column.iter().copied()).collect()
}
