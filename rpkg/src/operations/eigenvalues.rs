//! The eigenvalues and log-determinants of the weights themselves.

use extendr_api::prelude::*;
use moranspec_engine::Error as EngineError;
use moranspec_engine::analyses::eigen_range::{self, Iteration, LatticeShape};
use moranspec_engine::analyses::logdet::{self, LogDetMethod};
use moranspec_engine::analyses::papers::griffith::Lattice;
use moranspec_engine::analyses::papers::trajectory::RatioCurve;

use crate::choices::choose;
use crate::failure::{Failure, answer};
use crate::fields::StoredWeights;
use crate::settings::RunSettings;
use crate::values::{ends_record, numbers, optional, record};

#[extendr]
fn eigen_range(w: StoredWeights, method: &str, run: RunSettings) -> Robj {
    answer(|| {
        let iterations = [
            ("lanczos", Iteration::Lanczos),
            ("power", Iteration::Power),
            ("regression", Iteration::Regression),
        ];
        let found = eigen_range::iterated(&run.start(), &w.read()?, choose(method, &iterations)?)?;
        let fit = (!found.ratios.is_empty()).then(|| RatioCurve::fit(&found.ratios)).map(|curve| {
            record!(
                limit = curve.limit,
                alternation = curve.alternation,
                amplitude = curve.amplitude,
                rate = curve.rate
            )
        });
        Ok(record!(
            ends = ends_record(&found.ends),
            rho = numbers(&found.valid_rho.ends()),
            trajectory = numbers(&found.ratios),
            fit = optional(fit),
        ))
    })
}

/// `rows` and `columns` are the shape of the `lattice`, if there is one.
#[extendr]
fn griffith_range(
    w: StoredWeights,
    lattice: Option<&str>,
    rows: f64,
    columns: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let lattices = [
            ("star", Lattice::Star),
            ("path", Lattice::Path),
            ("triangular", Lattice::Triangular),
            ("square", Lattice::Square),
            ("hexagonal", Lattice::Hexagonal),
            ("maximal", Lattice::Maximal),
        ];
        let lattice = lattice.map(|name| choose(name, &lattices)).transpose()?;
        let shape = lattice.map(|lattice| LatticeShape { lattice, rows, columns });
        let found = eigen_range::closed(&run.start(), &w.read()?, shape)?;
        let ends = record!(
            min = found.ends.lower,
            max = found.ends.upper,
            bounds = record!(
                min = numbers(&found.bounds.smallest.ends()),
                max = numbers(&found.bounds.largest.ends())
            ),
            power = found.power,
            largest_entry = found.largest_entry,
            formulas = record!(min = found.formulas.lower, max = found.formulas.upper),
        );
        Ok(record!(ends = ends, rho = numbers(&found.valid_rho.ends())))
    })
}

#[extendr]
fn logdet(
    w: StoredWeights,
    rho: &[f64],
    method: &str,
    seed: f64,
    dense_limit: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let methods = [
            ("auto", LogDetMethod::Auto),
            ("exact", LogDetMethod::Exact),
            ("lanczos", LogDetMethod::Lanczos),
            ("griffith", LogDetMethod::Griffith),
            ("griffith_sone", LogDetMethod::GriffithSone),
        ];
        let method = choose(method, &methods)?;
        let weights = w.read()?;
        let matrix = weights.matrix()?;
        let found = logdet::compute(&run.start(), &matrix, rho, method, seed as u64, dense_limit as usize);
        let found = found.map_err(|error| match error {
            EngineError::NoSimilarMatrix { .. } => Failure::from(error).advising("exact"),
            _ => error.into(),
        })?;
        Ok(record!(
            values = numbers(&found.values),
            errors = numbers(&found.standard_errors),
            curve = optional(found.curve.map(|curve| {
                record!(
                    misfit = curve.misfit,
                    constants = record!(
                        a1 = curve.weights.largest,
                        a2 = curve.weights.smallest,
                        d1 = curve.divisors.largest,
                        d2 = curve.divisors.smallest,
                    ),
                )
            })),
        ))
    })
}

extendr_module! {
    mod eigenvalues;
    fn eigen_range;
    fn griffith_range;
    fn logdet;
}
