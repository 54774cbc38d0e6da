//! Ways to read one Moran's I: in its range, under other styles, along a walk, or beside the
//! dissimilarity index.

use extendr_api::prelude::*;
use moranspec_engine::analyses::dissimilarity::{self, EmptyShare, Form};
use moranspec_engine::analyses::{compare, report, walk};
use moranspec_engine::data::Interval;
use moranspec_engine::runtime::Work;

use crate::choices::choose;
use crate::failure::answer;
use crate::fields::{StoredWeights, doubles_of};
use crate::settings::{RunSettings, TestSettings};
use crate::values::{
    column, named_list, number, numbers, permutation_record, range_record, record, stored_rows,
};

#[extendr]
fn moran_report(w: StoredWeights, x: &[f64], test: TestSettings, run: RunSettings) -> Robj {
    answer(|| {
        let found = report::moran_report(
            &run.start(),
            &w.read_for(Work::Listed)?,
            x,
            test.permutations()?,
            test.alternative()?,
        )?;
        Ok(record!(
            test = permutation_record(&found.test),
            range = range_record(&found.range),
            position = number(found.position),
            geary = number(found.geary),
            geary_expectation = number(found.geary_expectation),
            standardised = numbers(&found.standardised),
            lag = numbers(&found.lag),
        ))
    })
}

/// The score and its range, under the name of each style.
#[extendr]
fn compared_scores(w: StoredWeights, x: &[f64], run: RunSettings) -> Robj {
    answer(|| {
        let scores = compare::scores(&run.start(), &w.read()?, x)?;
        let fields = |score: &compare::StyledScore| {
            record!(statistic = number(score.statistic), range = range_record(&score.range))
        };
        Ok(named_list(scores.iter().map(|score| (score.style.name(), fields(score))).collect()))
    })
}

/// Each unit's term, under the name of each style.
#[extendr]
fn compared_terms(w: StoredWeights, x: &[f64]) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Light)?;
        let terms = compare::terms(&weights, x)?;
        let around = compare::surroundings(&weights, x)?;
        Ok(record!(
            terms = named_list(terms.iter().map(|(style, terms)| (style.name(), numbers(terms))).collect()),
            lag = numbers(&around.lags),
            degree = numbers(&around.degrees),
        ))
    })
}

#[extendr]
fn moran_bounds(w: StoredWeights, run: RunSettings) -> Robj {
    answer(|| {
        let bounds = compare::bounds(&run.start(), &w.read()?)?;
        let rows: [Interval; 4] = [
            bounds.binary_by_eigenvalues,
            bounds.binary_by_degrees,
            bounds.rows_by_eigenvalues,
            bounds.rows_by_degrees,
        ];
        Ok(record!(
            style = ["B", "B", "W", "W"],
            from = ["eigenvalues", "degrees", "eigenvalues", "degrees"],
            lower = column(&rows, |bounds| bounds.lower),
            upper = column(&rows, |bounds| bounds.upper),
        ))
    })
}

#[extendr]
fn walk(w: StoredWeights, x: &[f64], steps: usize, run: RunSettings) -> Robj {
    answer(|| {
        let steps = walk::walk(&run.start(), &w.read_for(Work::Light)?, x, steps)?;
        Ok(record!(
            variance = column(&steps, |step| step.variance),
            correlation = column(&steps, |step| step.correlation),
            statistic = column(&steps, |step| step.statistic),
        ))
    })
}

#[extendr]
fn metropolis_chain(w: StoredWeights, target: &[f64]) -> Robj {
    answer(|| Ok(stored_rows(&walk::chain(&w.read_for(Work::Light)?, target)?)))
}

#[extendr]
fn dissimilarity_index(group: Robj, reference: Robj, form: &str) -> Robj {
    answer(|| {
        let forms =
            [("classical", Form::Classical), ("population", Form::Population), ("groups", Form::Groups)];
        let found = dissimilarity::index(
            doubles_of(&group, "group")?,
            doubles_of(&reference, "total")?,
            choose(form, &forms)?,
        )?;
        Ok(record!(index = number(found.index), maximum = number(found.maximum)))
    })
}

/// A share is NA where a count is missing, and NaN where an empty unit was given none.
#[extendr]
fn group_shares(w: StoredWeights, group: &[f64], total: &[f64], empty: &str, run: RunSettings) -> Robj {
    answer(|| {
        let rules = [
            ("neighbours", EmptyShare::Neighbours),
            ("overall", EmptyShare::Overall),
            ("drop", EmptyShare::Missing),
        ];
        Ok(dissimilarity::shares(
            &run.start(),
            &w.read_for(Work::Listed)?,
            group,
            total,
            choose(empty, &rules)?,
        )?
        .into())
    })
}

extendr_module! {
    mod readings;
    fn moran_report;
    fn compared_scores;
    fn compared_terms;
    fn moran_bounds;
    fn walk;
    fn metropolis_chain;
    fn dissimilarity_index;
    fn group_shares;
}
