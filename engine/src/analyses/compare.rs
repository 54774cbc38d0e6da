//! Moran's I of one graph's bare links under several styles (Duchin, Murphy and Weighill 2023).

use moranspec_core::local::Neighbourhood;
use moranspec_core::{Error as CoreError, moran};

use super::eigen_range::by_lanczos;
use super::score_spectrum::{ScoreOperator, ScoreRange};
use crate::data::{Interval, Variable};
use crate::inference::global::{Scorer, observed_score};
use crate::linalg::Accuracy;
use crate::statistics::moran::MORAN;
use crate::weights::{Islands, PreparedWeights, Style};
use crate::{Error, Result, Run};

/// The styles that are compared.
pub const STYLES: [Style; 4] = [Style::AsGiven, Style::RowStandardised, Style::Laplacian, Style::Metropolis];

/// Moran's I under one style.
#[derive(Clone, Debug)]
pub struct StyledScore {
    /// The style.
    pub style: Style,
    /// The score.
    pub statistic: f64,
    /// What it can reach.
    pub range: ScoreRange,
}

/// The score and its range under each of the [`STYLES`].
pub fn scores(run: &Run, weights: &PreparedWeights, values: &[f64]) -> Result<Vec<StyledScore>> {
    let links = weights.stored.bare_links()?;
    let under = |style: Style| {
        let styled = PreparedWeights::new(links.view(), style)?;
        let statistic = observed_score(&MORAN, &styled, values)?;
        let styled = PreparedWeights { groups: weights.groups.clone(), ..styled };
        Ok(StyledScore {
            style,
            statistic,
            range: ScoreOperator::new(&MORAN, &styled)?.range(run, Accuracy::USUAL)?,
        })
    };
    STYLES.into_iter().map(under).collect()
}

/// Each unit's term of Moran's I under each of the [`STYLES`]; the terms of one style sum to it.
pub fn terms(weights: &PreparedWeights, values: &[f64]) -> Result<Vec<(Style, Vec<f64>)>> {
    let links = weights.stored.bare_links()?;
    let under = |style: Style| {
        let styled = PreparedWeights::new(links.view(), style)?;
        let Scorer { graph, sums, .. } = Scorer::new(&MORAN, &styled, Islands::LeftOut)?;
        let variable = Variable::centred(values, sums.units)?;
        let divisor = variable.squares() / moran::scale(&sums);
        let term = |unit| Neighbourhood::of(&graph, unit, |j| variable.values[j]).moran(divisor);
        Ok((style, (0..sums.units).map(term).collect()))
    };
    STYLES.into_iter().map(under).collect()
}

/// What lies around each unit on the bare links.
#[derive(Clone, Debug)]
pub struct Surroundings {
    /// The number of neighbours.
    pub degrees: Vec<f64>,
    /// The mean of their values; NaN for an island.
    pub lags: Vec<f64>,
}

/// Describes the surroundings of each of the `values`.
pub fn surroundings(weights: &PreparedWeights, values: &[f64]) -> Result<Surroundings> {
    Error::unless_length(weights.units(), values.len())?;
    let links = weights.stored.bare_links()?;
    let degrees = links.row_sums();
    let lags = links.lag(values).iter().zip(&degrees).map(|(total, degree)| total / degree).collect();
    Ok(Surroundings { degrees, lags })
}

/// Bounds on the score, from the degrees of the linked units and the eigenvalues.
pub fn bounds(run: &Run, weights: &PreparedWeights) -> Result<MoranBounds> {
    let links = weights.stored.bare_links()?;
    links.require_symmetric("For these bounds the links")?;
    let mut degrees = links.row_sums();
    degrees.retain(|&degree| degree > 0.0);
    let degrees = Degrees {
        fewest: degrees.iter().copied().reduce(f64::min).ok_or(CoreError::NoLinks)?,
        mean: links.links() as f64 / degrees.len() as f64,
        most: links.largest_row(),
    };
    Ok(MoranBounds::new(degrees, by_lanczos(run, &links)?.interval()))
}

/// The numbers of neighbours in a graph without islands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Degrees {
    /// The smallest.
    pub fewest: f64,
    /// The mean.
    pub mean: f64,
    /// The largest.
    pub most: f64,
}

/// Bounds on Moran's I for a binary symmetric adjacency matrix (Duchin, Murphy and Weighill 2023).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MoranBounds {
    /// With binary weights, from the eigenvalues.
    pub binary_by_eigenvalues: Interval,
    /// With binary weights, from the degrees alone.
    pub binary_by_degrees: Interval,
    /// With row-standardised weights, from the eigenvalues. The paper's lower bound of
    /// `λ_n / d_min` is false, and is not used.
    pub rows_by_eigenvalues: Interval,
    /// With row-standardised weights, from the degrees alone.
    pub rows_by_degrees: Interval,
}

impl MoranBounds {
    /// From the `degrees` and the span of the `eigenvalues` of the adjacency matrix.
    pub fn new(degrees: Degrees, eigenvalues: Interval) -> Self {
        let Degrees { fewest, mean, most } = degrees;
        Self {
            binary_by_eigenvalues: Interval {
                lower: eigenvalues.lower / mean,
                upper: eigenvalues.upper / mean,
            },
            binary_by_degrees: Interval::either_way(most / mean),
            rows_by_eigenvalues: Interval::either_way(eigenvalues.upper / fewest),
            rows_by_degrees: Interval::either_way(most / fewest),
        }
    }
}
