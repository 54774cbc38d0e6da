//! The modes test.

use moranspec_core::inference::{Alternative, Moments, Test};

use super::formulas::{Eigenvalues, concentration, modal_score};
use super::modes::Eigenspace;
use super::resample::{guarded, resample, resample_sparse};
use super::weighted::Weighted;
use super::{Decomposed, Exchange, Moved, Resampling, Scheme, Scores, SizeTrend};
use crate::data::Interval;
use crate::linalg::dense::eigenspaces;
use crate::linalg::traces::shares::Share;
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// A test of the weighted Moran's I.
#[derive(Clone, Debug)]
pub struct ModesTest {
    /// The test. Its p-value is that of the resampling, if there was one. If regions were moved,
    /// so are its moments.
    pub test: Test<f64>,
    /// How far the data depart from what a test of the modes assumes.
    pub size_trend: SizeTrend,
    /// Bavaud's s, if the matrix is decomposed.
    pub concentration: Option<f64>,
    /// The share of the variance at each distinct eigenvalue, if the matrix is decomposed.
    pub spectrum: Option<Vec<Share>>,
    /// The score of each draw, if there were any.
    pub replicates: Vec<f64>,
}

/// Tests `values`. A sparse `exchange` can be resampled by signs only, and otherwise gets the variance for
/// normal data.
pub fn modes_test(
    run: &Run,
    exchange: &Exchange,
    values: &[f64],
    alternative: Alternative,
    resampling: Option<Resampling>,
) -> Result<ModesTest> {
    let variable = Weighted::new(values, exchange.sizes())?;
    let size_trend = SizeTrend::of(exchange.sizes(), &variable.centred);
    let modes = match exchange {
        Exchange::Decomposed(modes) => modes,
        Exchange::Sparse { links, sizes } => {
            let observed = Scores::new(variable.local_covariance(&variable, links), variable.variance).moran;
            let normal = normal_moments(links, sizes)?.test(observed, alternative)?;
            let (test, replicates) = match resampling.filter(|how| how.scheme == Scheme::Signs) {
                Some(how) => {
                    let null =
                        guarded(&variable, how, |how| resample_sparse(run, links, sizes, &variable, how))?;
                    (null.test(observed, alternative), null.replicates)
                }
                None => (normal, Vec::new()),
            };
            return Ok(ModesTest { test, size_trend, concentration: None, spectrum: None, replicates });
        }
    };
    let spaces = modes.eigenspaces(&variable);
    let eigenvalue = |space: &Eigenspace| modes.values[space.modes.start];
    let concentration = concentration(spaces.iter().map(|space| (space.modes.len(), space.energy)));
    let eigenvalues = distinct_eigenvalues(modes, &spaces)?;
    let observed = modal_score(spaces.iter().map(|space| (eigenvalue(space), space.energy)));
    let by_modes = || -> Result<Test<f64>> {
        let moments = eigenvalues.moments(Some(concentration)).map_err(|_| Error::EqualShares)?;
        Ok(moments.test(observed, alternative)?)
    };
    let (test, replicates) = match resampling {
        None => (by_modes()?, Vec::new()),
        Some(how) => {
            let exact = (how.moved == Moved::Modes).then(by_modes).transpose()?;
            let null = guarded(&variable, how, |how| resample(run, modes, &variable, &spaces, how))?;
            let drawn = null.test(observed, alternative);
            (Test { p_value: drawn.p_value, ..exact.unwrap_or(drawn) }, null.replicates)
        }
    };
    let share = |space: &Eigenspace| Share {
        value: eigenvalue(space),
        share: space.energy / variable.variance,
        noise: space.modes.len() as f64 / modes.values.len() as f64,
        span: Interval { lower: eigenvalue(space), upper: eigenvalue(space) },
    };
    Ok(ModesTest {
        test,
        size_trend,
        concentration: Some(concentration),
        spectrum: Some(spaces.iter().map(share).collect()),
        replicates,
    })
}

/// The sums of the eigenvalues, unless they leave I no room to vary.
fn distinct_eigenvalues(modes: &Decomposed, spaces: &[Eigenspace]) -> Result<Eigenvalues> {
    let eigenvalues = Eigenvalues::of(modes.values);
    let are_equal = spaces.len() == 1 || eigenspaces(modes.values).len() == 1;
    match eigenvalues.moments(None) {
        Err(too_few) if modes.values.len() < 2 => Err(too_few.into()),
        Ok(_) if !are_equal => Ok(eigenvalues),
        _ => Err(Error::EqualEigenvalues),
    }
}

/// The moments of I for normal data, from the entries of the exchange matrix alone.
fn normal_moments(exchange: &Graph, sizes: &[f64]) -> Result<Moments<f64>> {
    let laplacian = exchange.laplacian()?;
    let mut trace = 0.0;
    let mut trace_of_square = 0.0;
    for (unit, size) in sizes.iter().enumerate() {
        trace += laplacian.link(unit, unit).unwrap_or(0.0) / size;
        trace_of_square +=
            laplacian.row(unit).map(|(j, entry)| entry * entry / (size * sizes[j])).sum::<f64>();
    }
    Eigenvalues::from_traces(sizes.len() - 1, trace, trace_of_square)
        .moments(None)
        .map_err(|_| Error::EqualEigenvalues)
}
