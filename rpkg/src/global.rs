//! Global scores and their tests.

use extendr_api::Robj;
use moranspec_core::inference::{Null, Test};
use moranspec_core::moran;
use moranspec_core::sums::{Pairing, WeightSums};
use moranspec_core::weights::Weights;
use moranspec_engine::global::{Options, Statistic};
use moranspec_engine::graph::Graph;
use moranspec_engine::permute::{self, Source};
use moranspec_engine::variable::Variable;
use moranspec_engine::{Error, Result};

use crate::arguments::Arguments;
use crate::lists;
use crate::values::{number, numbers, record};

impl Arguments {
    /// Calls `work` with the weights and the global statistic that the arguments name.
    pub fn with_statistic(&self, work: impl FnOnce(&Graph, &Statistic) -> Result<Robj>) -> Result<Robj> {
        let (weights, pairing) = (self.weights()?, self.pairing()?);
        let graph = weights.matrix_for(pairing)?;
        work(&graph, &Statistic::new(&graph, pairing, self.flag("counts_islands"))?)
    }

    /// `x`, centred. Missing values get through only if `passes_missing` is set.
    pub fn variable(&self, graph: &Graph) -> Result<Variable> {
        let x = self.doubles("x")?;
        if self.flag("passes_missing") {
            Variable::over(x, graph.len(), |unit| !x[unit].is_nan())
        } else {
            Variable::new(x, graph.len())
        }
    }

    pub fn source(&self) -> Result<Source<'_>> {
        if self.has("permutations") {
            return Ok(Source::Supplied(self.indices("permutations")?));
        }
        Ok(Source::Seeded { seed: self.seed()?, draws: self.count("nsim")? })
    }

    pub fn test_options(&self) -> Result<Options> {
        Ok(Options {
            null: if self.flag("assumes_normality") { Null::Normality } else { Null::Randomisation },
            alternative: self.alternative()?,
            is_rank: self.flag("rank"),
            is_uncentred: self.flag("uncentred"),
        })
    }
}

pub fn test_record(test: &Test<f64>) -> Robj {
    record!(
        estimate = numbers(&[test.statistic, test.expectation, test.variance]),
        z = number(test.z),
        p = number(test.p_value)
    )
}

/// A score with the caller's own n and S0, as `moran()` and `geary()` take them.
pub fn score(arguments: &Arguments) -> Result<Robj> {
    let weights = arguments.weights()?;
    let graph = weights.matrix_for(arguments.pairing()?)?;
    let variable = arguments.variable(&graph)?;
    Ok(record!(
        score = given_score(arguments, &graph, &variable)?,
        is_rounding = variable.centre.is_rounding_error()
    ))
}

/// The score and the kurtosis.
fn given_score(arguments: &Arguments, graph: &Graph, variable: &Variable) -> Result<Robj> {
    let (pairing, n, normaliser) = (arguments.pairing()?, arguments.number("n")?, arguments.number("s0")?);
    let (linked, kurtosis_n) = if pairing == Pairing::Product {
        (n, graph.len() as f64)
    } else {
        (arguments.number("n1")? + 1.0, n)
    };
    if ![n, linked].iter().all(|&count| count >= 1.0 && count.fract() == 0.0) || !normaliser.is_finite() {
        return Err(Error::new("argument", "`n` and `n1` must be positive whole numbers, and `S0` finite."));
    }
    let sums = WeightSums { linked: linked as usize, normaliser, ..WeightSums::default() };
    Ok(numbers(&[
        Statistic { pairing, sums }.observe(graph, variable)?,
        variable.spread.kurtosis(kurtosis_n),
    ]))
}

pub fn normal_test(arguments: &Arguments) -> Result<Robj> {
    arguments.with_statistic(|graph, statistic| {
        let variable = arguments.variable(graph)?;
        let outcome = statistic.test(
            statistic.observe(graph, &variable)?,
            &variable.spread,
            arguments.test_options()?,
        )?;
        Ok(record!(
            test = test_record(&outcome.test),
            excess_skew = outcome.excess_skew,
            is_fixed = statistic.is_fixed(),
            is_rounding = variable.centre.is_rounding_error(),
        ))
    })
}

pub fn replicates(arguments: &Arguments) -> Result<Robj> {
    arguments.with_statistic(|graph, statistic| {
        let variable = arguments.variable(graph)?;
        let replicates =
            permute::replicates(&arguments.run()?, graph, statistic, &variable, arguments.source()?)?;
        Ok(record!(
            statistic = statistic.observe(graph, &variable)?,
            expectation = statistic.expectation(),
            replicates = numbers(&replicates),
            is_fixed = statistic.is_fixed(),
            is_rounding = variable.centre.is_rounding_error(),
        ))
    })
}

pub fn tally(arguments: &Arguments) -> Result<Robj> {
    let tally = permute::tally(arguments.number("observed")?, arguments.doubles("replicates")?);
    Ok(record!(p = tally.p_value::<f64>(arguments.alternative()?), rank = tally.rank()))
}

pub fn position(arguments: &Arguments) -> Result<Robj> {
    let [observed, expectation, min, max] =
        ["observed", "expectation", "min", "max"].map(|name| arguments.number(name));
    Ok(number(moran::position(observed?, expectation?, min?, max?)))
}

pub fn observe(arguments: &Arguments) -> Result<Robj> {
    arguments
        .with_statistic(|graph, statistic| Ok(number(statistic.observe(graph, &arguments.variable(graph)?)?)))
}

/// The standardised values and their lags.
pub fn scatter(arguments: &Arguments) -> Result<Robj> {
    let weights = arguments.weights()?;
    let standardised = arguments.variable(&weights.stored)?.standardised();
    Ok(record!(x = numbers(&standardised), lag = numbers(&weights.matrix()?.lag(&standardised))))
}

/// [`score`] straight from a listw. It answers only if there is nothing to warn of.
pub fn plain_score(arguments: &Arguments) -> Result<Robj> {
    let built =
        lists::read(arguments.object("neighbours")?, Some(arguments.object("weights")?))?.finish_styled();
    let variable = Variable::new(arguments.doubles("x")?, built.graph.len())?;
    let is_plain = built.repeated.is_none()
        && !variable.centre.is_rounding_error()
        && (arguments.flag("allows_islands") || built.graph.islands().next().is_none());
    if is_plain { given_score(arguments, &built.graph, &variable) } else { Ok(().into()) }
}
