//! The covariance of the estimates, and the test of what is left in the residuals.
//!
//! S is the diagonal matrix of each error's estimated variance. P and U are `G + G'` and `W + W'` with
//! their diagonals set to 0. The mean of `Wy` is m in a lag model, and `a = Mm`.

use faer::{Col, ColRef, Mat};

use super::design::{Design, LeastSquares};
use super::estimate::Diagonals;
use super::leverage::{Leverage, bias};
use super::model::Dependence;
use super::probes::Probes;
use super::products::Operators;
use crate::Result;
use crate::data::dot;
use crate::linalg::resolvent::Orientation::{Plain, Transposed};
use crate::runtime::{Lanes, Wide, vectorised};
use crate::weights::Weights;

/// A variance below this share of its largest term is rounding error.
const CANCELLED: f64 = 1e-13;

/// What the formulas need of a fit.
pub struct Moments<'a> {
    operators: Operators<'a>,
    fit: &'a LeastSquares,
    leverage: Leverage,
    pub residuals: Vec<f64>,
    /// The diagonal of S.
    variances: Vec<f64>,
    /// `Q'm`.
    mean_along: Col<f64>,
    /// a.
    mean_across: Vec<f64>,
}

/// `tr PGS`, `tr SPSP`, `tr UGS`, `tr SUSP` and `tr SUSU`.
#[derive(Clone, Copy, Default)]
pub struct Traces {
    pg: f64,
    pp: f64,
    ug: f64,
    up: f64,
    uu: f64,
}

/// `tr G` and `tr G²`.
#[derive(Clone, Copy)]
pub struct Powers {
    pub first: f64,
    pub second: f64,
}

impl<'a> Moments<'a> {
    pub fn new(operators: Operators<'a>, design: &Design, fit: &'a LeastSquares) -> Result<Self> {
        let leverage = Leverage::new(design.basis(fit));
        let residuals = design.residuals(fit);
        let variances =
            residuals.iter().zip(&leverage.inflation).map(|(e, inflation)| e * e * inflation).collect();
        let mean = match design.dependence {
            Dependence::Lag => operators.times(operators.multiplier(Plain), &design.mean(fit))?,
            _ => vec![0.0; residuals.len()],
        };
        let mean = ColRef::from_slice(&mean);
        let mean_along = leverage.basis.transpose() * mean;
        let mean_across = (mean - &leverage.basis * &mean_along).iter().copied().collect();
        Ok(Self { operators, fit, leverage, residuals, variances, mean_along, mean_across })
    }

    /// All come from the same probes, since they nearly cancel in the test. `diagonal` is that of G.
    pub fn traces(&self, probes: &Probes, diagonal: &[f64]) -> Result<Traces> {
        let operators = &self.operators;
        let own = self.own_weights();
        let scratch = || (operators.products(), [(); 4].map(|()| Vec::new()));
        let cost = operators.parallel_cost(probes.panels());
        let parts =
            operators.run.blocks(probes.panels(), cost, scratch, |(products, [x, g, p, u]), panel| {
                probes.write(panel, |unit| self.variances[unit].sqrt(), x);
                // The sum of a product and its transpose, less twice the diagonal.
                let symmetrise = |sum: &mut [Wide], plain: &[Wide], diagonal: &[f64]| {
                    for (unit, value) in sum.iter_mut().enumerate() {
                        *value = *value + plain[unit] - x[unit] * Wide::splat(2.0 * diagonal[unit]);
                    }
                };
                products.multiply(operators.weights(Plain), x, g)?;
                products.multiply(operators.weights(Transposed), x, u)?;
                symmetrise(u, g, &own);
                products.multiply(operators.multiplier(Plain), x, g)?;
                products.multiply(operators.multiplier(Transposed), x, p)?;
                symmetrise(p, g, diagonal);
                Ok(vectorised(
                    #[inline(always)]
                    || self.panel_traces(g, p, u),
                ))
            })?;
        Ok(parts.iter().fold(Traces::default(), |sum, part| Traces {
            pg: sum.pg + part.pg,
            pp: sum.pp + part.pp,
            ug: sum.ug + part.ug,
            up: sum.up + part.up,
            uu: sum.uu + part.uu,
        }))
    }

    #[inline(always)]
    fn panel_traces(&self, g: &[Wide], p: &[Wide], u: &[Wide]) -> Traces {
        let [mut pg, mut pp, mut ug, mut up, mut uu] = [Wide::splat(0.0); 5];
        for (unit, &variance) in self.variances.iter().enumerate() {
            let variance = Wide::splat(variance);
            pg += p[unit] * g[unit];
            ug += u[unit] * g[unit];
            pp += p[unit] * p[unit] * variance;
            up += u[unit] * p[unit] * variance;
            uu += u[unit] * u[unit] * variance;
        }
        Traces { pg: pg.total(), pp: pp.total(), ug: ug.total(), up: up.total(), uu: uu.total() }
    }

