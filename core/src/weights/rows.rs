//! The trait of all weights, and the plain kernels that read any weights through it. They share a
//! file because the trait's defaults are those kernels.

use core::ops::Range;

use crate::reading::Raw;
use crate::reading::number::Number;
use crate::sums::integer::{IntegerSums, MAX_LINKS};
use crate::sums::{Centre, Pairing, ScoreSums, Spread, WeightSums, blocks};
use crate::{Error, Real};

/// Two sums of the same weights differ by less than this share, even in `f32`.
const SAME_TOTAL: f64 = 1e-4;

/// A square matrix of weights, seen row by row.
///
/// ```
/// use moranspec_core::{moran, weights::Weights};
///
/// /// Sensors around a pipe.
/// struct Ring(usize);
///
/// impl Weights for Ring {
///     type Scalar = f32;
///     fn len(&self) -> usize {
///         self.0
///     }
///     fn row(&self, unit: usize) -> impl Iterator<Item = (usize, f32)> {
///         let next = (unit + 1) % self.0;
///         let previous = (unit + self.0 - 1) % self.0;
///         [(next.min(previous), 1.0), (next.max(previous), 1.0)].into_iter()
///     }
/// }
///
/// assert_eq!(moran::statistic(&Ring(4), &[0.0, 1.0, 0.0, 1.0]), Ok(-1.0));
/// ```
pub trait Weights: Sized {
    /// The number type of weights and values.
    type Scalar: Real;

    /// The number of units, present or not.
    fn len(&self) -> usize;

    /// The `(neighbour, weight)` pairs of `unit`, by rising neighbour. All must be present units.
    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, Self::Scalar)>;

    /// Whether there are no units.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether `unit` takes part. The value of an absent unit is never read.
    #[inline(always)]
    fn is_present(&self, _unit: usize) -> bool {
        true
    }

    /// The weight from one unit to another, if they are linked.
    fn link(&self, from: usize, to: usize) -> Option<Self::Scalar> {
        self.row(from).find(|&(neighbour, _)| neighbour == to).map(|(_, weight)| weight)
    }

    /// Whether scaling the rows can make the matrix symmetric. The default asks if it already is.
    fn is_symmetrisable(&self) -> bool {
        units(self)
            .all(|i| self.row(i).all(|(j, weight)| self.link(j, i).unwrap_or(Self::Scalar::ZERO) == weight))
    }

    /// The kernel behind the scores. Override it only with a faster way to the same sums.
    #[inline]
    fn score_sums(
        &self,
        values: &[Self::Scalar],
        pairing: Pairing,
    ) -> Result<ScoreSums<Self::Scalar>, Error> {
        ScoreSums::of(self, values, pairing)
    }

    /// The kernel behind the scores of integer readings.
    #[inline]
    fn integer_sums<R: Raw>(&self, values: &[R]) -> Result<IntegerSums, Error> {
        IntegerSums::of(self, values)
    }
}

/// The units that are present.
pub fn units<W: Weights>(weights: &W) -> impl Iterator<Item = usize> + Clone {
    (0..weights.len()).filter(|&unit| weights.is_present(unit))
}

/// The `(unit, value)` pairs of the units that are present.
pub fn readings<W: Weights, V: Copy>(weights: &W, values: &[V]) -> impl Iterator<Item = (usize, V)> + Clone {
    values.iter().copied().enumerate().filter(|&(unit, _)| weights.is_present(unit))
}

impl<T: Real> Centre<T> {
    /// Finds the centre of the units that are present in `weights`.
    pub fn within<W: Weights<Scalar = T>>(weights: &W, values: &[T]) -> Result<Self, Error> {
        Error::unless_length(weights.len(), values.len())?;
        Self::of(readings(weights, values))
    }
}

impl<T: Real> Spread<T> {
    /// Sums over the units that are present in `weights`.
    pub fn within<W: Weights<Scalar = T>>(weights: &W, values: &[T]) -> Result<Self, Error> {
        let centre = Centre::within(weights, values)?;
        Ok(Self::of(readings(weights, values).map(|(_, value)| centre.apply(value))))
    }
}

