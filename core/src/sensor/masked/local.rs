//! Every local value of a masked frame in one pass.

use core::ops::Range;

use super::layout::full_count;
use super::links::{Pixels, differences};
use super::marks::{DEAD, for_irregular, is_working, lacking};
use super::spread::{Deviations, Summed};
use crate::reading::Reading;
use crate::reading::number::{Number, STRIP};
use crate::sensor::sweep::{Lines, Pass, convert};
use crate::sums::Pairing;

struct Writing<'a, R: Reading<Number = N>, N: Number, const IS_QUEEN: bool> {
    pixels: Pixels<'a, R>,
    pairing: Pairing,
    deviations: Deviations<N>,
    /// A link's weight over the variance, by the number of neighbours lacking.
    factors: [N::Factor; 8],
    lags: [N; STRIP],
    results: &'a mut [f32],
}

impl<N: Number, R: Reading<Number = N>> Summed<'_, R> {
    /// Writes local Moran, which is over the variance, or local Geary, over the sample variance.
    #[inline(never)]
    pub fn write_local<const IS_QUEEN: bool>(&self, pairing: Pairing, results: &mut [f32]) {
        let layout = self.pixels.layout;
        let (deviations, count) = match pairing {
            Pairing::Product => (self.deviations(), layout.counts.units),
            Pairing::SquaredDifference => (self.rough_deviations(), layout.counts.units - 1),
        };
        let factor = count as f32 / deviations.squares;
        let mut factors = [N::factor(factor); 8];
        if layout.is_row_standardised {
            for (slot, neighbours) in factors.iter_mut().zip((1..=full_count(IS_QUEEN)).rev()) {
                *slot = N::factor(factor / f32::from(neighbours));
            }
        }
        let lags = [N::default(); STRIP];
        Writing::<R, N, IS_QUEEN> { pixels: self.pixels, pairing, deviations, factors, lags, results }
            .sweep(layout.shape);
    }
}

impl<N: Number, R: Reading<Number = N>, const IS_QUEEN: bool> Pass for Writing<'_, R, N, IS_QUEEN> {
    type Number = N;

    fn number(&self, unit: usize) -> N {
        match (self.pixels.values.get(unit), self.pixels.marks.get(unit)) {
            (Some(value), Some(&mark)) if is_working(mark) => self.deviations.of(value.number()),
            _ => N::default(),
        }
    }

    #[inline(never)]
    fn fill(&mut self, units: Range<usize>, numbers: &mut [N; STRIP]) -> Option<()> {
        let deviations = self.deviations;
        let values = self.pixels.values.get(units.clone())?;
        match self.pairing {
            Pairing::Product => convert(values, numbers, |value| deviations.of(value.number())),
            Pairing::SquaredDifference => {
                convert(values, numbers, |value| value.number() - deviations.origin)
            }
        }
        for_irregular(self.pixels.marks.get(units)?, |column, lacking| {
            if let (Some(number), DEAD) = (numbers.get_mut(column), lacking) {
                *number = N::default();
            }
        });
        Some(())
    }

    #[inline(never)]
    fn visit(&mut self, units: Range<usize>, lines: Lines<N>) -> Option<()> {
        let marks = self.pixels.marks.get(units.clone())?;
        let results = self.results.get_mut(units)?;
        if self.pairing == Pairing::Product {
            lines.lags::<IS_QUEEN>(results.len(), &mut self.lags);
            write_row::<IS_QUEEN, N>(results, marks, &self.factors, |column, _, factor| {
                Some(N::scaled_product(*lines.numbers().get(column)?, *self.lags.get(column)?, factor))
            })
        } else {
            write_row::<IS_QUEEN, N>(results, marks, &self.factors, |column, lacking, factor| {
                Some(N::scaled(differences::<IS_QUEEN, N>(&lines, column, lacking), factor))
            })
        }
    }
}

/// Writes the `value` of each pixel that has a neighbour, given its column, lack and factor.
#[inline(always)]
fn write_row<const IS_QUEEN: bool, N: Number>(
    results: &mut [f32],
    marks: &[u8],
    factors: &[N::Factor; 8],
    value: impl Fn(usize, u8, &N::Factor) -> Option<f32>,
) -> Option<()> {
    for (column, (result, &mark)) in (0..STRIP).zip(results.iter_mut().zip(marks)) {
        let lacking = lacking(mark);
        *result = match lacking {
            _ if lacking < full_count(IS_QUEEN) => {
                value(column, lacking, factors.get(usize::from(lacking))?)?
            }
            DEAD => f32::NAN,
            _ => 0.0,
        };
    }
    Some(())
}
