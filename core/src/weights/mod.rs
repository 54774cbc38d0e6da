//! Who neighbours whom, and how strongly.
//!
//! | kind | stores | suits |
//! |---|---|---|
//! | [`Stencil`] | nothing | a sensor array whose size is known when compiling |
//! | [`Grid`] | its shape | rook, queen or hexagonal cells, sized at run time |
//! | [`EdgeList`] | two entries a link | a network whose nodes join and leave |
//! | [`Csr`] | borrowed rows | any fixed layout, such as one exported from R |
//! | [`Dense`] | a borrowed matrix | weights between all pairs |
//!
//! [`Styled`] adds a coding style and a validity mask to any of them, and stores neither.

mod csr;
mod dense;
mod edges;
mod grid;
mod stencil;
mod styled;

pub use csr::Csr;
pub use dense::Dense;
pub use edges::EdgeList;
pub use grid::{Contiguity, Grid};
pub use stencil::Stencil;
pub use styled::{Style, Styled, metropolis_weight};

use crate::integer::IntegerSums;
use crate::sums::{Pairing, ScoreSums};
use crate::{Error, Real};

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
///         let (a, b) = ((unit + 1) % self.0, (unit + self.0 - 1) % self.0);
///         [(a.min(b), 1.0), (a.max(b), 1.0)].into_iter()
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

    /// The kernel behind the scores of `i16` readings.
    #[inline]
    fn integer_sums(&self, values: &[i16]) -> Result<IntegerSums, Error> {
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
