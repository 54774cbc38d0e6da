//! A sparse symmetric matrix laid out for repeated products.

use moranspec_core::sums::Pairing;
use moranspec_core::weights::Weights;
use moranspec_core::{geary, moran};

use crate::Result;
use crate::global::Statistic;
use crate::graph::Graph;
use crate::simd::{Lanes, vectorised};

/// Rows are sorted by length within windows of this many, which keeps their neighbours in cache.
const WINDOW: usize = 512;

/// A symmetric matrix whose rows are visited in runs of equal length, so that no loop is
/// mispredicted. It acts on all vectors, or on those that sum to zero.
#[derive(Clone, Debug)]
pub struct Symmetric {
    /// The row length and the number of rows of each run.
    runs: Vec<[usize; 2]>,
    rows: Vec<u32>,
    columns: Vec<u32>,
    /// Empty when every entry equals `scale`.
    values: Vec<f64>,
    scale: f64,
    is_centred: bool,
}

impl Symmetric {
    /// Lays out `scale` times a symmetric `graph`.
    pub fn new(graph: &Graph, scale: f64, is_centred: bool) -> Self {
        let length = |&row: &u32| graph.neighbours(row as usize).len();
        let mut rows: Vec<u32> = (0..graph.len() as u32).collect();
        rows.chunks_mut(WINDOW).for_each(|window| window.sort_by_key(length));
        let runs =
            rows.chunk_by(|a, b| length(a) == length(b)).map(|run| [length(&run[0]), run.len()]).collect();
        let weights = || rows.iter().flat_map(|&row| graph.row(row as usize)).map(|(_, weight)| weight);
        let first = weights().next().unwrap_or(0.0);
        let (mut columns, mut values) = (Vec::with_capacity(graph.links()), Vec::new());
        rows.iter().for_each(|&row| columns.extend_from_slice(graph.neighbours(row as usize)));
        if weights().all(|weight| weight == first) {
            return Self { runs, rows, columns, values, scale: scale * first, is_centred };
        }
        values.reserve_exact(graph.links());
        weights().for_each(|weight| values.push(scale * weight));
        Self { runs, rows, columns, values, scale: 1.0, is_centred }
    }

    /// The operator whose Rayleigh quotient is the score, so that its eigenvalues are scores.
    pub fn of_score(graph: &Graph, statistic: &Statistic) -> Result<Self> {
        let symmetric = graph.symmetric_part()?;
        Ok(match statistic.pairing {
            Pairing::Product => Self::new(&symmetric, moran::scale(&statistic.sums), true),
            Pairing::SquaredDifference => {
                Self::new(&symmetric.laplacian()?, geary::scale(&statistic.sums), true)
            }
        })
    }

    /// The number of rows.
    pub fn units(&self) -> usize {
        self.rows.len()
    }

    /// Whether it acts on vectors that sum to zero only.
    pub fn is_centred(&self) -> bool {
        self.is_centred
    }

    /// The rough number of steps in one product.
    pub fn cost(&self) -> f64 {
        (self.columns.len() + self.rows.len()) as f64
    }

    /// Subtracts the mean of `x` if the operator is centred.
    pub fn project<V: Lanes>(&self, x: &mut [V]) {
        self.project_with_total(x, x.iter().fold(V::splat(0.0), |sum, &value| sum + value));
    }

    /// As [`project`](Self::project), where the sum of `x` is known.
    pub fn project_with_total<V: Lanes>(&self, x: &mut [V], total: V) {
        if self.is_centred {
            let mean = total * V::splat(1.0 / x.len() as f64);
            x.iter_mut().for_each(|value| *value = *value - mean);
        }
    }

    /// The product with `x`, projected.
    pub fn times<V: Lanes>(&self, x: &[V]) -> Vec<V> {
        let mut image = vec![V::splat(0.0); x.len()];
        self.update(x, &mut image, [1.0, 0.0, 0.0].map(V::splat));
        self.project(&mut image);
        image
    }