    fn own_weights(&self) -> Vec<f64> {
        (0..self.residuals.len()).map(|unit| self.operators.graph.link(unit, unit).unwrap_or(0.0)).collect()
    }

    /// J, by which the robust score falls as rho rises.
    fn steepness(&self, traces: &Traces) -> f64 {
        dot(&self.mean_across, &self.mean_across) + traces.pg
    }

    /// `a'Sa`.
    fn mean_variance(&self) -> f64 {
        bias(&self.variances, &self.mean_across)
    }

    /// The covariance of b at a known rho, when every error has this `variance`.
    pub fn plain_covariance(&self, variance: f64) -> Mat<f64> {
        &self.fit.inverse_root * self.fit.inverse_root.transpose() * variance
    }

    /// The same under any variances: the sandwich HC2.
    pub fn sandwich(&self) -> Mat<f64> {
        let basis = &self.leverage.basis;
        let weighted = Mat::from_fn(basis.nrows(), basis.ncols(), |unit, column| {
            basis[(unit, column)] * self.variances[unit]
        });
        &self.fit.inverse_root * (basis.transpose() * weighted) * self.fit.inverse_root.transpose()
    }

    /// The inverse of the information, for b and rho.
    pub fn likelihood_covariance(&self, probes: &Probes, powers: Powers) -> Result<Mat<f64>> {
        let operators = &self.operators;
        let scratch = || (operators.products(), [(); 3].map(|()| Vec::new()));
        let cost = operators.parallel_cost(probes.panels());
        let asymmetries = operators.run.blocks(
            probes.panels(),
            cost,
            scratch,
            |(products, [x, plain, transposed]), panel| {
                probes.write(panel, |_| 1.0, x);
                products.multiply(operators.multiplier(Plain), x, plain)?;
                products.multiply(operators.multiplier(Transposed), x, transposed)?;
                Ok(plain.iter().zip(&*transposed).map(|(&a, &b)| ((a - b) * (a - b)).total()).sum::<f64>())
            },
        )?;
        let units = self.residuals.len() as f64;
        let variance = self.fit.squares / units;
        let information = dot(&self.mean_across, &self.mean_across) / variance
            + 2.0 * (powers.second - powers.first.powi(2) / units)
            + 0.5 * asymmetries.iter().sum::<f64>();
        Ok(self.with_rho(
            self.plain_covariance(variance),
            Col::zeros(self.mean_along.nrows()),
            information.recip(),
        ))
    }

    /// The covariance of b and rho under any variances.
    pub fn robust_covariance(&self, traces: &Traces) -> Mat<f64> {
        let steepness = self.steepness(traces);
        let weighted =
            Col::from_fn(self.variances.len(), |unit| self.variances[unit] * self.mean_across[unit]);
        let shared = &self.fit.inverse_root * (self.leverage.basis.transpose() * weighted) / steepness;
        self.with_rho(self.sandwich(), shared, (self.mean_variance() + 0.5 * traces.pp) / steepness.powi(2))
    }

    /// Adds rho to the `covariance` that b has when rho is known. `shared` is the covariance of that b
    /// with the estimate of rho, which has this `variance`.
    fn with_rho(&self, covariance: Mat<f64>, shared: Col<f64>, variance: f64) -> Mat<f64> {
        // b falls by this as rho rises.
        let fall = &self.fit.inverse_root * &self.mean_along;
        let last = fall.nrows();
        Mat::from_fn(last + 1, last + 1, |a, b| match (a.min(b), a.max(b)) {
            (first, _) if first == last => variance,
            (first, second) if second == last => shared[first] - fall[first] * variance,
            (a, b) => {
                covariance[(a, b)] - fall[a] * shared[b] - shared[a] * fall[b] + fall[a] * fall[b] * variance
            }
        })
    }

    /// The standard normal test of `e'We`, less what the estimate of rho explains of it, if there is one.
    pub fn residual_z(&self, traces: &Traces, diagonals: Option<&Diagonals>) -> Result<f64> {
        let operators = &self.operators;
        let ratios = self.leverage.ratios(operators, operators.weights(Transposed), &self.own_weights())?;
        let lags = operators.times(operators.weights(Plain), &self.residuals)?;
        let left = dot(&self.residuals, &lags) - bias(&ratios, &self.residuals);
        let slope = diagonals.map_or(0.0, |_| traces.ug / self.steepness(traces));
        let score =
            diagonals.map_or(0.0, |diagonals| self.fit.product - bias(&diagonals.ratios, &self.residuals));
        let variance =
            0.5 * traces.uu - slope * traces.up + slope * slope * (0.5 * traces.pp + self.mean_variance());
        Ok(if variance > CANCELLED * traces.uu { (left - slope * score) / variance.sqrt() } else { f64::NAN })
    }
}
