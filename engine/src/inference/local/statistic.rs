//! What the shared pipeline needs to know about a local statistic.

use moranspec_core::inference::{Moments, Tail, Test};
use moranspec_core::permutation::Tally;

use super::LinearForm;
use crate::data::Labels;
use crate::weights::Graph;

/// A local statistic of given data on given weights.
pub trait LocalStatistic {
    /// The matrix that it sums over.
    fn graph(&self) -> &Graph<'_>;

    /// Whether the data differ by rounding error only.
    fn is_rounding_error(&self) -> bool;

    /// The statistic of `unit`.
    fn value(&self, unit: usize) -> f64;

    /// Its exact moments under the null, if they are known.
    fn moments(&self, unit: usize) -> Option<Moments<f64>>;

    /// The part of the statistic that conditional permutation changes.
    fn linear_form(&self) -> LinearForm<'_>;

    /// What turns that part into the statistic of `unit`.
    fn rest(&self, unit: usize) -> Affine;

    /// The labels that spdep attaches to these `tests`, each under its name.
    fn spdep_labels(&self, tests: &[UnitTest]) -> Vec<(&'static str, Labels)>;
}

/// A local statistic that can be drawn as a map of clusters.
pub trait ClusterStatistic: LocalStatistic {
    /// The tail that `Greater` means on the map, under the style of these weights.
    fn clustered_tail(&self) -> Tail;

    /// The class that each unit has if it is significant, given its `likeness`.
    fn clusters(&self, likeness: &[Likeness]) -> Labels;
}

/// The map from `x` to `factor × x + offset`.
#[derive(Clone, Copy, Debug)]
pub struct Affine {
    /// The factor.
    pub factor: f64,
    /// The offset.
    pub offset: f64,
}

/// The half of its simulated null in which a unit lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    /// It is like its neighbours.
    Alike,
    /// It is unlike them.
    Unlike,
}

/// The test of one unit. What does not apply is NaN.
#[derive(Clone, Copy, Debug)]
pub struct UnitTest {
    /// The statistic against its exact or simulated moments. `z` is positive for a large statistic.
    pub normal: Test<f64>,
    /// How the simulated values fell around the statistic; empty if there were none.
    pub tally: Tally,
    /// The permutation p-value.
    pub p_simulated: f64,
    /// That of the nearer tail alone.
    pub p_folded: f64,
    /// The skewness of the simulated values.
    pub skewness: f64,
    /// Their kurtosis, less 3.
    pub excess_kurtosis: f64,
}

impl UnitTest {
    /// Whether the statistic varies under the null, so that it has a z.
    pub fn is_tested(&self) -> bool {
        !self.normal.p_value.is_nan()
    }
}
