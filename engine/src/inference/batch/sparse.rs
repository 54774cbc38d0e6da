//! The kernel for a variable that is mostly zero, whose cost follows its non-zeros.

use std::ops::Range;

use moranspec_core::Error as CoreError;
use moranspec_core::sums::{Pairing, recentred};

use super::approximation::HigherPowers;
use crate::Result;
use crate::data::{Origin, VariableSums};
use crate::inference::global::LinkList;
use crate::runtime::Stream;

/// A list of links that can be entered at any unit.
pub(super) struct LinksByUnit {
    /// Where each unit's links are in the list, and its row sum plus its column sum.
    units: Vec<(Range<u32>, f64)>,
    total_weight: f64,
}

impl LinksByUnit {
    pub fn new(units: usize, list: &LinkList) -> Self {
        let mut units = vec![(0..0, 0.0); units];
        for (link, end) in list.links().iter().zip(1..) {
            let (span, margin) = &mut units[link.from as usize];
            *span = if span.end == 0 { end - 1..end } else { span.start..end };
            *margin += link.weight;
            units[link.to as usize].1 += link.weight;
        }
        Self { units, total_weight: list.links().iter().map(|link| link.weight).sum() }
    }

    /// The sum over the `list`, measured from `origin`, when these `units` have `values` and the rest 0.
    fn sum(&self, list: &LinkList, units: &[u32], values: &[f64], origin: f64, dense: &mut [f64]) -> f64 {
        let entries = || units.iter().map(|&unit| unit as usize).zip(values);
        entries().for_each(|(unit, &value)| dense[unit] = value);
        // Over links from i to j: Σ w x_i x_j, Σ w (x_i + x_j) and Σ w (x_i² + x_j²).
        let mut products = 0.0;
        let mut ends = 0.0;
        let mut end_squares = 0.0;
        for (unit, &value) in entries() {
            let (span, margin) = &self.units[unit];
            let links = list.links()[span.start as usize..span.end as usize].iter();
            products += value * links.map(|link| link.weight * dense[link.to as usize]).sum::<f64>();
            ends += value * margin;
            end_squares += value * margin * value;
        }
        entries().for_each(|(unit, _)| dense[unit] = 0.0);
        match list.pairing() {
            Pairing::Product => recentred(products, ends, self.total_weight, origin),
            Pairing::SquaredDifference => end_squares - 2.0 * products,
        }
    }
}

/// The non-zeros of one variable.
#[derive(Default)]
pub(super) struct SparseVariable {
    units: Vec<u32>,
    values: Vec<f64>,
    /// Where the statistic's origin lies among the values.
    origin: f64,
    /// The number of units, zeros included.
    count: usize,
    /// Scratch with room for every unit, all zero between calls.
    dense: Vec<f64>,
}

impl SparseVariable {
    /// Takes the `values` at some `positions` among so many `units`, the rest of which have 0.
    pub fn load(&mut self, positions: Vec<u32>, values: Vec<f64>, units: usize) {
        self.units = positions;
        self.values = values;
        self.count = units;
        self.dense.resize(units.max(self.dense.len()), 0.0);
    }

    /// Scales the values without moving the zeros, and returns their sums with the zeros counted in.
    pub fn rescale(&mut self, origin: Origin) -> Result<VariableSums> {
        if self.values.is_empty() {
            return Err(CoreError::Constant.into());
        }
        let summary = VariableSums::of(&self.values, self.count - self.values.len(), origin)?;
        self.values.iter_mut().for_each(|value| *value *= summary.measure.scale());
        self.origin = -summary.measure.apply(0.0);
        Ok(summary)
    }

    /// The higher power sums of all values, once they are scaled.
    pub fn higher_powers(&self) -> HigherPowers {
        let zeros = (self.count - self.values.len()) as f64;
        let cube = (-self.origin).powi(3);
        let mut sums = HigherPowers { cubes: zeros * cube, sixths: zeros * cube * cube };
        for value in &self.values {
            let cube = (value - self.origin).powi(3);
            sums.cubes += cube;
            sums.sixths += cube * cube;
        }
        sums
    }

    /// Moves the non-zeros to distinct random units.
    pub fn move_at_random(&mut self, stream: &mut Stream) {
        for unit in &mut self.units {
            *unit = loop {
                let [drawn] = stream.below([self.count]);
                if std::mem::replace(&mut self.dense[drawn], 1.0) == 0.0 {
                    break drawn as u32;
                }
            };
        }
        self.units.iter().for_each(|&unit| self.dense[unit as usize] = 0.0);
    }

    /// The sum over links of the values measured from their origin, from the non-zeros alone.
    pub fn link_sum(&mut self, links: &LinksByUnit, list: &LinkList) -> f64 {
        links.sum(list, &self.units, &self.values, self.origin, &mut self.dense)
    }
}

#[cfg(test)]
mod tests {
    use moranspec_core::sums::ScoreSums;

    use super::*;
    use crate::seeded::{assert_close, random_graph, skewed};
    use crate::weights::LinkForm;

    #[test]
    fn the_sum_over_non_zeros_is_the_cores_sum_over_all_units() {
        const UNITS: usize = 90;
        let graph = random_graph(4, UNITS, false);
        let mut stream = Stream::new(4, 0);
        for form in [LinkForm::Product, LinkForm::SquaredDifference] {
            let list = LinkList::new(&graph, form);
            let links = LinksByUnit::new(UNITS, &list);
            for origin in [Origin::Mean, Origin::Zero] {
                let values: Vec<f64> = skewed(4, 25).iter().map(|value| value - 0.5).collect();
                let mut variable = SparseVariable::default();
                variable.load((0..25).collect(), values.clone(), UNITS);
                let measure = variable.rescale(origin).unwrap().measure;
                for _ in 0..20 {
                    let mut dense = [0.0; UNITS];
                    variable
                        .units
                        .iter()
                        .zip(&values)
                        .for_each(|(&unit, value)| dense[unit as usize] = *value);
                    let plain = ScoreSums::over_rows(&graph, 0..UNITS, form.pairing(), |unit| {
                        measure.apply(dense[unit])
                    });
                    assert_close(variable.link_sum(&links, &list), plain.pairs);
                    variable.move_at_random(&mut stream);
                }
            }
        }
    }
}
