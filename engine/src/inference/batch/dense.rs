//! Variables with a value stored for every unit, which are summed eight at a time.

use super::approximation::HigherPowers;
use crate::data::VariableSums;
use crate::runtime::{Lanes, WIDE, Wide, vectorised};

/// A complete variable whose row is still to be filled.
pub(super) struct DenseVariable<'a> {
    /// The place of its result within its block.
    pub row: usize,
    pub values: &'a [f64],
    pub summary: VariableSums,
}

/// Lays up to eight variables side by side, scaled. Spare lanes repeat the first.
pub(super) fn interleave(panel: &[&DenseVariable], lanes: &mut Vec<Wide>) {
    let units = panel[0].values.len();
    let columns: [_; WIDE] = std::array::from_fn(|lane| panel.get(lane).unwrap_or(&panel[0]));
    let values = columns.map(|column| &column.values[..units]);
    let measures = columns.map(|column| column.summary.measure);
    lanes.clear();
    vectorised(
        #[inline(always)]
        || {
            lanes
                .extend((0..units).map(|unit| Wide::from_fn(|lane| measures[lane].apply(values[lane][unit]))))
        },
    );
}

/// The higher power sums of the variable in each lane.
pub(super) fn higher_powers<V: Lanes>(lanes: &[V]) -> Vec<HigherPowers> {
    vectorised(
        #[inline(always)]
        || {
            let mut cubes = V::splat(0.0);
            let mut sixths = V::splat(0.0);
            // Each sum has a loop of its own, or the compiler shuffles the two into the same vectors.
            for values in lanes {
                cubes += values.map(|value| value * value * value);
            }
            for values in lanes {
                sixths += values.map(|value| (value * value * value).powi(2));
            }
            (0..V::WIDTH)
                .map(|lane| HigherPowers { cubes: cubes.lane(lane), sixths: sixths.lane(lane) })
                .collect()
        },
    )
}