    /// Sets `y` to `a Mx + b x + c y` for `[a, b, c] = factors`, without projecting. Returns the
    /// new `x'y` and `Σ y`.
    pub fn update<V: Lanes>(&self, x: &[V], y: &mut [V], factors: [V; 3]) -> [V; 2] {
        // Gathers are slower than plain loads on most processors, and one lane offers nothing else.
        match (V::WIDTH, self.values.is_empty()) {
            (1, true) => self.update_runs::<V, false>(x, y, factors),
            (1, false) => self.update_runs::<V, true>(x, y, factors),
            (_, true) => vectorised(
                #[inline(always)]
                || self.update_runs::<V, false>(x, y, factors),
            ),
            (_, false) => vectorised(
                #[inline(always)]
                || self.update_runs::<V, true>(x, y, factors),
            ),
        }
    }

    #[inline(always)]
    fn update_runs<V: Lanes, const HAS_VALUES: bool>(
        &self,
        x: &[V],
        y: &mut [V],
        [a, b, c]: [V; 3],
    ) -> [V; 2] {
        let (mut rows, mut columns, mut values) = (&self.rows[..], &self.columns[..], &self.values[..]);
        let (factors, mut sums) = ([a * V::splat(self.scale), b, c], [V::splat(0.0); 2]);
        for &[length, count] in &self.runs {
            let run = Rows {
                rows: take(&mut rows, count),
                columns: take(&mut columns, length * count),
                values: take(&mut values, if HAS_VALUES { length * count } else { 0 }),
            };
            // Each arm is the same loop, unrolled for one length.
            match length {
                3 => run.update::<V, HAS_VALUES>(3, x, y, factors, &mut sums),
                4 => run.update::<V, HAS_VALUES>(4, x, y, factors, &mut sums),
                5 => run.update::<V, HAS_VALUES>(5, x, y, factors, &mut sums),
                6 => run.update::<V, HAS_VALUES>(6, x, y, factors, &mut sums),
                7 => run.update::<V, HAS_VALUES>(7, x, y, factors, &mut sums),
                _ => run.update::<V, HAS_VALUES>(length, x, y, factors, &mut sums),
            }
        }
        sums
    }

    /// Visits every stored `(row, column, entry)`.
    pub fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let lengths = self.runs.iter().flat_map(|&[length, count]| std::iter::repeat_n(length, count));
        let rows = self.rows.iter().zip(lengths).flat_map(|(&row, length)| std::iter::repeat_n(row, length));
        for (at, (row, &column)) in rows.zip(&self.columns).enumerate() {
            visit(row as usize, column as usize, self.values.get(at).copied().unwrap_or(self.scale));
        }
    }
}

#[inline(always)]
fn take<'a, T>(slice: &mut &'a [T], count: usize) -> &'a [T] {
    let taken;
    (taken, *slice) = slice.split_at(count);
    taken
}

struct Rows<'a> {
    rows: &'a [u32],
    columns: &'a [u32],
    values: &'a [f64],
}

impl Rows<'_> {
    #[inline(always)]
    fn update<V: Lanes, const HAS_VALUES: bool>(
        mut self,
        length: usize,
        x: &[V],
        y: &mut [V],
        [a, b, c]: [V; 3],
        sums: &mut [V; 2],
    ) {
        let ([mut dot, mut total], y) = (*sums, &mut y[..x.len()]);
        for &row in self.rows {
            let columns = take(&mut self.columns, length);
            let values = take(&mut self.values, if HAS_VALUES { length } else { 0 });
            let mut sum = V::splat(-0.0);
            for (at, &column) in columns.iter().enumerate() {
                let value = x[column as usize];
                sum = sum + if HAS_VALUES { value * V::splat(values[at]) } else { value };
            }
            let (own, slot) = (x[row as usize], &mut y[row as usize]);
            let updated = a * sum + b * own + c * *slot;
            *slot = updated;
            (dot, total) = (dot + own * updated, total + updated);
        }
        *sums = [dot, total];
    }
}
