//! The kernels for binary rook weights on a full grid, which read no links at all.

use crate::reading::number::Number;
use crate::sums::integer::IntegerSums;
use crate::sums::raw::{Counts, RawSums};
use crate::sums::{Pairing, ScoreSums, recentred};
use crate::{Error, Raw, Real};

#[inline(always)]
fn links(rows: usize, columns: usize) -> usize {
    2 * (2 * rows * columns - rows - columns)
}

#[inline(always)]
fn line<V>(values: &[V], row: usize, columns: usize) -> &[V] {
    values.get(row * columns..).and_then(|rest| rest.get(..columns)).unwrap_or(&[])
}

/// Visits each cell once for every side on which it has no neighbour.
#[inline(always)]
fn for_border<V: Copy>(rows: usize, columns: usize, values: &[V], mut visit: impl FnMut(V)) {
    for (&top, &bottom) in line(values, 0, columns).iter().zip(line(values, rows - 1, columns)) {
        visit(top);
        visit(bottom);
    }
    for row in 0..rows {
        let cells = line(values, row, columns);
        if let (Some(&first), Some(&last)) = (cells.first(), cells.last()) {
            visit(first);
            visit(last);
        }
    }
}

/// Sums of deviations from `rough`. They start at -0, adding to which the compiler leaves out.
struct RowSums<T> {
    rough: T,
    pairing: Pairing,
    squares: T,
    /// Over each link once.
    pairs: T,
    /// Over the first and the last column.
    sides: T,
}

impl<T: Real> RowSums<T> {
    /// Adds a row and its links to the row `above`, which may be empty. Returns the row's total.
    #[inline(always)]
    fn add(&mut self, cells: &[T], above: &[T]) -> T {
        let pairing = self.pairing;
        // A row is summed by itself, or a large frame would lose its digits in `f32`.
        let mut total = -T::ZERO;
        let mut squares = -T::ZERO;
        let mut pairs = -T::ZERO;
        let mut left = None;
        let mut add_cell = |column: usize, value: T| {
            let own = value - self.rough;
            let above = above.get(column).map(|&above| above - self.rough);
            total += own;
            squares += own * own;
            if left.is_none() {
                self.sides += own;
            }
            pairs += match (left.replace(own), above, pairing) {
                (Some(left), Some(above), Pairing::Product) => own * (left + above),
                (Some(left), Some(above), _) => pairing.term(own, left) + pairing.term(own, above),
                (Some(other), None, _) | (None, Some(other), _) => pairing.term(own, other),
                (None, None, _) => -T::ZERO,
            };
        };
        // Blocks are short enough to be unrolled, whatever the width.
        let (blocks, rest) = cells.as_chunks::<8>();
        for (block, values) in blocks.iter().enumerate() {
            values.iter().zip(8 * block..).for_each(|(&value, column)| add_cell(column, value));
        }
        rest.iter().zip(8 * blocks.len()..).for_each(|(&value, column)| add_cell(column, value));
        self.sides += left.unwrap_or(T::ZERO);
        self.squares += squares;
        self.pairs += pairs;
        total
    }
}

/// Up to this many rows, the middle one cannot lie far enough from the mean to cost `f32` a digit.
const FEW_ROWS: usize = 8;

/// One pass over deviations from a rough mean, corrected afterwards for what that missed. If the
/// correction would cancel most of the sum, as after a hot middle row, there is a second pass.
#[inline(always)]
pub(crate) fn score_sums<T: Real>(
    rows: usize,
    columns: usize,
    values: &[T],
    pairing: Pairing,
) -> Result<ScoreSums<T>, Error> {
    Error::unless_length(rows * columns, values.len())?;
    Error::unless_enough(2, values.len())?;
    let mut rough = rough_mean(rows, columns, values);
    let mut may_repeat = rows > FEW_ROWS;
    loop {
        let (sums, missed) = sums_about(rough, rows, columns, values, pairing);
        if may_repeat && missed.squared() * T::count(values.len()) > sums.squares {
            rough += missed;
            may_repeat = false;
        } else if sums.squares > T::TINY / T::EPSILON && sums.squares.is_finite() {
            return Ok(sums);
        } else {
            return Err(diagnose(core::hint::black_box(values)));
        }
    }
}

