//! Sparse weights: storage, construction, coding styles and structure.

mod build;
mod coding;
mod lags;
mod structure;

use std::borrow::Cow;
use std::ops::Range;

use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Csr, Weights};

pub use build::{Builder, Built, MAX_LINKS};
pub use coding::{Coded, Coding};
pub use structure::Structure;

use crate::{Error, Result};

/// Sparse rows, owned or borrowed. A weight is its row's factor times its base value.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph<'a> {
    offsets: Cow<'a, [u32]>,
    columns: Cow<'a, [u32]>,
    /// Empty when every base value is 1.
    values: Cow<'a, [f64]>,
    /// Empty when every factor is 1.
    factors: Cow<'a, [f64]>,
    is_laplacian: bool,
}

impl<'a> Graph<'a> {
    /// Checks and borrows stored rows. `values` and `factors` may be empty, for all ones.
    pub fn borrowed(
        offsets: &'a [u32],
        columns: &'a [u32],
        values: &'a [f64],
        factors: &'a [f64],
    ) -> Result<Self> {
        let units = Csr::new(offsets, columns, Some(values).filter(|values| !values.is_empty()))?.len();
        if !(factors.is_empty() || factors.len() == units && factors.iter().all(|factor| factor.is_finite()))
        {
            return Err(Error::new(
                "weights",
                "The weights are damaged: each unit needs one finite row factor.",
            ));
        }
        let (offsets, columns, values, factors) =
            (offsets.into(), columns.into(), values.into(), factors.into());
        Ok(Self { offsets, columns, values, factors, is_laplacian: false })
    }

    /// The offsets, columns, base values and row factors, as [`borrowed`](Self::borrowed) takes them.
    pub fn parts(&self) -> (&[u32], &[u32], &[f64], &[f64]) {
        (&self.offsets, &self.columns, &self.values, &self.factors)
    }

