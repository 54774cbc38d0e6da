//! Moran's I and Geary's c of one variable, and their tests by the normal approximation.

use moranspec_core::centre::{Spread, rank_kurtosis};
use moranspec_core::inference::{Alternative, Null, Test, excess_skew};
use moranspec_core::sums::{Pairing, ScoreSums, WeightSums};
use moranspec_core::weights::Weights;
use moranspec_core::{Error as CoreError, geary, moran};

use crate::Result;
use crate::graph::Graph;
use crate::variable::Variable;

/// A global statistic on given weights: all that turns a sum over links into a score and a test.
#[derive(Clone, Copy, Debug)]
pub struct Statistic {
    /// Products for Moran's I, or squared differences for Geary's c.
    pub pairing: Pairing,
    /// The sums of the weights.
    pub sums: WeightSums<f64>,
}

/// The choices of a test by the normal approximation.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The null hypothesis.
    pub null: Null,
    /// `Greater` means a large I or a small c.
    pub alternative: Alternative,
    /// Whether to take the kurtosis of ranks in place of that of the data.
    pub is_rank: bool,
    /// Whether to leave the squared mean in the variance of I.
    pub is_uncentred: bool,
}

/// A test, and how far it can be trusted.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// The test. `z` and `p_value` are NaN if the variance is not positive.
    pub test: Test<f64>,
    /// See [`excess_skew`].
    pub excess_skew: f64,
}

impl Statistic {
    /// Sums the weights. Unless `counts_islands`, n leaves out units without neighbours.
    pub fn new(graph: &Graph, pairing: Pairing, counts_islands: bool) -> Result<Self> {
        let sums = graph.sums();
        sums.require_links()?;
        let sums = if counts_islands { sums.counting_islands() } else { sums };
        if sums.linked < 2 {
            return Err(CoreError::TooFew { needed: 2, found: sums.linked }.into());
        }
        Ok(Self { pairing, sums })
    }

    /// The score, from the sum over links and the sum of squares.
    pub fn score(&self, pairs: f64, squares: f64) -> Result<f64> {
        let sums = ScoreSums { pairs, squares, normaliser: self.sums.normaliser, linked: self.sums.linked };
        Ok(match self.pairing {
            Pairing::Product => moran::from_sums(&sums),
            Pairing::SquaredDifference => geary::from_sums(&sums),
        }?)
    }

    /// The score of `variable`.
    pub fn observe(&self, graph: &Graph, variable: &Variable) -> Result<f64> {
        self.score(pair_sum(graph, variable, self.pairing), variable.spread.squares)
    }

    /// The mean of the score under the null.
    pub fn expectation(&self) -> f64 {
        match self.pairing {
            Pairing::Product => moran::expectation(&self.sums),
            Pairing::SquaredDifference => geary::expectation(&self.sums),
        }
    }

    /// Whether every variable gets the same score, as on a complete graph.
    pub fn is_fixed(&self) -> bool {
        let sums = self.sums.counting_islands();
        let moments = match self.pairing {
            Pairing::Product => moran::moments(&sums, None),
            Pairing::SquaredDifference => geary::moments(&sums, None),
        };
        moments.is_ok_and(|moments| moments.variance == 0.0)
    }

    /// The tail of the score that `alternative` means.
    pub fn tail(&self, alternative: Alternative) -> Alternative {
        if self.pairing == Pairing::Product { alternative } else { alternative.reversed() }
    }

    /// Tests an `observed` score of data with this `spread`.
    pub fn test(&self, observed: f64, spread: &Spread<f64>, options: Options) -> Result<Outcome> {
        let Self { pairing, sums } = *self;
        let kurtosis = match pairing {
            _ if options.is_rank => rank_kurtosis(sums.linked as f64),
            Pairing::Product => spread.kurtosis(sums.units as f64),
            Pairing::SquaredDifference => spread.kurtosis(sums.linked as f64),
        };
        let assumed = (options.null == Null::Randomisation).then_some(kurtosis);
        let (moments, test) = if pairing == Pairing::Product {
            let moments = moran::moments(&sums, assumed)?;
            let moments = if options.is_uncentred { moran::uncentred(moments) } else { moments };
            (moments, moments.test(observed, options.alternative))
        } else {
            let moments = geary::moments(&sums, assumed)?;
            (moments, geary::compare(moments, observed, options.alternative))
        };
        Ok(Outcome { test: or_untested(test, observed, moments), excess_skew: excess_skew(&sums, kurtosis) })
    }
}

/// The test if there is one, and otherwise the score and its moments with NaN for the rest.
pub fn or_untested(
    test: std::result::Result<Test<f64>, CoreError>,
    statistic: f64,
    moments: moranspec_core::inference::Moments<f64>,
) -> Test<f64> {
    test.unwrap_or(Test {
        statistic,
        expectation: moments.expectation,
        variance: moments.variance,
        z: f64::NAN,
        p_value: f64::NAN,
    })
}

/// The weighted sum over links. Rows that meet a missing value are left out, as under `na.pass`.
pub fn pair_sum(graph: &Graph, variable: &Variable, pairing: Pairing) -> f64 {
    let centred = |unit: usize| variable.centred[unit];
    let over = |rows| match pairing {
        // Naming each pairing lets the compiler keep the choice out of the loop.
        Pairing::Product => ScoreSums::over_rows(graph, rows, Pairing::Product, centred).pairs,
        Pairing::SquaredDifference => {
            ScoreSums::over_rows(graph, rows, Pairing::SquaredDifference, centred).pairs
        }
    };
    if variable.spread.count == graph.len() {
        return over(0..graph.len());
    }
    (0..graph.len()).map(|unit| over(unit..unit + 1)).filter(|row| !row.is_nan()).sum()
}
