//! Whether the patterns in a table of counts are mostly those of its units' totals.

use moranspec_core::inference::Alternative;

use crate::data::{Orientation, Storage, Table};
use crate::inference::batch::{self, Job};
use crate::weights::PreparedWeights;
use crate::{Result, Run};

/// These cut-offs tell raw counts of genes from normalised ones, and from counts of tree species.
const FEWEST_VARIABLES: usize = 100;
const CLUSTERED: f64 = 1e-3;
const AFFECTED_SHARE: f64 = 0.1;

/// Sums over one variable's counts.
#[derive(Clone, Copy, Default)]
struct Sums {
    counts: f64,
    squares: f64,
    /// Of the counts times the centred totals.
    products: f64,
}

/// Whether `table` holds many counts whose totals cluster, so much that this alone moves the score of over
/// a tenth of the variables by a standard deviation.
pub fn follow_totals(run: &Run, weights: &PreparedWeights, table: &Table, job: Job) -> Result<bool> {
    let units = weights.units();
    let is_count = |&value: &f64| value == f64::from(value as u32);
    // The first values spare most other tables a pass.
    if table.variables < FEWEST_VARIABLES || !table.stored_values().iter().take(1000).all(is_count) {
        return Ok(false);
    }
    let mut totals = vec![0.0; units];
    let mut are_counts = true;
    table.for_each_entry(units, |_, position, value| {
        totals[position] += value;
        are_counts &= is_count(&value);
    });
    let of_totals = Table {
        storage: Storage::Dense(&totals),
        variables: 1,
        orientation: Orientation::Columns,
        units: table.units,
    };
    let row = batch::test(
        run,
        weights,
        &of_totals,
        Job { alternative: Alternative::Greater, permutations: None, ..job },
    )?[0];
    if !(are_counts && row.p_value < CLUSTERED) {
        return Ok(false);
    }
    let mean = totals.iter().sum::<f64>() / units as f64;
    let spread: f64 = totals.iter().map(|total| (total - mean).powi(2)).sum();
    let mut sums = vec![Sums::default(); table.variables];
    table.for_each_entry(units, |variable, position, value| {
        sums[variable].counts += value;
        sums[variable].squares += value * value;
        sums[variable].products += value * (totals[position] - mean);
    });
    let is_affected = |own: &&Sums| {
        row.z * own.products.powi(2) > spread * (own.squares - own.counts.powi(2) / units as f64)
    };
    Ok(sums.iter().filter(is_affected).count() as f64 > AFFECTED_SHARE * table.variables as f64)
}
