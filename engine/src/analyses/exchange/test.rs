//! The modes test.

use moranspec_core::inference::{Alternative, Moments, Tail, Test};

use super::formulas::{Eigenvalues, concentration, modal_score};
use super::modes::Eigenspace;
use super::resample::resample;
use super::weighted::Weighted;
use super::{Decomposed, Exchange, Moved, Resampling, Scores, SizeTrend};
use crate::data::Interval;
use crate::inference::global::test_or_nan;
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

/// Tests `values`. A sparse `exchange` cannot be resampled, and gets the variance for normal data.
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
            let test = normal_moments(links, sizes)?.test(observed, alternative)?;
            return Ok(ModesTest {
                test,
                size_trend,
                concentration: None,
                spectrum: None,
                replicates: Vec::new(),
            });
        }
    };
    let spaces = modes.eigenspaces(&variable);
    let eigenvalue = |space: &Eigenspace| modes.values[space.modes.start];
    let concentration = concentration(spaces.iter().map(|space| (space.modes.len(), space.energy)));
    let moments =
        distinct_eigenvalues(modes, &spaces)?.moments(Some(concentration)).map_err(|_| Error::EqualShares)?;
    let observed = modal_score(spaces.iter().map(|space| (eigenvalue(space), space.energy)));
    let mut test = moments.test(observed, alternative)?;
    let mut replicates = Vec::new();
    if let Some(resampling) = resampling {
        let null = resample(run, modes, &variable, &spaces, resampling)?;
        if resampling.moved == Moved::Regions {
            test = test_or_nan(null.moments, observed, Tail::Upper, alternative);
        }
        test.p_value = null.tally.p_value(alternative);
        replicates = null.replicates;
    }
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
