//! The eigendecomposition of an exchange matrix.

use std::ops::Range;

use faer::{Mat, MatRef};

use super::formulas::diffused;
use super::weighted::Weighted;
use crate::data::dot;
use crate::linalg::Modes;
use crate::linalg::dense::{deflated_modes, eigenspaces, zeros};
use crate::runtime::memory;
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// The modes of `F^-1/2 L F^-1/2`, where L is the Laplacian of symmetric `links`, by rising rate.
///
/// For an exchange matrix a rate is `1 - θ`. For a diffusion, `θ` is a function of the rate, which
/// keeps the modes distinct when `θ` would vanish in rounding.
pub fn decompose(run: &Run, links: &Graph, sizes: &[f64]) -> Result<Modes> {
    Error::unless_length(links.len(), sizes.len())?;
    let roots: Vec<f64> = sizes.iter().map(|size| size.sqrt()).collect();
    let laplacian = links.laplacian()?;
    let mut matrix = zeros(sizes.len())?;
    for unit in 0..sizes.len() {
        laplacian.row(unit).for_each(|(j, entry)| matrix[(j, unit)] = entry / (roots[unit] * roots[j]));
    }
    let mut modes = deflated_modes(run, matrix, &roots)?;
    modes.values.iter_mut().for_each(|rate| *rate = rate.max(0.0));
    Ok(modes)
}

/// The eigenvalues `θ` of a `power` of the exchange matrix with these `rates`, or of the diffusion
/// at `time` if there is one.
pub fn eigenvalues(rates: &[f64], time: Option<f64>, power: f64) -> Vec<f64> {
    rates.iter().map(|&rate| time.map_or(1.0 - rate, |time| diffused(rate, time)).powf(power)).collect()
}

/// A decomposed exchange matrix.
#[derive(Clone, Copy, Debug)]
pub struct Decomposed<'a> {
    pub(super) sizes: &'a [f64],
    rates: &'a [f64],
    pub(super) values: &'a [f64],
    vectors: &'a [f64],
}

/// The modes that share one eigenvalue, and a variable's part along them.
#[derive(Clone, Debug)]
pub(super) struct Eigenspace {
    pub modes: Range<usize>,
    /// The sum of the squared coefficients.
    pub energy: f64,
}

impl<'a> Decomposed<'a> {
    /// Borrows the results of [`decompose`] and [`eigenvalues`].
    pub fn new(sizes: &'a [f64], rates: &'a [f64], values: &'a [f64], vectors: &'a [f64]) -> Result<Self> {
        Error::unless_length(sizes.len(), rates.len() + 1)?;
        Error::unless_length(rates.len(), values.len())?;
        Error::unless_length(sizes.len() * rates.len(), vectors.len())?;
        Ok(Self { sizes, rates, values, vectors })
    }

    /// The entries of the exchange matrix, column by column.
    pub fn entries(&self, run: &Run) -> Result<Vec<f64>> {
        let units = self.sizes.len();
        let basis = self.basis();
        memory::require(32.0 * (units as f64).powi(2), "The exchange matrix")?;
        let left = Mat::from_fn(units, self.values.len(), |i, k| self.sizes[i].sqrt() * basis[(i, k)]);
        let right = Mat::from_fn(units, self.values.len(), |i, k| left[(i, k)] * self.values[k]);
        let product = run.detached((units as f64).powi(3), move || left * right.transpose())?;
        let entry =
            |i: usize, j: usize| (self.sizes[i] * self.sizes[j] + product[(i.max(j), i.min(j))]).max(0.0);
        Ok((0..units * units).map(|cell| entry(cell % units, cell / units)).collect())
    }

    /// The raw coordinates of the regions, mode after mode.
    pub fn coordinates(&self) -> Vec<f64> {
        self.vectors.iter().zip(self.sizes.iter().cycle()).map(|(entry, size)| entry / size.sqrt()).collect()
    }

    /// The coefficient `h` of `values` on each mode, in their own unit.
    pub fn coefficients(&self, values: &[f64]) -> Result<Vec<f64>> {
        let variable = Weighted::new(values, self.sizes)?;
        Ok(self.scaled_coefficients(&variable).into_iter().map(|h| h / variable.scale).collect())
    }

    pub(super) fn basis(&self) -> MatRef<'a, f64> {
        MatRef::from_column_major_slice(self.vectors, self.sizes.len(), self.values.len())
    }

    pub(super) fn scaled_coefficients(&self, variable: &Weighted) -> Vec<f64> {
        let scaled = variable.size_scaled(self.sizes);
        self.vectors.chunks(self.sizes.len()).map(|vector| dot(vector, &scaled)).collect()
    }

    /// The local covariance of two variables with these coefficients.
    pub(super) fn local_covariance(&self, first: &[f64], second: &[f64]) -> f64 {
        self.values.iter().zip(first).zip(second).map(|((value, h), g)| (1.0 - value) * h * g).sum()
    }

    pub(super) fn eigenspaces(&self, variable: &Weighted) -> Vec<Eigenspace> {
        let coefficients = self.scaled_coefficients(variable);
        let with_energy = |modes: Range<usize>| {
            let own = &coefficients[modes.clone()];
            Eigenspace { energy: dot(own, own), modes }
        };
        eigenspaces(self.rates).into_iter().map(with_energy).collect()
    }
}