impl<T: Real> WeightSums<T> {
    /// Sums the weights without scratch memory.
    ///
    /// Takes one lookup per link, or `n²` lookups if some link runs one way only.
    ///
    /// ```
    /// use moranspec_core::{sums::WeightSums, weights::Stencil};
    ///
    /// assert_eq!(WeightSums::of(&Stencil::<f32, 2, 2>::new()).s0, 8.0);
    /// # Ok::<(), moranspec_core::Error>(())
    /// ```
    pub fn of<W: Weights<Scalar = T>>(weights: &W) -> Self {
        let is_mutual = units(weights).all(|i| weights.row(i).all(|(j, _)| weights.link(j, i).is_some()));
        let add_row = |mut sums: Self, i: usize| {
            let mut s1 = T::ZERO;
            let mut row = T::ZERO;
            let mut column = T::ZERO;
            let mut is_linked = false;
            for (j, weight) in weights.row(i) {
                let back = weights.link(j, i).unwrap_or(T::ZERO);
                s1 += weight * (weight + back);
                row += weight;
                column += back;
                is_linked = true;
            }
            if !is_mutual {
                column = units(weights).filter_map(|j| weights.link(j, i)).sum();
            }
            sums.s1 += s1;
            sums.add_unit(is_linked, row, column, weights.link(i, i).unwrap_or(T::ZERO));
            sums
        };
        blocks::fold(units(weights), add_row, Self::merge)
    }

    /// Fails if these are not the sums of `weights`, as far as their counts and their total weight
    /// tell. A kernel has just `found` those.
    pub(crate) fn require_layout<W: Weights>(&self, weights: &W, found: &ScoreSums<T>) -> Result<(), Error> {
        let has_counts = self.units == units(weights).count()
            && (self.linked == found.linked || self.linked == self.units);
        let has_total =
            (self.normaliser - found.normaliser).abs() <= T::of(SAME_TOTAL) * found.normaliser.abs();
        if has_counts && has_total { Ok(()) } else { Err(Error::Parameter) }
    }
}

impl<T: Real> ScoreSums<T> {
    /// The plain kernel, which serves any weights in time linear in the links.
    pub fn of<W: Weights<Scalar = T>>(weights: &W, values: &[T], pairing: Pairing) -> Result<Self, Error> {
        let centre = Centre::within(weights, values)?;
        let squares = Spread::of(readings(weights, values).map(|(_, x)| centre.apply(x))).squares;
        let sums = Self::over_all_rows(weights, pairing, |unit| {
            values.get(unit).map_or(T::ZERO, |&value| centre.apply(value))
        });
        Ok(Self { squares, ..sums })
    }

    /// As [`over_rows`](Self::over_rows), a block at a time.
    pub(crate) fn over_all_rows<W: Weights<Scalar = T>>(
        weights: &W,
        pairing: Pairing,
        centred: impl Fn(usize) -> T,
    ) -> Self {
        blocks::ranges(weights.len())
            .map(|rows| Self::over_rows(weights, rows, pairing, &centred))
            .fold(Self::default(), Self::merge)
    }

    /// The counts and the total of the weights alone.
    pub(crate) fn without_data<W: Weights<Scalar = T>>(weights: &W) -> Self {
        Self::over_all_rows(weights, Pairing::Product, |_| T::ZERO)
    }

    /// The link sums of some `rows`, given the centred value of each unit. Leaves `squares` at 0.
    #[inline(always)]
    pub fn over_rows<W: Weights<Scalar = T>>(
        weights: &W,
        rows: Range<usize>,
        pairing: Pairing,
        centred: impl Fn(usize) -> T,
    ) -> Self {
        let mut sums = Self::default();
        for unit in rows.filter(|&unit| weights.is_present(unit)) {
            let own = centred(unit);
            let mut row = Self::default();
            for (neighbour, weight) in weights.row(unit) {
                row.pairs += weight * pairing.term(own, centred(neighbour));
                row.normaliser += weight;
                row.linked = 1;
            }
            sums = sums.merge(row);
        }
        sums
    }
}

impl IntegerSums {
    /// The plain kernel. Fails on a weight other than 1, or on more than 65,536 units.
    pub fn of<W: Weights, R: Raw>(weights: &W, values: &[R]) -> Result<Self, Error> {
        Self::check_size(weights.len(), values.len())?;
        let Self { mut counts, mut sums } = Self::default();
        for (unit, own) in readings(weights, values) {
            let own = own.number();
            let links_before = counts.weight;
            counts.units += 1;
            sums.total += i64::from(own);
            sums.squares += own.square();
            for (neighbour, weight) in weights.row(unit) {
                if weight != W::Scalar::ONE {
                    return Err(Error::Weight { unit, neighbour });
                }
                let other = values.get(neighbour).map_or(0, |other| other.number());
                counts.weight += 1;
                sums.products += i64::from(own * other);
                sums.ends += i64::from(own + other);
                sums.differences += (own - other).square();
            }
            counts.linked += u32::from(counts.weight > links_before);
            if counts.weight > MAX_LINKS {
                return Err(Error::Overflow);
            }
        }
        Ok(Self { counts, sums })
    }
}
