//! The tables of the local drop-ins.

use extendr_api::prelude::*;
use moranspec_engine::inference::local::{
    self, Inference, LagShape, LocalStatistic, LocalTable, Outputs, OwnLink, UnitTest,
};
use moranspec_engine::runtime::{Work, memory};
use moranspec_engine::statistics::bivariate::Scaling;
use moranspec_engine::statistics::local_bivariate::LocalProduct;
use moranspec_engine::statistics::local_geary::LocalGeary;
use moranspec_engine::statistics::local_getis;
use moranspec_engine::statistics::local_moran::{Divisor, LocalMoran, MoranOptions, Shuffled};

use crate::choices::islands_of;
use crate::failure::{Fallible, answer};
use crate::fields::StoredWeights;
use crate::settings::{RunSettings, TestSettings};
use crate::values::{column, labels_record, named_list, numbers, record};

/// The `columns` of spdep's table in its order, as far as `inference` fills them.
fn local_record(found: &LocalTable, inference: Inference) -> Robj {
    let field = |read: fn(&UnitTest) -> f64| column(&found.tests, read);
    let mut named = vec![("statistic", numbers(&found.values))];
    if !matches!(inference, Inference::None) {
        named.extend([
            ("expectation", field(|test| test.normal.expectation)),
            ("variance", field(|test| test.normal.variance)),
            ("z", field(|test| test.normal.z)),
            ("p_normal", field(|test| test.normal.p_value)),
        ]);
    }
    if matches!(inference, Inference::Permutation { .. }) {
        named.extend([
            ("p_simulated", field(|test| test.p_simulated)),
            ("p_folded", field(|test| test.p_folded)),
            ("skewness", field(|test| test.skewness)),
            ("kurtosis", field(|test| test.excess_kurtosis)),
        ]);
    }
    record!(
        columns = named_list(named),
        labels = labels_record(&found.labels),
        is_rounding = found.is_rounding_error
    )
}

fn shape_record(shape: LagShape) -> Robj {
    record!(skewness = shape.skewness, excess_kurtosis = shape.excess_kurtosis, neighbours = shape.neighbours)
}

fn table(statistic: &dyn LocalStatistic, test: TestSettings, run: RunSettings) -> Fallible<Robj> {
    let run = run.start();
    let inference = test.local(&run, Outputs::TallyAndMoments)?;
    Ok(local_record(&local::analyse(statistic, inference)?, inference))
}

#[extendr]
fn local_moran(
    w: StoredWeights,
    x: &[f64],
    mlvar: bool,
    adjust_x: bool,
    conditional: bool,
    test: TestSettings,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let options = MoranOptions {
            divisor: if mlvar { Divisor::Units } else { Divisor::UnitsLessOne },
            islands: islands_of(adjust_x),
            shuffled: if conditional { Shuffled::Others } else { Shuffled::All },
            ..MoranOptions::USUAL
        };
        let weights = w.read_for(Work::Records)?;
        let statistic = LocalMoran::new(&weights, x, options)?;
        Ok(record!(table = table(&statistic, test, run)?, shape = shape_record(statistic.shape())))
    })
}

/// `x` holds one or more variables end to end, whose sum is divided by `terms`.
#[extendr]
fn local_geary(w: StoredWeights, x: &[f64], terms: usize, test: TestSettings, run: RunSettings) -> Robj {
    answer(|| {
        memory::room(6.0 * size_of_val(x) as f64)?;
        table(&LocalGeary::new(&w.read_for(Work::Records)?, x)?.over_terms(terms), test, run)
    })
}

#[extendr]
fn local_getis(
    w: StoredWeights,
    x: &[f64],
    geoda: bool,
    fixes_own: bool,
    test: TestSettings,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let run = run.start();
        let inference = test.local(&run, Outputs::TallyAndMoments)?;
        let own_link = if fixes_own { OwnLink::Fixed } else { OwnLink::Drawn };
        let weights = w.read_for(Work::Records)?;
        let found = local_getis::analyse(&weights, x, islands_of(geoda), own_link, inference)?;
        Ok(record!(
            table = local_record(&found.table, inference),
            z = numbers(&found.deviates),
            shape = shape_record(found.shape),
            is_starred = found.is_starred
        ))
    })
}

#[extendr]
fn local_bivariate(
    w: StoredWeights,
    x: &[f64],
    y: &[f64],
    scale: bool,
    test: TestSettings,
    run: RunSettings,
) -> Robj {
    let scaling = if scale { Scaling::Standardised } else { Scaling::Centred };
    answer(|| table(&LocalProduct::moran(&w.read_for(Work::Records)?, x, y, scaling)?, test, run))
}

extendr_module! {
    mod local;
    fn local_moran;
    fn local_geary;
    fn local_getis;
    fn local_bivariate;
}
