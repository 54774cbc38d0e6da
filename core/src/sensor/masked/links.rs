//! The sums over the links of a masked frame.
//!
//! A dead pixel counts as 0, which takes its links out of the products. All else follows from
//! plain sums, corrected for the few pixels that lack a neighbour.

use core::ops::Range;

use super::layout::{Layout, ROW_TOTAL, full_count, whole_weight};
use super::marks::{DEAD, for_irregular, is_working};
use crate::reading::Reading;
use crate::reading::number::{Number, STRIP, Total};
use crate::sensor::sweep::{Line, Lines, Pass, convert, for_block, for_blocks, triple};
use crate::sums::Pairing;
use crate::sums::raw::RawSums;

/// A frame whose readings are measured from an `origin`.
#[derive(Clone, Copy)]
pub struct Pixels<'a, R: Reading> {
    pub layout: &'a Layout,
    pub marks: &'a [u8],
    pub values: &'a [R],
    pub origin: R::Number,
}

/// Sums over pixels, and over each link once.
#[derive(Clone, Copy, Default)]
struct Running<S> {
    total: S,
    squares: S,
    products: S,
    /// The total and the squares, with each pixel as often as it lacks a neighbour.
    lacking_total: S,
    lacking_squares: S,
}

struct Summing<'a, R: Reading<Number = N>, N: Number> {
    pixels: Pixels<'a, R>,
    /// What is summed over links, if anything.
    pairing: Option<Pairing>,
    /// Rows add up to strips and those to the frame, so that `f32` keeps its digits.
    strip: Running<N::Total>,
    frame: Running<N::Total>,
    /// For row-standardised weights, the pairs and the ends of the links of the pixels that lack one
    /// neighbour, two, and so on.
    irregular: [[N::Total; 2]; 7],
}

impl<N: Number, R: Reading<Number = N>> Pixels<'_, R> {
    /// Integers are left as they are, since a difference would need a 17th bit.
    #[inline(always)]
    fn shifted(&self, value: R) -> N {
        if N::IS_EXACT { value.number() } else { value.number() - self.origin }
    }

    /// The sums for `pairing`, or the total and the squares alone. Those of binary weights serve
    /// both pairings.
    #[inline(never)]
    pub fn sums(&self, pairing: Option<Pairing>) -> RawSums<N::Total> {
        let zero = Running::default();
        let mut pass =
            Summing { pixels: *self, pairing, strip: zero, frame: zero, irregular: Default::default() };
        pass.sweep(self.layout.shape);
        let Running { total, squares, products, lacking_total, lacking_squares } = pass.frame;
        let full = N::Total::of(full_count(self.layout.is_queen).into());
        let twice = |sum| sum + sum;
        let binary = RawSums {
            total,
            squares,
            products: twice(products),
            ends: twice(full * total - lacking_total),
            differences: twice(full * squares - lacking_squares - twice(products)),
        };
        match pairing {
            Some(pairing) if self.layout.is_row_standardised => pass.standardised(binary, pairing),
            _ => binary,
        }
    }
}

impl<N: Number, R: Reading<Number = N>> Pass for Summing<'_, R, N> {
    type Number = N;

    fn number(&self, unit: usize) -> N {
        match (self.pixels.values.get(unit), self.pixels.marks.get(unit)) {
            (Some(&value), Some(&mark)) if is_working(mark) => self.pixels.shifted(value),
            _ => N::default(),
        }
    }

    #[inline(never)]
    fn fill(&mut self, units: Range<usize>, numbers: &mut [N; STRIP]) -> Option<()> {
        let pixels = self.pixels;
        convert(pixels.values.get(units.clone())?, numbers, |value| pixels.shifted(value));
        let mut lacking_total = N::default();
        let mut lacking_squares = self.strip.lacking_squares;
        for_irregular(pixels.marks.get(units)?, |column, lacking| match numbers.get_mut(column) {
            Some(number) if lacking == DEAD => *number = N::default(),
            Some(number) if self.pairing.is_some() => {
                let repeated = N::of(lacking) * *number;
                lacking_total += repeated;
                lacking_squares += number.product(repeated);
            }
            _ => {}
        });
        self.strip.lacking_total += lacking_total.total();
        self.strip.lacking_squares = lacking_squares;
        Some(())
    }

    #[inline(always)]
    fn visit(&mut self, units: Range<usize>, lines: Lines<N>) -> Option<()> {
        let layout = self.pixels.layout;
        let width = units.end - units.start;
        add_powers(width, lines.own, &mut self.strip);
        let Some(pairing) = self.pairing else { return Some(()) };
        self.strip.products += if layout.is_queen {
            products::<true, N>(width, lines.own, lines.above)
        } else {
            products::<false, N>(width, lines.own, lines.above)
        };
        if layout.is_row_standardised {
            let add = match (layout.is_queen, pairing) {
                (true, Pairing::Product) => add_irregular::<true, true, N>,
                (true, _) => add_irregular::<true, false, N>,
                (false, Pairing::Product) => add_irregular::<false, true, N>,
                (false, _) => add_irregular::<false, false, N>,
            };
            add(&lines, self.pixels.marks.get(units)?, &mut self.irregular);
        }
        Some(())
    }

    fn end_strip(&mut self) {
        let strip = core::mem::take(&mut self.strip);
        self.frame.total += strip.total;
        self.frame.squares += strip.squares;
        self.frame.products += strip.products;
        self.frame.lacking_total += strip.lacking_total;
        self.frame.lacking_squares += strip.lacking_squares;
    }
}

