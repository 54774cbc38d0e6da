//! Variables with a value stored for every unit, which are summed eight at a time.

use super::approximation::HigherPowers;
use crate::data::variable::VariableSums;
use crate::runtime::simd::{Lanes, WIDE, Wide, vectorised};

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
    lanes.resize(units, Wide::default());
    vectorised(
        #[inline(always)]
        || {
            // Eight units at a time, so that the values are read and scaled as vectors.
            let (blocks, rest) = lanes.as_chunks_mut::<WIDE>();
            let mut square = [Wide::default(); WIDE];
            for (index, block) in blocks.iter_mut().enumerate() {
                for ((row, values), measure) in square.iter_mut().zip(values).zip(&measures) {
                    *row = Wide(values.as_chunks().0[index]).map(|value| measure.apply(value));
                }
                for (unit, lanes) in block.iter_mut().enumerate() {
                    *lanes = Wide::from_fn(|lane| square[lane].0[unit]);
                }
            }
            for (unit, lanes) in (blocks.len() * WIDE..).zip(rest) {
                *lanes = Wide::from_fn(|lane| measures[lane].apply(values[lane][unit]));
            }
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
