//! The root of a score that is costly to set up at one rho, and then cheap and nearly right around it.

use super::system::System;
use crate::Result;

/// An estimate within this share of an end of the interval cannot be told from the end.
const MARGIN: f64 = 1e-6;
const MOST_ROUNDS: usize = 100;

/// A score that is positive below its root.
pub trait Score {
    /// Makes the score exact at `rho`.
    fn prepare(&mut self, system: &mut System, rho: f64) -> Result<()>;
    fn at(&self, system: &System, rho: f64) -> f64;
    /// How far from the `rho` that was prepared a root can be trusted.
    fn reach(&self, system: &System, rho: f64) -> f64;
}

/// Where the search ended.
pub enum Outcome {
    /// The score was last prepared at `near`.
    Root { rho: f64, near: f64 },
    /// It keeps its sign up to this end of the interval.
    End(f64),
}

pub fn solve(system: &mut System, score: &mut impl Score, start: f64) -> Result<Outcome> {
    let mut rho = start;
    // The nearest values at which the score was found positive and negative.
    let mut below = f64::NEG_INFINITY;
    let mut above = f64::INFINITY;
    for _ in 0..MOST_ROUNDS {
        system.widen(rho)?;
        if system.room(rho) < MARGIN * system.end(rho).abs() {
            break;
        }
        score.prepare(system, rho)?;
        let is_rising = score.at(system, rho) > 0.0;
        *if is_rising { &mut below } else { &mut above } = rho;
        let [lower, upper] = system.interval.ends().map(|end| end * (1.0 - 0.5 * MARGIN));
        let limit = if is_rising { above.min(upper) } else { below.max(lower) };
        let share = if (above - below).is_finite() { 0.5 } else { 0.875 };
        let next = first_root(|rho| score.at(system, rho), rho, limit, 1e-3 * system.room(rho))
            .unwrap_or(rho + share * (limit - rho));
        if (next - rho).abs() <= score.reach(system, rho) {
            return Ok(Outcome::Root { rho: next, near: rho });
        }
        rho = next;
    }
    Ok(Outcome::End(system.end(rho)))
}

/// The first root of a `function` on the way from `start` to `limit`, in strides that grow from `stride`.
pub fn first_root(function: impl Fn(f64) -> f64, start: f64, limit: f64, mut stride: f64) -> Option<f64> {
    let mut near = (start, function(start));
    for _ in 0..MOST_ROUNDS {
        // A stride takes at most half of what is left, since a guide is least right at an end.
        let rho = near.0 + stride.min(0.5 * (limit - near.0).abs()).copysign(limit - start);
        let far = (rho, function(rho));
        if near.1 * far.1 <= 0.0 {
            return Some(between(function, near, far));
        }
        if !far.1.is_finite() || (limit - rho).abs() < 1e-3 * (limit - start).abs() {
            break;
        }
        near = far;
        stride *= 3.0;
    }
    None
}

/// The root between two points whose values differ in sign, by the Illinois form of false position.
fn between(function: impl Fn(f64) -> f64, mut old: (f64, f64), mut new: (f64, f64)) -> f64 {
    let tolerance = 1e-10 * (new.0 - old.0).abs();
    for _ in 0..MOST_ROUNDS {
        let step = new.1 * (new.0 - old.0) / (new.1 - old.1);
        if step.abs() <= tolerance || !step.is_finite() {
            break;
        }
        let next = (new.0 - step, function(new.0 - step));
        old = if next.1 * new.1 < 0.0 { new } else { (old.0, 0.5 * old.1) };
        new = next;
    }
    new.0
}
