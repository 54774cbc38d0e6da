//! The two lists in which R says how to do the work: how to test, and how to run.

use std::num::NonZeroUsize;

use extendr_api::prelude::*;
use moranspec_core::inference::Alternative;
use moranspec_engine::Run;
use moranspec_engine::inference::global::Permutations;
use moranspec_engine::inference::local::{Expectation, Inference, Outputs, Plan, Replacement};

use crate::choices::alternative_named;
use crate::failure::Fallible;
use crate::fields::Fields;
use crate::interrupt;

/// The alternative of a test and its draws, from `test_settings()`.
pub struct TestSettings(Fields);

impl From<&Robj> for TestSettings {
    fn from(list: &Robj) -> Self {
        Self(list.into())
    }
}

impl TestSettings {
    pub fn alternative(&self) -> Fallible<Alternative> {
        alternative_named(self.0.text("alternative")?)
    }

    /// 0 if the test makes none.
    pub fn draws(&self) -> Fallible<usize> {
        Ok(self.0.number("nsim")?.unwrap_or(0.0) as usize)
    }

    /// R holds it as a whole number, which may be negative.
    pub fn seed(&self) -> Fallible<u64> {
        Ok(self.0.number("seed")?.unwrap_or(0.0) as i64 as u64)
    }

    /// The supplied `permutations`, which count from 0, and otherwise the draws from the seed.
    pub fn permutations(&self) -> Fallible<Permutations<'_>> {
        Ok(match self.0.indices("permutations")? {
            [] => Permutations::Seeded { seed: self.seed()?, draws: self.draws()? },
            orders => Permutations::Supplied(orders),
        })
    }

    /// The test of a local drop-in: by its draws if it has any, and otherwise by its moments.
    pub fn local<'a>(&self, run: &'a Run, outputs: Outputs) -> Fallible<Inference<'a>> {
        if self.0.get("alternative").is_none() {
            return Ok(Inference::None);
        }
        let alternative = self.alternative()?;
        let draws = self.draws()?;
        if draws == 0 {
            return Ok(Inference::Moments(alternative));
        }
        let replacement = if self.0.flag("no_repeats") { Replacement::Without } else { Replacement::With };
        let expectation = if self.0.flag("exact_mean") { Expectation::Exact } else { Expectation::Simulated };
        let plan = Plan { seed: self.seed()?, draws, replacement, outputs };
        Ok(Inference::Permutation { run, plan, alternative, expectation })
    }
}

/// The options that govern long work. The generated wrappers pass them from `run_settings()`.
pub struct RunSettings(Fields);

impl From<&Robj> for RunSettings {
    fn from(list: &Robj) -> Self {
        Self(list.into())
    }
}

impl RunSettings {
    pub fn start(&self) -> Run {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let threads = match self.0.get("threads").and_then(Robj::as_integer).unwrap_or(0) {
            // 0 asks for the default, and CRAN allows a check two cores.
            0 if is_set("_R_CHECK_LIMIT_CORES_") || is_set("_R_CHECK_PACKAGE_NAME_") => 2,
            threads => threads as usize,
        };
        let limit = std::env::var("OMP_THREAD_LIMIT")
            .ok()
            .and_then(|limit| limit.trim().parse::<NonZeroUsize>().ok());
        let wanted =
            NonZeroUsize::new(threads).or_else(|| limit.and(std::thread::available_parallelism().ok()));
        let threads = wanted.zip(limit).map_or(threads, |(wanted, limit)| wanted.min(limit).get());
        let start = if self.0.flag("progress") { interrupt::run_with_progress } else { interrupt::quiet_run };
        start(threads).forcing(&self.0.get("methods").and_then(Robj::as_str_vector).unwrap_or_default())
    }
}