/// The sums, and how far the mean lies from `rough`.
#[inline(always)]
fn sums_about<T: Real>(
    rough: T,
    rows: usize,
    columns: usize,
    values: &[T],
    pairing: Pairing,
) -> (ScoreSums<T>, T) {
    let mut sums = RowSums { rough, pairing, squares: -T::ZERO, pairs: -T::ZERO, sides: -T::ZERO };
    let Some((mut above, mut rest)) = values.split_at_checked(columns) else {
        return Default::default();
    };
    let top = sums.add(above, &[]);
    let mut total = top;
    let mut bottom = top;
    // Hiding the length keeps this loop rolled; unrolled, it would take four times the flash.
    rest = core::hint::black_box(rest);
    while let Some((cells, below)) = rest.split_at_checked(columns.max(1)) {
        bottom = sums.add(cells, above);
        total += bottom;
        above = cells;
        rest = below;
    }
    let RowSums { mut squares, mut pairs, sides, .. } = sums;
    let normaliser = T::count(links(rows, columns));
    let missed = total / T::count(values.len());
    squares -= missed * total;
    pairs += pairs;
    if pairing == Pairing::Product {
        // Every cell has four links, less one for each side of the grid that it lies on.
        let border = sides + top + bottom;
        pairs = recentred(pairs, T::of(8.0) * total - T::of(2.0) * border, normaliser, missed);
    }
    (ScoreSums { pairs, squares, normaliser, linked: values.len() }, missed)
}

/// The mean of the middle row. It lies within `√rows` standard deviations of the true mean, and
/// equals the readings of a constant frame exactly.
#[inline(always)]
fn rough_mean<T: Real>(rows: usize, columns: usize, values: &[T]) -> T {
    let middle = line(values, rows / 2, columns);
    let first = middle.first().copied().unwrap_or(T::ZERO);
    first + middle.iter().skip(1).map(|&value| value - first).sum::<T>() / T::count(columns)
}

#[cold]
fn diagnose<T: Real>(values: &[T]) -> Error {
    match values.iter().position(|value| !value.is_finite()) {
        Some(unit) => Error::NotFinite { unit },
        None if values.iter().all(|value| Some(value) == values.first()) => Error::Constant,
        None => Error::Overflow,
    }
}

#[inline(always)]
pub(super) fn integer_sums<R: Raw>(rows: usize, columns: usize, values: &[R]) -> Result<IntegerSums, Error> {
    IntegerSums::check_size(rows * columns, values.len())?;
    Error::unless_enough(2, values.len())?;
    let product = |a: R, b: R| i64::from(a.number() * b.number());
    let dot = |a: &[R], b: &[R]| a.iter().zip(b).map(|(&a, &b)| product(a, b)).sum::<i64>();
    let total: i32 = values.iter().map(|&value| value.number()).sum();
    let squares = dot(values, values);
    let top = line(values, 0, columns);
    let mut products = dot(top, top.get(1..).unwrap_or(&[]));
    for row in 1..rows {
        let mut left = 0;
        for (&own, &above) in line(values, row, columns).iter().zip(line(values, row - 1, columns)) {
            products += own.number().product_with_two(left, above.number());
            left = own.number();
        }
    }
    let mut border = 0;
    let mut border_squares = 0;
    for_border(rows, columns, values, |value| {
        border += i64::from(value.number());
        border_squares += product(value, value);
    });
    let units = values.len() as u32;
    let total = i64::from(total);
    Ok(IntegerSums {
        counts: Counts { units, linked: units, weight: links(rows, columns) as u32 },
        sums: RawSums {
            total,
            squares,
            products: 2 * products,
            ends: 8 * total - 2 * border,
            differences: 8 * squares - 2 * border_squares - 4 * products,
        },
    })
}
