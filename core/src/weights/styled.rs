use super::rows::{Weights, units};
use crate::sums::integer::IntegerSums;
use crate::sums::{Pairing, ScoreSums};
use crate::{Error, Raw, Real};

/// How base weights are coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Style {
    /// The base weights as they are, which for a grid is 0 or 1 (spdep's "B").
    Binary,
    /// Each row sums to 1 ("W").
    RowStandardised,
    /// Each row has the same length, and all weights sum to the number of units ("S").
    Stabilised,
    /// The symmetric chain closest to the row-standardised one, with the rest of each row on the
    /// diagonal. It keeps I within -1 and 1 (Duchin, Murphy and Weighill 2023).
    Metropolis,
}

impl Style {
    /// The style that an exported table or the C library numbers `code`: 0 to 3, in the order above.
    pub const fn from_code(code: u32) -> Result<Self, Error> {
        match code {
            0 => Ok(Self::Binary),
            1 => Ok(Self::RowStandardised),
            2 => Ok(Self::Stabilised),
            3 => Ok(Self::Metropolis),
            _ => Err(Error::Parameter),
        }
    }

    /// What the base weights of one row are multiplied by, before any factor common to all rows.
    /// A row that sums to zero gets 0.
    pub fn row_factor<T: Real>(self, weights: impl Iterator<Item = T>) -> T {
        let size = match self {
            Self::Binary => return T::ONE,
            Self::RowStandardised | Self::Metropolis => weights.sum(),
            Self::Stabilised => weights.map(T::squared).sum::<T>().sqrt(),
        };
        if size == T::ZERO { T::ZERO } else { T::ONE / size }
    }
}

/// The Metropolis-Hastings probability of a move that a chain proposes with probability `forward`
/// and reverses with `back`, where the target favours the destination by `target_ratio`.
pub fn metropolis_weight<T: Real>(forward: T, back: T, target_ratio: T) -> T {
    forward.min(back * target_ratio)
}

/// Base weights in a [`Style`], over all units or those that reported.
///
/// A mask removes units first and the style is applied to what is left, as `moran.test` does with
/// `na.omit` and `zero.policy = TRUE`. Nothing is stored, so row sums are worked out on each visit.
///
/// ```
/// use moranspec_core::weights::{Stencil, Style, Styled, Weights};
///
/// let path = Stencil::<f32, 1, 4>::new();
/// let reporting = Styled::masked(&path, Style::RowStandardised, &[true, true, true, false])?;
/// assert_eq!((reporting.link(1, 2), reporting.link(2, 1)), (Some(0.5), Some(1.0)));
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Styled<'a, W: Weights> {
    base: &'a W,
    style: Style,
    valid: &'a [bool],
    common_factor: W::Scalar,
}

impl<'a, T: Real, W: Weights<Scalar = T>> Styled<'a, W> {
    /// Applies `style` to all units.
    pub fn new(base: &'a W, style: Style) -> Self {
        Self::build(base, style, &[])
    }

    /// Applies `style` to the units whose entry in `valid` is true.
    pub fn masked(base: &'a W, style: Style, valid: &'a [bool]) -> Result<Self, Error> {
        Error::unless_length(base.len(), valid.len())?;
        Ok(Self::build(base, style, valid))
    }

    fn build(base: &'a W, style: Style, valid: &'a [bool]) -> Self {
        let mut styled = Self { base, style, valid, common_factor: T::ONE };
        if style == Style::Stabilised {
            let sums = ScoreSums::without_data(&styled);
            styled.common_factor = T::count(units(&styled).count()) / sums.normaliser;
        }
        styled
    }

    fn base_row(&self, unit: usize) -> impl Iterator<Item = (usize, T)> {
        self.base.row(unit).filter(move |&(neighbour, _)| self.is_present(unit) && self.is_present(neighbour))
    }

    fn factor(&self, unit: usize) -> T {
        self.common_factor * self.style.row_factor(self.base_row(unit).map(|(_, weight)| weight))
    }

    fn metropolis(&self, unit: usize, neighbour: usize, forward: T) -> T {
        let back = self.base.link(neighbour, unit).unwrap_or(T::ZERO) * self.factor(neighbour);
        metropolis_weight(forward, back, T::ONE)
    }

    fn is_plain(&self) -> bool {
        self.style == Style::Binary && self.valid.is_empty()
    }
}

impl<T: Real, W: Weights<Scalar = T>> Weights for Styled<'_, W> {
    type Scalar = T;

    fn len(&self) -> usize {
        self.base.len()
    }

    #[inline(always)]
    fn is_present(&self, unit: usize) -> bool {
        self.valid.get(unit).copied().unwrap_or(true) && self.base.is_present(unit)
    }

    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, T)> {
        let factor = self.factor(unit);
        let is_chain = self.style == Style::Metropolis;
        let links = move || {
            self.base_row(unit).filter(move |&(neighbour, _)| !is_chain || neighbour != unit).map(
                move |(neighbour, base)| {
                    let weight = factor * base;
                    (neighbour, if is_chain { self.metropolis(unit, neighbour, weight) } else { weight })
                },
            )
        };
        let mut stay = (is_chain && unit < self.len() && self.is_present(unit))
            .then(|| (unit, T::ONE - links().map(|(_, weight)| weight).sum()));
        // `Peekable` would be shorter, and holds an assertion that could panic.
        let mut links = links();
        let mut held = None;
        core::iter::from_fn(move || match held.take().or_else(|| links.next()) {
            Some(link) if stay.is_none() || link.0 < unit => Some(link),
            later => {
                held = later;
                stay.take()
            }
        })
    }

    fn is_symmetrisable(&self) -> bool {
        self.style == Style::Metropolis
            || (self.base.is_symmetrisable() && units(self).all(|unit| self.factor(unit) >= T::ZERO))
    }

    fn score_sums(&self, values: &[T], pairing: Pairing) -> Result<ScoreSums<T>, Error> {
        if self.is_plain() {
            self.base.score_sums(values, pairing)
        } else {
            ScoreSums::of(self, values, pairing)
        }
    }

    fn integer_sums<R: Raw>(&self, values: &[R]) -> Result<IntegerSums, Error> {
        if self.is_plain() { self.base.integer_sums(values) } else { IntegerSums::of(self, values) }
    }
}
