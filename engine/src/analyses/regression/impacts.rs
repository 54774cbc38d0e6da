//! The mean direct, indirect and total impact of each variable, with errors by the delta method.
//!
//! A variable with the coefficient b, and t on its lag, has the impacts `b + (rho b + t) g`. For the direct
//! one g is the mean of the diagonal of G, and for the total one the mean of its row sums.

use faer::Mat;

use super::model::{Effect, Impact, Sample};
use super::products::Operators;
use super::variance::Powers;
use crate::Result;
use crate::linalg::resolvent::Orientation::Plain;
use crate::weights::{Graph, Weights};

/// What turns coefficients into one kind of impact.
#[derive(Clone, Copy)]
struct Mean {
    /// The mean of I, of G and of G².
    own: f64,
    first: f64,
    second: f64,
}

pub struct Spillover {
    /// That of a lag model, which is the last coefficient.
    rho: Option<f64>,
    direct: Mean,
    total: Mean,
}

impl Spillover {
    /// For a model in which only the lags of regressors spill over.
    pub fn local(graph: &Graph) -> Self {
        let units = graph.len() as f64;
        let own: f64 = (0..graph.len()).filter_map(|unit| graph.link(unit, unit)).sum();
        let mean = |sum: f64| Mean { own: 1.0, first: sum / units, second: 0.0 };
        Self { rho: None, direct: mean(own), total: mean(graph.weights().sum()) }
    }

    /// For a lag model.
    pub fn global(operators: &Operators, rho: f64, powers: Powers) -> Result<Self> {
        let units = operators.units() as f64;
        // The roots undo the scale of the case weights.
        let once = operators.times(operators.multiplier(Plain), operators.roots)?;
        let twice = operators.times(operators.multiplier(Plain), &once)?;
        let mean = |values: &[f64]| {
            values.iter().zip(operators.roots).map(|(value, root)| value / root).sum::<f64>() / units
        };
        Ok(Self {
            rho: Some(rho),
            direct: Mean { own: 1.0, first: powers.first / units, second: powers.second / units },
            total: Mean { own: 1.0, first: mean(&once), second: mean(&twice) },
        })
    }

    /// The impacts of the variables of a `sample`, of whose columns those `kept` have the `coefficients`.
    pub fn impacts(
        &self,
        sample: &Sample,
        kept: &[usize],
        coefficients: &[f64],
        covariance: &Mat<f64>,
    ) -> Vec<Impact> {
        let regressors = sample.row_sums_column();
        let lags = || (regressors + 1..).zip(sample.lagged_columns.iter().map(|&own| own as usize));
        let with_own =
            (0..regressors).map(|own| (Some(own), lags().find(|lag| lag.1 == own).map(|lag| lag.0)));
        let only_lagged = lags().filter(|lag| lag.1 >= regressors).map(|lag| (None, Some(lag.0)));
        let indirect = Mean {
            own: 0.0,
            first: self.total.first - self.direct.first,
            second: self.total.second - self.direct.second,
        };
        let place = |column: Option<usize>| kept.binary_search(&column?).ok();
        let impact = |(own, lag): (Option<usize>, Option<usize>)| {
            let column = own.or(lag).filter(|&column| place(Some(column)).is_some())?;
            let effect = |mean| self.effect(mean, [place(own), place(lag)], coefficients, covariance);
            Some(Impact {
                column,
                direct: effect(self.direct),
                indirect: effect(indirect),
                total: effect(self.total),
            })
        };
        with_own.chain(only_lagged).filter_map(impact).collect()
    }

    /// `places` are those of b and t among the coefficients.
    fn effect(
        &self,
        mean: Mean,
        places: [Option<usize>; 2],
        coefficients: &[f64],
        covariance: &Mat<f64>,
    ) -> Effect {
        let [own, lag] = places.map(|place| place.map_or(0.0, |place| coefficients[place]));
        let rho = self.rho.unwrap_or(0.0);
        let passed_on = rho * own + lag;
        let gradient = [
            (places[0], mean.own + rho * mean.first),
            (places[1], mean.first),
            (self.rho.map(|_| coefficients.len() - 1), own * mean.first + passed_on * mean.second),
        ];
        let slopes = || gradient.iter().filter_map(|&(place, slope)| Some((place?, slope)));
        let variance: f64 =
            slopes().flat_map(|a| slopes().map(move |b| a.1 * b.1 * covariance[(a.0, b.0)])).sum();
        Effect { value: mean.own * own + passed_on * mean.first, error: variance.abs().sqrt() }
    }
}
