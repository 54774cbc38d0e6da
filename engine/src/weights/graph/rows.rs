use std::borrow::Cow;
use std::ops::Range;

use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Csr, Weights};

use crate::{Error, Result};

/// Sparse rows, owned or borrowed. A weight is its row's factor times its base value.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph<'a> {
    pub(super) offsets: Cow<'a, [u32]>,
    pub(super) columns: Cow<'a, [u32]>,
    pub(super) values: Cow<'a, [f64]>,
    pub(super) factors: Cow<'a, [f64]>,
    /// Its entries then sum to zero, so scores are divided by the sum of their sizes.
    pub(super) is_laplacian: bool,
}

/// The vectors in which a [`Graph`] is stored.
#[derive(Clone, Copy, Debug)]
pub struct Parts<'a> {
    /// Where each row starts among the links, and where the last one ends.
    pub offsets: &'a [u32],
    /// The neighbour of each link, rising within a row.
    pub columns: &'a [u32],
    /// The base value of each link; empty if all are 1.
    pub values: &'a [f64],
    /// The factor of each row; empty if all are 1.
    pub factors: &'a [f64],
}

impl<'a> Graph<'a> {
    /// Checks and borrows stored rows.
    pub fn borrowed(parts: Parts<'a>) -> Result<Self> {
        let Parts { offsets, columns, values, factors } = parts;
        let units = Csr::new(offsets, columns, Some(values).filter(|values| !values.is_empty()))?.len();
        let has_all_factors = factors.len() == units && factors.iter().all(|factor| factor.is_finite());
        if !(factors.is_empty() || has_all_factors) {
            return Err(Error::DamagedFactors);
        }
        Ok(Self {
            offsets: offsets.into(),
            columns: columns.into(),
            values: values.into(),
            factors: factors.into(),
            is_laplacian: false,
        })
    }

    /// Takes rows that are known to be valid. `values` may be empty, for all ones.
    pub(crate) fn from_sorted(offsets: Vec<u32>, columns: Vec<u32>, values: Vec<f64>) -> Self {
        let factors = Cow::default();
        Self {
            offsets: offsets.into(),
            columns: columns.into(),
            values: values.into(),
            factors,
            is_laplacian: false,
        }
    }

    /// The vectors that [`borrowed`](Self::borrowed) takes.
    pub fn parts(&self) -> Parts<'_> {
        Parts { offsets: &self.offsets, columns: &self.columns, values: &self.values, factors: &self.factors }
    }

    /// The same base values with other row `factors`.
    pub(crate) fn with_factors(self, factors: Vec<f64>) -> Self {
        Self { factors: factors.into(), ..self }
    }

    /// The weight of every link, row after row.
    pub fn weights(&self) -> impl Iterator<Item = f64> {
        (0..self.len()).flat_map(|unit| self.row(unit)).map(|(_, weight)| weight)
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
        let offsets = Cow::Borrowed(&*self.offsets);
        let columns = Cow::Borrowed(&*self.columns);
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

    /// `(W + W')x / 2`.
    pub fn symmetric_lag(&self, x: &[f64]) -> Vec<f64> {
        self.lag(x)
            .into_iter()
            .zip(self.transposed_lag(x))
            .map(|(forward, back)| 0.5 * (forward + back))
            .collect()
    }

    /// The largest sum of absolute weights in a row, which bounds every eigenvalue.
    pub fn largest_row(&self) -> f64 {
        (0..self.len()).map(|unit| self.row(unit).map(|(_, weight)| weight.abs()).sum()).fold(0.0, f64::max)
    }

    /// The sums that the moments need, in one pass over the links.
    pub fn sums(&self) -> WeightSums<f64> {
        let mut s1 = 0.0;
        let mut reverse = self.reverse();
        let mut column_sums = vec![0.0; self.len()];
        let mut own_weights = Vec::new();
        for unit in 0..self.len() {
            let mut squares = 0.0;
            let mut mutual = 0.0;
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
            s1 += squares + 2.0 * mutual;
        }
        let mut sums = WeightSums { s1, ..WeightSums::default() };
        for (unit, &column_sum) in column_sums.iter().enumerate() {
            let own_weight = own_weights.get(unit).copied().unwrap_or(0.0);
            sums.add_unit(!self.span(unit).is_empty(), self.row_sum(unit), column_sum, own_weight);
        }
        if self.is_laplacian {
            sums.normaliser = self.values.iter().map(|value| value.abs()).sum();
        }
        sums
    }

    /// The sum of the weights of each unit.
    pub fn row_sums(&self) -> Vec<f64> {
        (0..self.len()).map(|unit| self.row_sum(unit)).collect()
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

    pub(super) fn reverse(&self) -> Reverse<'_> {
        Reverse { graph: self, cursors: self.offsets[..self.len()].to_vec() }
    }

    #[inline(always)]
    pub(super) fn span(&self, unit: usize) -> Range<usize> {
        self.offsets[unit] as usize..self.offsets[unit + 1] as usize
    }

    /// What the base values of `unit` are multiplied by.
    #[inline(always)]
    pub(crate) fn factor(&self, unit: usize) -> f64 {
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
        let factor = self.factor(unit);
        let values = self.values.get(self.span(unit)).unwrap_or(&[]);
        let weight = move |at: usize| values.get(at).map_or(factor, |value| factor * value);
        self.neighbours(unit).iter().enumerate().map(move |(at, &column)| (column as usize, weight(at)))
    }

    fn link(&self, from: usize, to: usize) -> Option<f64> {
        let at = self.neighbours(from).binary_search(&(to as u32)).ok()?;
        Some(self.factor(from) * self.value(self.span(from).start + at))
    }
}

/// Finds the way back along links in constant time, if they are asked for row by row.
pub(super) struct Reverse<'a> {
    graph: &'a Graph<'a>,
    cursors: Vec<u32>,
}

impl Reverse<'_> {
    /// The weight from `neighbour` to `unit`. `unit` must never fall between calls.
    #[inline(always)]
    pub(super) fn of(&mut self, unit: usize, neighbour: usize) -> Option<f64> {
        let graph = self.graph;
        let cursor = &mut self.cursors[neighbour];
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
