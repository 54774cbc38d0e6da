//! A sparse symmetric matrix laid out for repeated products.

use super::{ProductSums, Recurrence, SymmetricOperator};
use crate::runtime::{Lanes, vectorised};
use crate::weights::{Graph, Weights};

/// Rows are sorted by length within windows of this many, which keeps their neighbours in cache.
const WINDOW: usize = 512;

/// A symmetric matrix whose rows are visited in groups of equal length, so that no loop is
/// mispredicted.
#[derive(Clone, Debug)]
pub struct SparseSymmetric {
    groups: Vec<Group>,
    rows: Vec<u32>,
    columns: Vec<u32>,
    /// Empty when every entry equals `scale`.
    values: Vec<f64>,
    scale: f64,
}

/// Successive rows of one length.
#[derive(Clone, Copy, Debug)]
struct Group {
    length: usize,
    rows: usize,
}

impl SparseSymmetric {
    /// Lays out `scale` times a symmetric `graph`.
    pub fn new(graph: &Graph, scale: f64) -> Self {
        let length = |&row: &u32| graph.neighbours(row as usize).len();
        let mut rows: Vec<u32> = (0..graph.len() as u32).collect();
        rows.chunks_mut(WINDOW).for_each(|window| window.sort_by_key(length));
        let groups = rows.chunk_by(|a, b| length(a) == length(b));
        let groups = groups.map(|rows| Group { length: length(&rows[0]), rows: rows.len() }).collect();
        let mut columns = Vec::with_capacity(graph.links());
        rows.iter().for_each(|&row| columns.extend_from_slice(graph.neighbours(row as usize)));
        let weights = || rows.iter().flat_map(|&row| graph.row(row as usize)).map(|(_, weight)| weight);
        let first = weights().next().unwrap_or(0.0);
        if weights().all(|weight| weight == first) {
            return Self { groups, rows, columns, values: Vec::new(), scale: scale * first };
        }
        let mut values = Vec::with_capacity(graph.links());
        weights().for_each(|weight| values.push(scale * weight));
        Self { groups, rows, columns, values, scale: 1.0 }
    }

    #[inline(always)]
    fn update_groups<V: Lanes, const HAS_VALUES: bool>(
        &self,
        x: &[V],
        y: &mut [V],
        step: Recurrence<V>,
    ) -> ProductSums<V> {
        let mut rest = Rows { rows: &self.rows, columns: &self.columns, values: &self.values };
        let step = Recurrence { product: step.product * V::splat(self.scale), ..step };
        let mut sums = ProductSums { dot: V::splat(0.0), total: V::splat(0.0) };
        for &Group { length, rows } in &self.groups {
            let group = Rows {
                rows: take(&mut rest.rows, rows),
                columns: take(&mut rest.columns, length * rows),
                values: take(&mut rest.values, if HAS_VALUES { length * rows } else { 0 }),
            };
            // Each arm is the same loop, unrolled for one length.
            match length {
                3 => group.update::<V, HAS_VALUES>(3, x, y, step, &mut sums),
                4 => group.update::<V, HAS_VALUES>(4, x, y, step, &mut sums),
                5 => group.update::<V, HAS_VALUES>(5, x, y, step, &mut sums),
                6 => group.update::<V, HAS_VALUES>(6, x, y, step, &mut sums),
                7 => group.update::<V, HAS_VALUES>(7, x, y, step, &mut sums),
                _ => group.update::<V, HAS_VALUES>(length, x, y, step, &mut sums),
            }
        }
        sums
    }
}

impl SymmetricOperator for SparseSymmetric {
    fn units(&self) -> usize {
        self.rows.len()
    }

    fn cost(&self) -> f64 {
        (self.columns.len() + self.rows.len()) as f64
    }

    fn update<V: Lanes>(&self, x: &[V], y: &mut [V], step: Recurrence<V>) -> ProductSums<V> {
        // Gathers are slower than plain loads on most processors, and one lane offers nothing else.
        match (V::WIDTH, self.values.is_empty()) {
            (1, true) => self.update_groups::<V, false>(x, y, step),
            (1, false) => self.update_groups::<V, true>(x, y, step),
            (_, true) => vectorised(
                #[inline(always)]
                || self.update_groups::<V, false>(x, y, step),
            ),
            (_, false) => vectorised(
                #[inline(always)]
                || self.update_groups::<V, true>(x, y, step),
            ),
        }
    }

    fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let lengths = self.groups.iter().flat_map(|group| std::iter::repeat_n(group.length, group.rows));
        let rows = self.rows.iter().zip(lengths).flat_map(|(&row, length)| std::iter::repeat_n(row, length));
        for (at, (row, &column)) in rows.zip(&self.columns).enumerate() {
            visit(row as usize, column as usize, self.values.get(at).copied().unwrap_or(self.scale));
        }
    }
}

/// Cuts `count` items from the front of `slice`.
#[inline(always)]
fn take<'a, T>(slice: &mut &'a [T], count: usize) -> &'a [T] {
    slice.split_off(..count).expect("the groups hold as many entries as the rows")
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
        step: Recurrence<V>,
        sums: &mut ProductSums<V>,
    ) {
        // Local copies stay in registers, and equal lengths save a bounds check.
        let ProductSums { mut dot, mut total } = *sums;
        let y = &mut y[..x.len()];
        for &row in self.rows {
            let columns = take(&mut self.columns, length);
            let values = take(&mut self.values, if HAS_VALUES { length } else { 0 });
            let mut product = V::splat(-0.0);
            for (at, &column) in columns.iter().enumerate() {
                let value = x[column as usize];
                product += if HAS_VALUES { value * V::splat(values[at]) } else { value };
            }
            let own = x[row as usize];
            let slot = &mut y[row as usize];
            let updated = step.product * product + step.current * own + step.previous * *slot;
            *slot = updated;
            dot += own * updated;
            total += updated;
        }
        *sums = ProductSums { dot, total };
    }
}