impl<N: Number, R: Reading<Number = N>> Summing<'_, R, N> {
    /// Turns `binary` sums into those of whole row-standardised weights: all links get the weight
    /// of a pixel that lacks no neighbour, and the other pixels add what theirs have over that.
    fn standardised(&self, binary: RawSums<N::Total>, pairing: Pairing) -> RawSums<N::Total> {
        let is_queen = self.pixels.layout.is_queen;
        let is_product = pairing == Pairing::Product;
        let common = ROW_TOTAL / u16::from(full_count(is_queen));
        let mut pairs =
            N::Total::of(common.into()) * if is_product { binary.products } else { binary.differences };
        let mut ends = N::Total::of(common.into()) * binary.ends;
        for (lacking, sums) in (1..full_count(is_queen)).zip(self.irregular) {
            let extra = N::Total::of((whole_weight(is_queen, lacking) - common).into());
            pairs += extra * sums[0];
            ends += extra * sums[1];
        }
        if is_product {
            RawSums { products: pairs, ends, ..binary }
        } else {
            RawSums { differences: pairs, ..binary }
        }
    }
}

#[inline(never)]
fn add_powers<N: Number>(width: usize, line: &Line<N>, sums: &mut Running<N::Total>) {
    let mut total = N::default();
    let mut squares = N::Total::default();
    for_blocks(width, [line], |_, [block]| {
        for_block(|column| {
            let [_, own, _] = triple(block, column);
            total += own;
            squares += own.square();
        });
    });
    sums.total += total.total();
    sums.squares += squares;
}

/// The products over the links to the left and to the row above.
#[inline(never)]
fn products<const IS_QUEEN: bool, N: Number>(width: usize, own: &Line<N>, above: &Line<N>) -> N::Total {
    let mut sum = N::Total::default();
    for_blocks(width, [own, above], |_, [own, above]| {
        for_block(|column| {
            let [left, own, _] = triple(own, column);
            let [above_left, above, above_right] = triple(above, column);
            sum += own.product_with_two(left, above);
            if IS_QUEEN {
                sum += own.product_with_two(above_left, above_right);
            }
        });
    });
    sum
}

#[inline(never)]
fn add_irregular<const IS_QUEEN: bool, const IS_PRODUCT: bool, N: Number>(
    lines: &Lines<N>,
    marks: &[u8],
    sums: &mut [[N::Total; 2]; 7],
) {
    for_irregular(marks, |column, lacking| {
        let (Some([pairs, ends]), ..STRIP) = (sums.get_mut(usize::from(lacking) - 1), column) else { return };
        if IS_PRODUCT {
            let (own, lag) = lines.around::<IS_QUEEN, N>(column, |_, other| other);
            *pairs += own.product(lag);
            *ends += (lag + N::of(full_count(IS_QUEEN) - lacking) * own).total();
        } else {
            *pairs += differences::<IS_QUEEN, N>(lines, column, lacking);
        }
    });
}

/// The sum of a pixel's squared differences from its neighbours.
#[inline(always)]
pub fn differences<const IS_QUEEN: bool, N: Number>(
    lines: &Lines<N>,
    column: usize,
    lacking: u8,
) -> N::Total {
    let (own, all) = lines.around::<IS_QUEEN, N::Total>(column, |own, other| (own - other).square());
    // A neighbour that is lacking stands in the lines as 0.
    if lacking == 0 { all } else { (all - own.product(N::of(lacking) * own)).not_negative() }
}
