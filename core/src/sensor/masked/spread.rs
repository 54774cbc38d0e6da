//! Centring of a masked frame, and its kurtosis.

use super::layout::Layout;
use super::links::Pixels;
use super::marks::is_working;
use crate::reading::Reading;
use crate::reading::number::{Number, STRIP, Total};
use crate::sums::raw::{Mean, RawSums};
use crate::sums::{Pairing, Spread};
use crate::{Error, Real};

/// A rough mean is that of about this many pixels.
const SAMPLES: usize = 12;
/// The sums are taken again if the rough mean was further off than this many standard deviations.
const FAR_OFF: f32 = 3.0;

/// A frame with its sums and its mean.
pub struct Summed<'a, R: Reading> {
    pub pixels: Pixels<'a, R>,
    pub sums: RawSums<<R::Number as Number>::Total>,
    pub mean: Mean<<R::Number as Number>::Total, f32>,
}

/// Gives deviations from the mean, magnified so that integers keep their fractions.
#[derive(Clone, Copy)]
pub struct Deviations<N> {
    pub origin: N,
    magnification: N,
    rest: N,
    /// The sum of the squares of the magnified deviations.
    pub squares: f32,
}

impl<N: Number> Deviations<N> {
    #[inline(always)]
    pub fn of(&self, number: N) -> N {
        number.magnified(self.origin, self.magnification, self.rest)
    }
}

impl<'a, N: Number, R: Reading<Number = N>> Summed<'a, R> {
    /// Takes the sums for `pairing`, or only those over pixels, about a rough mean.
    pub fn new(
        layout: &'a Layout,
        marks: &'a [u8],
        values: &'a [R],
        pairing: Option<Pairing>,
    ) -> Result<Self, Error> {
        Error::unless_length(marks.len(), values.len())?;
        let units = layout.counts.units;
        Error::unless_enough(2, units as usize)?;
        let origin = if N::IS_EXACT { N::default() } else { rough_mean(marks, values) };
        let mut pixels = Pixels { layout, marks, values, origin };
        let mut may_repeat = !N::IS_EXACT;
        loop {
            let sums = pixels.sums(pairing);
            let mean: Mean<_, f32> = sums.mean(units);
            if may_repeat && mean.fraction.squared() * units as f32 > FAR_OFF * FAR_OFF * mean.squares {
                pixels.origin += N::near(mean.fraction);
                may_repeat = false;
            } else if mean.squares > f32::TINY / f32::EPSILON && mean.squares.is_finite() {
                return Ok(Self { pixels, sums, mean });
            } else {
                return Err(diagnose(marks, values));
            }
        }
    }

    /// Deviations from the whole number nearest to the mean, or from the rough mean of floats.
    pub fn rough_deviations(&self) -> Deviations<N> {
        let origin = self.pixels.origin + N::narrowed(self.mean.whole);
        Deviations { origin, magnification: N::of(1), rest: N::default(), squares: self.mean.squares }
    }

    pub fn deviations(&self) -> Deviations<N> {
        // No deviation exceeds the root of their squares.
        let magnification = N::near(N::HEADROOM / Real::sqrt(self.mean.squares));
        Deviations {
            origin: self.rough_deviations().origin,
            magnification,
            rest: N::near(self.mean.fraction * magnification.real()),
            squares: self.mean.squares * magnification.real() * magnification.real(),
        }
    }

    /// As [`Spread::kurtosis`].
    #[inline(never)]
    pub fn kurtosis(&self) -> f32 {
        let deviations = self.deviations();
        let Pixels { layout, values, marks, .. } = self.pixels;
        let block = STRIP * STRIP;
        let mut fourths = N::Total::default();
        for (values, marks) in values.chunks(block).zip(marks.chunks(block)) {
            let mut part = N::Total::default();
            for (value, _) in values.iter().zip(marks).filter(|pixel| is_working(*pixel.1)) {
                let square = deviations.of(value.number()).reduced_square().total();
                part += square * square;
            }
            fourths += part;
        }
        let squares = deviations.squares / 16_777_216.0;
        let spread = Spread { count: layout.sums.units, squares, fourths: fourths.real() };
        spread.kurtosis(layout.counts.units as f32)
    }
}

fn working<'a, R: Reading>(marks: &'a [u8], values: &'a [R]) -> impl Iterator<Item = (usize, f32)> {
    let pixels = values.iter().zip(marks).enumerate();
    pixels.filter(|(_, pixel)| is_working(*pixel.1)).map(|(unit, pixel)| (unit, pixel.0.number().real()))
}

/// The mean of a few working pixels. It equals the readings of a constant frame exactly.
#[inline(always)]
fn rough_mean<R: Reading>(marks: &[u8], values: &[R]) -> R::Number {
    let first = working(marks, values).next().map_or(0.0, |pixel| pixel.1);
    // An odd step seldom stays in one column.
    let step = (values.len() / SAMPLES) | 1;
    let mut total = 0.0;
    let mut count = 1.0;
    for unit in (1..SAMPLES).map(|sample| sample * step) {
        if let Some(value) =
            values.get(unit).filter(|_| marks.get(unit).is_some_and(|&mark| is_working(mark)))
        {
            total += value.number().real() - first;
            count += 1.0;
        }
    }
    R::Number::near(first + total / count)
}

#[cold]
fn diagnose<R: Reading>(marks: &[u8], values: &[R]) -> Error {
    let first = working(marks, values).next().map_or(0.0, |pixel| pixel.1);
    match working(marks, values).find(|pixel| !pixel.1.is_finite()) {
        Some((unit, _)) => Error::NotFinite { unit },
        None if working(marks, values).all(|pixel| pixel.1 == first) => Error::Constant,
        None => Error::Overflow,
    }
}
