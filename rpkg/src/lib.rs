//! The one entry point that R calls. It converts values and holds no formula.

mod arguments;
mod batch;
mod eigenvalues;
mod exchange;
mod files;
mod global;
mod interrupt;
mod lists;
mod local;
mod spectral;
mod values;
mod weightings;
mod weights;

use std::panic::{AssertUnwindSafe, catch_unwind};

use extendr_api::prelude::{Robj, extendr, extendr_module};
use moranspec_engine::{Error, Result};

use arguments::Arguments;
use values::{positions, record};

fn route(name: &str, arguments: &Arguments) -> Result<Robj> {
    let operation = match name {
        "weights_from_lists" => weights::from_lists,
        "weights_from_links" => weights::from_links,
        "weights_grid" => weights::grid,
        "weights_restyle" => weights::restyle,
        "weights_select" => weights::select,
        "weights_entries" => weights::entries,
        "weights_islands" => weights::islands,
        "weights_structure" => weights::structure,
        "link_columns" => files::link_columns,
        "lag" => weights::lag,
        "require_memory" => weights::require_memory,
        "observe" => global::observe,
        "scatter" => global::scatter,
        "score" => global::score,
        "normal_test" => global::normal_test,
        "replicates" => global::replicates,
        "tally" => global::tally,
        "position" => global::position,
        "score_range" => spectral::score_range,
        "is_dense" => spectral::is_dense,
        "eigenvectors" => spectral::eigenvectors,
        "spectrum" => spectral::spectrum,
        "fiedler" => spectral::fiedler,
        "fourier_basis" => spectral::fourier_basis,
        "smooth_signal" => spectral::smooth_signal,
        "eigen_range" => eigenvalues::eigen_range,
        "logdet" => eigenvalues::logdet,
        "terms" => weightings::terms,
        "bounds" => weightings::bounds,
        "energy" => weightings::energy,
        "walk" => weightings::walk,
        "chain" => weightings::chain,
        "von_neumann" => weightings::von_neumann,
        "local_moran" => local::local_moran,
        "local_geary" => local::local_geary,
        "residual_test" => local::residual_test,
        "lags" => weights::lags,
        "exchange_links" => exchange::exchange_links,
        "exchange_modes" => exchange::exchange_modes,
        "exchange_matrix" => exchange::exchange_matrix,
        "local_covariance" => exchange::local_covariance,
        "mode_coefficients" => exchange::mode_coefficients,
        "modes_test" => exchange::modes_test,
        "dissimilarity" => exchange::dissimilarity,
        "batch" => batch::batch,
        "exchange_values" => exchange::exchange_values,
        "read_file" => files::read_file,
        "write_file" => files::write_file,
        "link_points" => files::link_points,
        "plain_score" => global::plain_score,
        _ => return Err(Error::new("internal", format!("There is no operation \"{name}\"."))),
    };
    operation(arguments)
}

/// Runs the operation `name`. Failure comes back as a value for R to raise, because extendr would
/// use the text of an error as a printf format.
#[extendr]
fn dispatch(name: &str, arguments: Robj) -> Robj {
    let outcome = catch_unwind(AssertUnwindSafe(|| route(name, &Arguments::new(&arguments)?)));
    let outcome = outcome.unwrap_or_else(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::new("internal", format!("This is a bug in moranspec: {}.", cause.unwrap_or("a panic"))))
    });
    interrupt::clear_progress();
    match outcome.map_err(interrupt::explained) {
        Ok(value) => record!(value = value),
        Err(error) => record!(kind = error.kind, message = error.message, units = positions(error.units)),
    }
}

extendr_module! {
    mod moranspec;
    fn dispatch;
}
