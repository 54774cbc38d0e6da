//! `log det A` as a smooth function of rho: a cheap guide from random probes, plus the parabola through
//! its errors at the nearest three values that were factorised.

use crate::analyses::logdet::series::{FEWEST_TERMS, Series};
use crate::analyses::logdet::stochastic::Quadrature;
use crate::linalg::resolvent::Resolvent;
use crate::runtime::WIDE;
use crate::weights::Weights;
use crate::{Result, Run};

/// The steps of a guide that exact values correct, and of one that must stand alone.
const ROUGH_STEPS: usize = 24;
const FINE_STEPS: usize = 160;

enum Guide {
    Quadrature(Quadrature),
    Series(Series),
    /// For a rho beyond the reach of the series.
    None,
}

#[derive(Clone, Copy)]
struct Miss {
    rho: f64,
    /// The exact value less the guide's.
    by: f64,
}

pub struct Determinant {
    guide: Guide,
    misses: Vec<Miss>,
}

impl Determinant {
    /// The probes are fixed, so the same data give the same fit.
    pub fn new(run: &Run, resolvent: &Resolvent) -> Result<Self> {
        let units = resolvent.graph.len();
        let guide = match (resolvent.symmetric(), resolvent.is_factorised()) {
            (Some(symmetric), true) => {
                Guide::Quadrature(Quadrature::new(run, symmetric, WIDE, ROUGH_STEPS, 0)?)
            }
            (Some(symmetric), false) => Guide::Quadrature(Quadrature::new(
                run,
                symmetric,
                Quadrature::probes_for(units),
                FINE_STEPS,
                0,
            )?),
            (None, true) => Guide::Series(Series::new(run, &resolvent.graph, WIDE, FEWEST_TERMS, 0)?),
            (None, false) => {
                Guide::Series(Series::new(run, &resolvent.graph, Series::probes_for(units), FINE_STEPS, 0)?)
            }
        };
        Ok(Self { guide, misses: Vec::new() })
    }

    /// Leaves only the parabola.
    pub fn drop_guide(&mut self) {
        let misses = self.misses.iter().map(|miss| Miss { by: miss.by + self.guide_at(miss.rho), ..*miss });
        *self = Self { misses: misses.collect(), guide: Guide::None };
    }

    /// Notes an exact `value`, in place of any within this `spacing`, which rounding error would set against it.
    pub fn add(&mut self, rho: f64, value: f64, spacing: f64) {
        self.misses.retain(|miss| (miss.rho - rho).abs() > spacing);
        self.misses.push(Miss { rho, by: value - self.guide_at(rho) });
        self.misses.sort_by(|a, b| (a.rho - rho).abs().total_cmp(&(b.rho - rho).abs()));
    }

    /// It is most accurate near the last rho that was added.
    pub fn at(&self, rho: f64) -> f64 {
        let nearest = &self.misses[..self.misses.len().min(3)];
        let term = |own: &Miss| {
            let others = nearest.iter().filter(|other| other.rho != own.rho);
            (own.by - nearest[0].by)
                * others.map(|other| (rho - other.rho) / (own.rho - other.rho)).product::<f64>()
        };
        self.guide_at(rho)
            + nearest.first().map_or(0.0, |first| first.by)
            + nearest.iter().map(term).sum::<f64>()
    }

    /// `tr G`, at a `rho` that has this much `room` to the nearer end of its interval.
    pub fn trace(&self, rho: f64, room: f64) -> f64 {
        let step = 1e-4 * room;
        (self.at(rho - step) - self.at(rho + step)) / (2.0 * step)
    }

    /// `tr G²`.
    pub fn trace_of_square(&self, rho: f64, room: f64) -> f64 {
        let step = 1e-3 * room;
        (2.0 * self.at(rho) - self.at(rho - step) - self.at(rho + step)) / (step * step)
    }

    fn guide_at(&self, rho: f64) -> f64 {
        match &self.guide {
            Guide::Quadrature(quadrature) => quadrature.at(rho).0,
            Guide::Series(series) => series.at(rho).0,
            Guide::None => 0.0,
        }
    }
}
