//! A whole fit, from the data to its impacts.

use faer::Mat;
use moranspec_core::Error as CoreError;

use super::design::Design;
use super::estimate::{Diagonals, by_likelihood, normal_likelihood, robustly};
use super::impacts::Spillover;
use super::model::{Dependence, Estimator, Regression, Sample, in_order, put_back};
use super::probes::Probes;
use super::products::Operators;
use super::system::System;
use super::variance::{Moments, Powers};
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// Fits a model to a `sample` that has no missing value, on these weights.
pub fn fit(
    run: &Run,
    weights: &Graph,
    sample: &Sample,
    dependence: Dependence,
    estimator: Estimator,
) -> Result<Regression> {
    CoreError::unless_enough(2, weights.len())?;
    sample.check(weights.len())?;
    weights.require_powers(4)?;
    if weights.largest_row() == 0.0 {
        return Err(CoreError::NoLinks.into());
    }
    // In this order, neighbours lie near each other in memory.
    let order = weights.compact_order();
    let graph = weights.relabelled(&order, 1.0)?;
    let roots: Vec<f64> = in_order(sample.case_weights, &order, 1.0).into_iter().map(f64::sqrt).collect();
    let design = Design::new(run, sample, dependence, &graph, &order, &roots)?;
    let problem = Problem { run, sample, estimator, design, roots, order };
    let found =
        if dependence == Dependence::None { problem.without_rho(&graph) } else { problem.with_rho(graph) }?;
    if found.covariance.iter().all(|entry| entry.is_finite()) {
        Ok(found)
    } else {
        Err(CoreError::Overflow.into())
    }
}

struct Problem<'a> {
    run: &'a Run,
    sample: &'a Sample<'a>,
    estimator: Estimator,
    design: Design,
    roots: Vec<f64>,
    order: Vec<u32>,
}

impl Problem<'_> {
    fn without_rho(&self, graph: &Graph) -> Result<Regression> {
        let transposed = graph.transposed()?;
        let operators =
            Operators { run: self.run, roots: &self.roots, graph, transposed: &transposed, resolvent: None };
        let fit = self.design.at(0.0);
        let moments = Moments::new(operators, &self.design, &fit)?;
        let variance = fit.squares / (graph.len() - self.design.kept.len()) as f64;
        let covariance = match self.estimator {
            Estimator::Likelihood => moments.plain_covariance(variance),
            Estimator::Robust => moments.sandwich(),
        };
        let traces = moments.traces(&Probes::new(&operators, 0.0)?, &vec![0.0; graph.len()])?;
        let coefficients = fit.coefficients.iter().copied().collect();
        Ok(Regression {
            variance,
            log_likelihood: self.log_likelihood(0.0, 0.0),
            residual_z: moments.residual_z(&traces, None)?,
            ..self.result(coefficients, &covariance, &moments, &Spillover::local(graph))
        })
    }

    fn with_rho(&self, graph: Graph<'static>) -> Result<Regression> {
        let Self { run, design, roots, .. } = self;
        run.enter_stage(0.0, 0.3);
        let mut system = System::new(run, graph)?;
        let (likeliest, near) = by_likelihood(&mut system, design)?;
        let log_likelihood = self.log_likelihood(likeliest, system.determinant.at(likeliest));
        run.enter_stage(0.3, 0.8);
        let probes =
            Probes::new(&Operators::of(run, roots, &system.resolvent), likeliest / system.end(likeliest))?;
        let root = match self.estimator {
            Estimator::Robust => robustly(&mut system, design, &probes, roots, near)?,
            Estimator::Likelihood => None,
        };
        let lacks_root = root.is_none() && self.estimator == Estimator::Robust;
        let diagonals =
            root.map_or_else(|| Diagonals::at(&mut system, design, &probes, roots, likeliest), Ok)?;
        run.enter_stage(0.8, 1.0);
        let rho = diagonals.rho;
        if system.is_small() {
            system.surround(rho)?;
        }
        let powers = Powers { first: diagonals.multiplier.iter().sum(), second: system.trace_of_square(rho) };
        let operators = Operators::of(run, roots, &system.resolvent);
        let fit = design.at(rho);
        let moments = Moments::new(operators, design, &fit)?;
        let traces = moments.traces(&probes, &diagonals.multiplier)?;
        let covariance = match self.estimator {
            Estimator::Likelihood => moments.likelihood_covariance(&probes, powers)?,
            Estimator::Robust => moments.robust_covariance(&traces),
        };
        let spillover = match design.dependence {
            Dependence::Lag => Spillover::global(&operators, rho, powers)?,
            _ => Spillover::local(operators.graph),
        };
        let coefficients = fit.coefficients.iter().copied().chain([rho]).collect();
        Ok(Regression {
            variance: fit.squares / roots.len() as f64,
            log_likelihood,
            is_exact: system.resolvent.is_factorised(),
            lacks_root,
            residual_z: moments.residual_z(&traces, Some(&diagonals))?,
            ..self.result(coefficients, &covariance, &moments, &spillover)
        })
    }

    fn log_likelihood(&self, rho: f64, log_determinant: f64) -> f64 {
        let of_case_weights: f64 = self.roots.iter().map(|root| root.ln()).sum();
        log_determinant + of_case_weights + normal_likelihood(self.design.at(rho).squares, self.roots.len())
    }

    /// The fields that all models fill alike.
    fn result(
        &self,
        coefficients: Vec<f64>,
        covariance: &Mat<f64>,
        moments: &Moments,
        spillover: &Spillover,
    ) -> Regression {
        let residuals = moments.residuals.iter().zip(&self.roots).map(|(residual, root)| residual / root);
        Regression {
            columns: self.design.kept.clone(),
            impacts: spillover.impacts(self.sample, &self.design.kept, &coefficients, covariance),
            coefficients,
            covariance: covariance.col_iter().flat_map(|column| column.iter().copied()).collect(),
            residuals: put_back(residuals, &self.order),
            variance: f64::NAN,
            log_likelihood: f64::NAN,
            is_exact: true,
            lacks_root: false,
            residual_z: f64::NAN,
        }
    }
}
