//! The two estimates of rho.

use std::f64::consts::PI;

use super::design::Design;
use super::leverage::{Leverage, bias};
use super::probes::Probes;
use super::products::Operators;
use super::root::{Outcome, Score, first_root, solve};
use super::system::System;
use crate::linalg::resolvent::Orientation;
use crate::{Error, Result};

/// The likelihood is first looked at in this many places, which lie closer towards the ends.
const GRID: usize = 40;
/// The robust estimate is found to this share of the distance to the end, over the root of the number of
/// units. That is about this share of its standard error.
const PROBED_PRECISION: f64 = 5e-3;
const EXACT_PRECISION: f64 = 1e-7;

/// The slope of the likelihood, once b and the variance are at their best.
struct Likelihood<'a>(&'a Design);

impl Score for Likelihood<'_> {
    fn prepare(&mut self, system: &mut System, rho: f64) -> Result<()> {
        system.surround(rho)
    }

    fn at(&self, system: &System, rho: f64) -> f64 {
        let fit = self.0.at(rho);
        system.units() as f64 * fit.product / fit.squares - system.trace(rho)
    }

    fn reach(&self, system: &System, rho: f64) -> f64 {
        system.spacing(rho)
    }
}

/// The log-likelihood, apart from the determinant and the case weights, of residuals with these `squares`.
pub fn normal_likelihood(squares: f64, units: usize) -> f64 {
    let units = units as f64;
    -0.5 * units * (1.0 + (2.0 * PI * squares / units).ln())
}

/// The rho of greatest likelihood, and the nearby one that was last factorised.
pub fn by_likelihood(system: &mut System, design: &Design) -> Result<(f64, f64)> {
    let mut score = Likelihood(design);
    let mut start = best_of_grid(system, design)?;
    if system.widen(start)? && system.resolvent.symmetric().is_some() {
        start = best_of_grid(system, design)?;
    }
    let limit = if score.at(system, start) > 0.0 { system.interval.upper } else { system.interval.lower };
    let start =
        first_root(|rho| score.at(system, rho), start, limit, 0.01 * system.room(start)).unwrap_or(start);
    match solve(system, &mut score, start)? {
        Outcome::Root { rho, near } => design.require_imperfect(&design.at(rho)).map(|()| (rho, near)),
        Outcome::End(end) => Err(Error::EstimateAtEnd { end }),
    }
}

fn best_of_grid(system: &System, design: &Design) -> Result<f64> {
    let [lower, upper] = system.interval.ends();
    let mut best = (0.0, f64::NEG_INFINITY);
    for step in 1..GRID {
        system.run.check()?;
        let rho = lower + (upper - lower) * 0.5 * (1.0 - (PI * step as f64 / GRID as f64).cos());
        let likelihood =
            system.determinant.at(rho) + normal_likelihood(design.at(rho).squares, system.units());
        if likelihood > best.1 {
            best = (rho, likelihood);
        }
    }
    Ok(best.0)
}

/// The diagonals at one rho.
pub struct Diagonals {
    pub rho: f64,
    /// That of G.
    pub multiplier: Vec<f64>,
    /// `d_i = (MG)_ii / M_ii`.
    pub ratios: Vec<f64>,
}

impl Diagonals {
    pub fn at(
        system: &mut System,
        design: &Design,
        probes: &Probes,
        roots: &[f64],
        rho: f64,
    ) -> Result<Self> {
        system.set(rho)?;
        let operators = Operators::of(system.run, roots, &system.resolvent);
        // Without a factor, the probes know the trace better than the guide does.
        let trace = system.resolvent.is_factorised().then(|| system.trace(rho));
        let multiplier = probes.diagonal(&operators, trace)?;
        let leverage = Leverage::new(design.basis(&design.at(rho)));
        let ratios =
            leverage.ratios(&operators, operators.multiplier(Orientation::Transposed), &multiplier)?;
        Ok(Self { rho, multiplier, ratios })
    }
}

/// `e'v - Σ d_i e_i²`, with d taken as linear in rho between the last two values that were prepared.
struct Robust<'a> {
    design: &'a Design,
    probes: &'a Probes,
    roots: &'a [f64],
    earlier: Option<Diagonals>,
    latest: Option<Diagonals>,
}

impl Score for Robust<'_> {
    fn prepare(&mut self, system: &mut System, rho: f64) -> Result<()> {
        self.earlier = self.latest.replace(Diagonals::at(system, self.design, self.probes, self.roots, rho)?);
        Ok(())
    }

    fn at(&self, _: &System, rho: f64) -> f64 {
        let fit = self.design.at(rho);
        let residuals = self.design.residuals(&fit);
        let Some(latest) = &self.latest else { return f64::NAN };
        let own = bias(&latest.ratios, &residuals);
        let change = self.earlier.as_ref().map_or(0.0, |earlier| {
            (bias(&earlier.ratios, &residuals) - own) * (rho - latest.rho) / (earlier.rho - latest.rho)
        });
        fit.product - own - change
    }

    fn reach(&self, system: &System, rho: f64) -> f64 {
        let precision = if self.probes.is_exact() { EXACT_PRECISION } else { PROBED_PRECISION };
        precision * system.room(rho) / (system.units() as f64).sqrt()
    }
}

/// The diagonals at the root of the robust score, which is sought from `start`, if it has one.
pub fn robustly(
    system: &mut System,
    design: &Design,
    probes: &Probes,
    roots: &[f64],
    start: f64,
) -> Result<Option<Diagonals>> {
    let mut score = Robust { design, probes, roots, earlier: None, latest: None };
    match solve(system, &mut score, start) {
        Ok(Outcome::Root { .. }) => Ok(score.latest),
        Ok(Outcome::End(_)) | Err(Error::EstimateAtEnd { .. }) => Ok(None),
        Err(error) => Err(error),
    }
}
