use core::marker::PhantomData;

use super::grid::{Contiguity, Grid};
use super::rook;
use super::rows::Weights;
use crate::sums::integer::IntegerSums;
use crate::sums::{Pairing, ScoreSums};
use crate::{Error, Raw, Real};

/// Binary rook weights on `ROWS` rows of `COLUMNS` cells, stored row after row. It has no size,
/// and the fastest kernels.
///
/// They do not rescale the data: in `f32`, a spread beyond about 1e-15 to 1e17 is
/// [`Error::Overflow`].
///
/// ```
/// use moranspec_core::{moran, weights::Stencil};
///
/// const ARRAY: Stencil<f32, 8, 8> = Stencil::new();
/// let frame: [f32; 64] = core::array::from_fn(|cell| (cell / 8) as f32);
/// assert!(moran::statistic(&ARRAY, &frame)? > 0.85);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Stencil<T, const ROWS: usize, const COLUMNS: usize>(PhantomData<T>);

impl<T: Real, const ROWS: usize, const COLUMNS: usize> Stencil<T, ROWS, COLUMNS> {
    /// The weights.
    pub const fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T: Real, const ROWS: usize, const COLUMNS: usize> Weights for Stencil<T, ROWS, COLUMNS> {
    type Scalar = T;

    fn len(&self) -> usize {
        ROWS * COLUMNS
    }

    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, T)> {
        Grid::sized(ROWS, COLUMNS, Contiguity::Rook).neighbours(unit)
    }

    #[inline(always)]
    fn score_sums(&self, values: &[T], pairing: Pairing) -> Result<ScoreSums<T>, Error> {
        rook::score_sums(ROWS, COLUMNS, values, pairing)
    }

    #[inline(always)]
    fn integer_sums<R: Raw>(&self, values: &[R]) -> Result<IntegerSums, Error> {
        rook::integer_sums(ROWS, COLUMNS, values)
    }
}
