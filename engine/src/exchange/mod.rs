//! Exchange matrices, their modes, and the tests of Bavaud (2013).

pub mod build;
mod resample;

use faer::{Mat, MatRef};
use moranspec_core::exchange::{Eigenvalues, concentration};
use moranspec_core::inference::Moments;
use moranspec_core::weights::Weights;

pub use resample::Resampling;

use crate::graph::Graph;
use crate::spectral::dense::{Modes, deflated_modes, dot, eigenspaces, zeros};
use crate::variable::{Variable, require_length};
use crate::{Error, Result, Run, memory};

/// The modes of `F^-1/2 L F^-1/2`, where L is the Laplacian of symmetric `links`, by rising rate.
///
/// For an exchange matrix a rate is `1 - θ`. For a diffusion, `θ` is a function of the rate, which
/// keeps the modes distinct when `θ` would vanish in rounding.
pub fn modes(run: &Run, links: &Graph, sizes: &[f64]) -> Result<Modes> {
    require_length(links.len(), sizes.len())?;
    let (roots, laplacian): (Vec<f64>, _) =
        (sizes.iter().map(|size| size.sqrt()).collect(), links.laplacian()?);
    let mut matrix = zeros(sizes.len())?;
    for unit in 0..sizes.len() {
        laplacian.row(unit).for_each(|(j, entry)| matrix[(j, unit)] = entry / (roots[unit] * roots[j]));
    }
    let mut modes = deflated_modes(run, matrix, &roots)?;
    modes.values.iter_mut().for_each(|rate| *rate = rate.max(0.0));
    Ok(modes)
}

/// Values centred on their weighted mean, and the factor by which they were scaled.
pub struct Weighted {
    centred: Vec<f64>,
    /// The factor.
    pub scale: f64,
    /// The weighted variance, after scaling.
    pub variance: f64,
}

impl Weighted {
    /// Centres `values` for regions of these `sizes`.
    pub fn new(values: &[f64], sizes: &[f64]) -> Result<Self> {
        let Variable { mut centred, centre, .. } = Variable::new(values, sizes.len())?;
        let mean = dot(&centred, sizes);
        centred.iter_mut().for_each(|value| *value -= mean);
        let variance = centred.iter().zip(sizes).map(|(value, size)| size * value * value).sum();
        Ok(Self { centred, scale: centre.scale(), variance })
    }

    /// The local covariance with `other`, from the entries of the exchange matrix.
    pub fn local_covariance(&self, other: &Self, exchange: &Graph) -> f64 {
        let (x, y) = (&self.centred, &other.centred);
        let row =
            |i: usize| exchange.row(i).map(|(j, entry)| entry * (x[i] - x[j]) * (y[i] - y[j])).sum::<f64>();
        0.5 * (0..exchange.len()).map(row).sum::<f64>()
    }
}

fn equal_eigenvalues() -> Error {
    let why = "all eigenvalues of the exchange matrix are equal, so every map has the same I";
    Error::new("untestable", format!("There is nothing to test: {why}."))
}

/// The moments of I for normal data, from the entries of the exchange matrix alone.
pub fn normal_moments(exchange: &Graph, sizes: &[f64]) -> Result<Moments<f64>> {
    require_length(exchange.len(), sizes.len())?;
    let (laplacian, mut trace, mut trace_of_square) = (exchange.laplacian()?, 0.0, 0.0);
    for (unit, size) in sizes.iter().enumerate() {
        trace += laplacian.link(unit, unit).unwrap_or(0.0) / size;
        trace_of_square +=
            laplacian.row(unit).map(|(j, entry)| entry * entry / (size * sizes[j])).sum::<f64>();
    }
    Eigenvalues::from_traces(sizes.len() - 1, trace, trace_of_square)
        .moments(None)
        .map_err(|_| equal_eigenvalues())
}

/// A decomposed exchange matrix.
#[derive(Clone, Copy, Debug)]
pub struct Decomposed<'a> {
    sizes: &'a [f64],
    rates: &'a [f64],
    values: &'a [f64],
    vectors: &'a [f64],
}

impl<'a> Decomposed<'a> {
    /// Borrows the result of [`modes`] and the eigenvalues `θ`.
    pub fn new(sizes: &'a [f64], rates: &'a [f64], values: &'a [f64], vectors: &'a [f64]) -> Result<Self> {
        require_length(sizes.len(), rates.len() + 1)?;
        require_length(rates.len(), values.len())?;
        require_length(sizes.len() * rates.len(), vectors.len())?;
        Ok(Self { sizes, rates, values, vectors })
    }

    fn basis(&self) -> MatRef<'a, f64> {
        MatRef::from_column_major_slice(self.vectors, self.sizes.len(), self.values.len())
    }

    /// The coefficient `h` of `variable` on each mode.
    pub fn coefficients(&self, variable: &Weighted) -> Vec<f64> {
        let scaled: Vec<f64> =
            variable.centred.iter().zip(self.sizes).map(|(value, size)| value * size.sqrt()).collect();
        self.vectors.chunks(self.sizes.len()).map(|vector| dot(vector, &scaled)).collect()
    }

    /// The local covariance of two variables with these coefficients.
    pub fn local_covariance(&self, first: &[f64], second: &[f64]) -> f64 {
        self.values.iter().zip(first).zip(second).map(|((value, h), g)| (1.0 - value) * h * g).sum()
    }

    /// The entries of the exchange matrix, column by column.
    pub fn entries(&self, run: &Run) -> Result<Vec<f64>> {
        let (units, basis) = (self.sizes.len(), self.basis());
        memory::require(32.0 * (units as f64).powi(2), "The exchange matrix")?;
        let left = Mat::from_fn(units, self.values.len(), |i, k| self.sizes[i].sqrt() * basis[(i, k)]);
        let right = Mat::from_fn(units, self.values.len(), |i, k| left[(i, k)] * self.values[k]);
        let product = run.detached((units as f64).powi(3), move || left * right.transpose())?;
        let entry =
            |i: usize, j: usize| (self.sizes[i] * self.sizes[j] + product[(i.max(j), i.min(j))]).max(0.0);
        Ok((0..units * units).map(|cell| entry(cell % units, cell / units)).collect())
    }

    /// The first mode, the dimension and the total `h²` of each eigenspace.
    pub fn energies(&self, variable: &Weighted) -> Vec<(usize, usize, f64)> {
        let coefficients = self.coefficients(variable);
        let energy =
            |space: &std::ops::Range<usize>| dot(&coefficients[space.clone()], &coefficients[space.clone()]);
        eigenspaces(self.rates).iter().map(|space| (space.start, space.len(), energy(space))).collect()
    }

    /// The moments of I under permutation of the modes, and their concentration.
    pub fn moments(&self, energies: &[(usize, usize, f64)]) -> Result<(Moments<f64>, f64)> {
        if self.values.len() > 1 && (energies.len() == 1 || eigenspaces(self.values).len() == 1) {
            return Err(equal_eigenvalues());
        }
        let eigenvalues = Eigenvalues::of(self.values);
        eigenvalues
            .moments(None)
            .map_err(|error| if self.values.len() > 1 { equal_eigenvalues() } else { error.into() })?;
        let concentration = concentration(energies.iter().map(|&(_, dimension, energy)| (dimension, energy)));
        let flat = |_| {
            Error::new(
                "untestable",
                "There is nothing to test: every mode has the same share of the variance.",
            )
        };
        Ok((eigenvalues.moments(Some(concentration)).map_err(flat)?, concentration))
    }
}
