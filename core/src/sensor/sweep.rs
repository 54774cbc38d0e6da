//! Passes over a frame that show each pixel with its eight neighbours.
//!
//! A frame is taken in strips, of which three rows are kept on the stack. What lies outside it is
//! 0, so no pixel needs a test for edges. A Cortex-M0 has seven registers to spare, which is why
//! the work on a row is split into short loops that are not inlined.

use core::ops::Range;

use crate::reading::number::{Arithmetic, STRIP};

/// The pixels that one turn of a loop takes.
const BLOCK: usize = 8;

/// The rows and columns of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub rows: usize,
    pub columns: usize,
}

impl Shape {
    pub fn cells(self) -> usize {
        self.rows * self.columns
    }
}

/// One row of a strip, with a further pixel on each side.
pub type Line<N> = [N; STRIP + 2];

/// A row of a strip, between the rows above and below it.
#[derive(Clone, Copy)]
pub struct Lines<'a, N> {
    pub above: &'a Line<N>,
    pub own: &'a Line<N>,
    pub below: &'a Line<N>,
}

/// Work that is done on each row of each strip.
pub trait Pass {
    type Number: Arithmetic;

    /// The number of a pixel beside the strip.
    fn number(&self, unit: usize) -> Self::Number;

    /// Writes the numbers of a run of `units`. Each unit comes here once.
    fn fill(&mut self, units: Range<usize>, numbers: &mut [Self::Number; STRIP]) -> Option<()>;

    /// Works on a run of `units`, once the row below has been filled.
    fn visit(&mut self, units: Range<usize>, lines: Lines<Self::Number>) -> Option<()>;

    /// Called after the last row of a strip.
    fn end_strip(&mut self) {}

    /// Goes over the frame. `None` means that a slice was shorter than the frame.
    #[inline(always)]
    fn sweep(&mut self, Shape { rows, columns }: Shape) -> Option<()> {
        for first in (0..columns.div_ceil(STRIP)).map(|strip| strip * STRIP) {
            let width = STRIP.min(columns - first);
            let [mut above, mut own, mut below] = [[Self::Number::default(); STRIP + 2]; 3];
            let [mut above, mut own, mut below] = [&mut above, &mut own, &mut below];
            let mut start = first;
            for row in 0..rows + 1 {
                if row == rows {
                    below.fill(Self::Number::default());
                } else {
                    let [left, numbers @ .., right] = below;
                    self.fill(start..start + width, numbers)?;
                    if first > 0 {
                        *left = self.number(start - 1);
                    }
                    if first + STRIP < columns {
                        *right = self.number(start + STRIP);
                    }
                }
                if row > 0 {
                    self.visit(start - columns..start - columns + width, Lines { above, own, below })?;
                }
                [above, own, below] = [own, below, above];
                start += columns;
            }
            self.end_strip();
        }
        Some(())
    }
}

/// Calls `work` with the first column of each block of a row of `width` pixels, and with the part
/// of each of the `lines` that lies in and beside that block.
#[inline(always)]
pub fn for_blocks<N, const LINES: usize>(
    width: usize,
    lines: [&Line<N>; LINES],
    mut work: impl FnMut(usize, [&[N]; LINES]),
) {
    let mut first = 0;
    while first < width.min(STRIP - BLOCK + 1) {
        work(first, lines.map(|line| line.get(first..first + BLOCK + 2).unwrap_or(&[])));
        first += BLOCK;
    }
}

/// Writes the `number` of each of the `items` of a row.
#[inline(always)]
pub fn convert<V: Copy, N>(items: &[V], numbers: &mut [N; STRIP], number: impl Fn(V) -> N) {
    let write = |(slot, &item): (&mut N, &V)| *slot = number(item);
    // A whole row has a known length, and is unrolled.
    match items.first_chunk::<STRIP>() {
        Some(items) => numbers.iter_mut().zip(items).for_each(write),
        None => numbers.iter_mut().zip(items).for_each(write),
    }
}

/// Calls `work` with each position of a block.
#[inline(always)]
pub fn for_block(work: impl FnMut(usize)) {
    (0..BLOCK).for_each(work);
}

/// The numbers of a pixel and of its left and right neighbours.
#[inline(always)]
pub fn triple<N: Arithmetic>(line: &[N], column: usize) -> [N; 3] {
    line.get(column..).and_then(<[N]>::first_chunk).copied().unwrap_or_default()
}

impl<N: Arithmetic> Lines<'_, N> {
    /// The number of a pixel, and the sum of `term(own, other)` over its four or eight neighbours.
    #[inline(always)]
    pub fn around<const IS_QUEEN: bool, S: Arithmetic>(
        &self,
        column: usize,
        term: impl Fn(N, N) -> S,
    ) -> (N, S) {
        let [left, own, right] = triple(self.own, column);
        let [above_left, above, above_right] = triple(self.above, column);
        let [below_left, below, below_right] = triple(self.below, column);
        let sum = |a, b, c, d| term(own, a) + term(own, b) + term(own, c) + term(own, d);
        let sides = sum(left, right, above, below);
        (own, if IS_QUEEN { sides + sum(above_left, above_right, below_left, below_right) } else { sides })
    }

    /// Writes the sum of the neighbours of each of the first `width` pixels. The rest of `lags`
    /// is overwritten too.
    #[inline(always)]
    pub fn lags<const IS_QUEEN: bool>(&self, width: usize, lags: &mut [N; STRIP]) {
        add_lines(self.above, self.below, lags);
        let beyond = [0, STRIP + 1].map(|side| self.above[side] + self.below[side]);
        add_sides::<IS_QUEEN, N>(width, self.own, beyond, lags);
    }

    /// The numbers of the row itself.
    #[inline(always)]
    pub fn numbers(&self) -> &[N; STRIP] {
        let [_, numbers @ .., _] = self.own;
        numbers
    }
}

#[inline(never)]
fn add_lines<N: Arithmetic>(above: &Line<N>, below: &Line<N>, sums: &mut [N; STRIP]) {
    for (sum, (&above, &below)) in sums.iter_mut().zip(above[1..].iter().zip(&below[1..])) {
        *sum = above + below;
    }
}

/// Adds the neighbours to the left and right to the `sums` of those above and below. `beyond` has
/// such sums for the pixels on either side of the strip.
#[inline(never)]
fn add_sides<const IS_QUEEN: bool, N: Arithmetic>(
    width: usize,
    own: &Line<N>,
    beyond: [N; 2],
    sums: &mut [N; STRIP],
) {
    let mut before = beyond[0];
    for_blocks(width, [own], |first, [own]| {
        for_block(|column| {
            let [left, _, right] = triple(own, column);
            let after = sums.get(first + column + 1).copied().unwrap_or(beyond[1]);
            if let Some(sum) = sums.get_mut(first + column) {
                let sides = if IS_QUEEN { (before + left) + (after + right) } else { left + right };
                before = *sum;
                *sum += sides;
            }
        });
    });
}