    /// The same weights, without a copy.
    pub fn view(&self) -> Graph<'_> {
        Graph {
            values: Cow::Borrowed(&self.values),
            factors: Cow::Borrowed(&self.factors),
            is_laplacian: self.is_laplacian,
            ..self.binary()
        }
    }

    /// The base values without the row factors.
    pub fn base(&self) -> Graph<'_> {
        Graph { values: Cow::Borrowed(&self.values), ..self.binary() }
    }

    /// The same links, each with weight 1.
    pub fn binary(&self) -> Graph<'_> {
        let (offsets, columns) = (Cow::Borrowed(&*self.offsets), Cow::Borrowed(&*self.columns));
        Graph { offsets, columns, values: Cow::default(), factors: Cow::default(), is_laplacian: false }
    }

    /// The number of directed links.
    pub fn links(&self) -> usize {
        self.columns.len()
    }

    /// The neighbours of `unit`, rising.
    #[inline(always)]
    pub fn neighbours(&self, unit: usize) -> &[u32] {
        &self.columns[self.span(unit)]
    }

    /// `Wx`.
    pub fn lag(&self, x: &[f64]) -> Vec<f64> {
        (0..self.len()).map(|unit| self.row(unit).fold(0.0, |sum, (j, weight)| sum + weight * x[j])).collect()
    }

    /// `W'x`.
    pub fn transposed_lag(&self, x: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; x.len()];
        for (unit, value) in x.iter().enumerate() {
            self.row(unit).for_each(|(j, weight)| image[j] += weight * value);
        }
        image
    }

    /// The largest sum of absolute weights in a row, which bounds every eigenvalue.
    pub fn largest_row(&self) -> f64 {
        (0..self.len()).map(|unit| self.row(unit).map(|(_, weight)| weight.abs()).sum()).fold(0.0, f64::max)
    }

    /// The sums that the moments need, in one pass over the links.
    pub fn sums(&self) -> WeightSums<f64> {
        let (mut sums, mut reverse) = (WeightSums::default(), self.reverse());
        let (mut column_sums, mut own_weights) = (vec![0.0; self.len()], Vec::new());
        for unit in 0..self.len() {
            let (mut squares, mut mutual) = (0.0, 0.0);
            for (neighbour, weight) in self.row(unit) {
                column_sums[neighbour] += weight;
                squares += weight * weight;
                if neighbour > unit {
                    mutual += weight * reverse.of(unit, neighbour).unwrap_or(0.0);
                } else if neighbour == unit {
                    squares += weight * weight;
                    own_weights.resize(self.len(), 0.0);
                    own_weights[unit] = weight;
                }
            }
            sums.s1 += squares + 2.0 * mutual;
        }
        for (unit, &column_sum) in column_sums.iter().enumerate() {
            let own_weight = own_weights.get(unit).copied().unwrap_or(0.0);
            sums.add_unit(!self.span(unit).is_empty(), self.row_sum(unit), column_sum, own_weight);
        }
        if self.is_laplacian {
            sums.normaliser = self.values.iter().map(|value| value.abs()).sum();
        }
        sums
    }

    /// The sum of the weights of `unit`.
    #[inline(always)]
    pub fn row_sum(&self, unit: usize) -> f64 {
        let span = self.span(unit);
        self.factor(unit)
            * if self.values.is_empty() { span.len() as f64 } else { self.values[span].iter().sum() }
    }

    /// Visits each linked pair once, with the weights each way. A link to oneself has no way back.
    pub fn for_each_pair(&self, mut visit: impl FnMut(usize, usize, f64, f64)) {
        let mut reverse = self.reverse();
        for unit in 0..self.len() {
            for (neighbour, weight) in self.row(unit) {
                let back = if neighbour == unit { None } else { reverse.of(unit, neighbour) };
                if neighbour > unit || back.is_none() {
                    visit(unit, neighbour, weight, back.unwrap_or(0.0));
                }
            }
        }
    }

    pub(crate) fn reverse(&self) -> Reverse<'_> {
        Reverse { graph: self, cursors: self.offsets[..self.len()].to_vec() }
    }

    #[inline(always)]
    fn span(&self, unit: usize) -> Range<usize> {
        self.offsets[unit] as usize..self.offsets[unit + 1] as usize
    }

    #[inline(always)]
    fn factor(&self, unit: usize) -> f64 {
        self.factors.get(unit).copied().unwrap_or(1.0)
    }

    #[inline(always)]
    fn value(&self, link: usize) -> f64 {
        self.values.get(link).copied().unwrap_or(1.0)
    }
}

impl Weights for Graph<'_> {
    type Scalar = f64;

    #[inline(always)]
    fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline(always)]
    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        let (factor, values) = (self.factor(unit), self.values.get(self.span(unit)).unwrap_or(&[]));
        let weight = move |at: usize| values.get(at).map_or(factor, |value| factor * value);
        self.neighbours(unit).iter().enumerate().map(move |(at, &column)| (column as usize, weight(at)))
    }

    fn link(&self, from: usize, to: usize) -> Option<f64> {
        let at = self.neighbours(from).binary_search(&(to as u32)).ok()?;
        Some(self.factor(from) * self.value(self.span(from).start + at))
    }
}

/// Finds the way back along links in constant time, if they are asked for row by row.
pub(crate) struct Reverse<'a> {
    graph: &'a Graph<'a>,
    cursors: Vec<u32>,
}

impl Reverse<'_> {
    /// The weight from `neighbour` to `unit`. `unit` must never fall between calls.
    #[inline(always)]
    pub(crate) fn of(&mut self, unit: usize, neighbour: usize) -> Option<f64> {
        let (graph, cursor) = (self.graph, &mut self.cursors[neighbour]);
        while *cursor < graph.offsets[neighbour + 1] {
            let link = *cursor as usize;
            let column = graph.columns[link] as usize;
            if column > unit {
                break;
            }
            *cursor += 1;
            if column == unit {
                return Some(graph.factor(neighbour) * graph.value(link));
            }
        }
        None
    }
}
