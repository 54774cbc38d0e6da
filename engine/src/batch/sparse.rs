//! The kernel for a variable that is mostly zero, whose cost follows its non-zeros.

use moranspec_core::centre::Spread;
use moranspec_core::sums::{Pairing, recentred};
use moranspec_core::weights::Weights;

use crate::Result;
use crate::graph::Graph;
use crate::permute::Pairs;
use crate::random::Stream;
use crate::variable::summarise_with_zeros;

const INLINE_LINKS: usize = 4;

/// One unit's pairs in one cache line, padded with zero weights so that the loop never varies.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Row {
    weights: [f64; INLINE_LINKS],
    others: [u32; INLINE_LINKS],
    /// The unit's row sum plus its column sum.
    margin: f64,
    /// Its further pairs.
    more: [u32; 2],
}

pub(super) struct Rows<'a> {
    rows: Vec<Row>,
    pairs: &'a [([u32; 2], f64)],
    total: f64,
}

impl<'a> Rows<'a> {
    pub fn new(graph: &Graph, pairs: &'a Pairs) -> Self {
        let (mut rows, pairs, mut start) = (vec![Row::default(); graph.len()], pairs.links(), 0);
        for run in pairs.chunk_by(|a, b| a.0[0] == b.0[0]) {
            let row = &mut rows[run[0].0[0] as usize];
            for (slot, &([_, other], weight)) in run.iter().take(INLINE_LINKS).enumerate() {
                (row.others[slot], row.weights[slot]) = (other, weight);
            }
            row.more = [start + run.len().min(INLINE_LINKS), start + run.len()].map(|at| at as u32);
            start += run.len();
        }
        pairs
            .iter()
            .for_each(|&(ends, weight)| ends.iter().for_each(|&end| rows[end as usize].margin += weight));
        Self { rows, pairs, total: pairs.iter().map(|pair| pair.1).sum() }
    }
}

/// The non-zeros of one variable.
#[derive(Default)]
pub(super) struct Scattered {
    pub units: Vec<u32>,
    pub values: Vec<f64>,
    /// A value for every unit, all zero between calls.
    map: Vec<f64>,
}

impl Scattered {
    pub fn clear(&mut self, units: usize) {
        self.units.clear();
        self.values.clear();
        self.map.resize(units, 0.0);
    }

    /// Scales the values, and returns their mean and spread with the zeros counted in.
    pub fn standardise(&mut self, units: usize) -> Result<(f64, Spread<f64>)> {
        if self.values.is_empty() {
            return Err(moranspec_core::Error::Constant.into());
        }
        let (centre, spread) = summarise_with_zeros(&self.values, units - self.values.len())?;
        self.values.iter_mut().for_each(|value| *value *= centre.scale());
        Ok((-centre.apply(0.0), spread))
    }

    /// Moves the non-zeros to distinct random units.
    pub fn move_at_random(&mut self, stream: &mut Stream) {
        for unit in &mut self.units {
            *unit = loop {
                let [drawn] = stream.below([self.map.len()]);
                if std::mem::replace(&mut self.map[drawn], 1.0) == 0.0 {
                    break drawn as u32;
                }
            };
        }
    }

    /// The sum over links of the values less their `mean`, from sums over the non-zeros alone.
    pub fn pair_sum(&mut self, links: &Rows, pairing: Pairing, mean: f64) -> f64 {
        let (map, entries) =
            (&mut self.map[..], || self.units.iter().map(|&unit| unit as usize).zip(&self.values));
        entries().for_each(|(unit, &value)| map[unit] = value);
        let (mut products, mut ends, mut end_squares) = (0.0, 0.0, 0.0);
        for (unit, &value) in entries() {
            let row = &links.rows[unit];
            let mut lag: f64 =
                row.others.iter().zip(row.weights).map(|(&other, weight)| weight * map[other as usize]).sum();
            for at in row.more[0]..row.more[1] {
                let ([_, other], weight) = links.pairs[at as usize];
                lag += weight * map[other as usize];
            }
            products += value * lag;
            ends += value * row.margin;
            end_squares += value * row.margin * value;
        }
        entries().for_each(|(unit, _)| map[unit] = 0.0);
        match pairing {
            Pairing::Product => recentred(products, ends, links.total, mean),
            Pairing::SquaredDifference => end_squares - 2.0 * products,
        }
    }
}
