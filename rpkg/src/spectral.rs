//! Ranges, eigenvectors and spectra.

use extendr_api::Robj;
use moranspec_core::power::Estimate;
use moranspec_engine::Result;
use moranspec_engine::spectral::operator::Symmetric;
use moranspec_engine::spectral::range;

use crate::arguments::Arguments;
use crate::values::{numbers, record};

pub fn ends_record([min, max]: [Estimate<f64>; 2]) -> Robj {
    record!(
        min = min.value,
        max = max.value,
        converged = min.converged && max.converged,
        residuals = numbers(&[min.residual, max.residual]),
    )
}

pub fn score_range(arguments: &Arguments) -> Result<Robj> {
    arguments.with_statistic(|graph, statistic| {
        let (run, operator) = (arguments.run()?, Symmetric::of_score(graph, statistic)?);
        let ends = range::extremes(&run, &operator)?;
        let patterns = if arguments.flag("patterns") {
            range::vectors(&run, &operator, &ends)?.concat()
        } else {
            Vec::new()
        };
        Ok(record!(
            ends = ends_record(ends.map(|end| end.estimate)),
            expectation = statistic.expectation(),
            patterns = numbers(&patterns),
        ))
    })
}
