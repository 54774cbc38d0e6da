use core::marker::PhantomData;

use super::rook;
use super::rows::Weights;
use crate::sums::integer::IntegerSums;
use crate::sums::{Pairing, ScoreSums};
use crate::{Error, Raw, Real};

/// Which cells of a grid touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Contiguity {
    /// The four that share a side.
    Rook,
    /// The eight that share a side or a corner.
    Queen,
    /// Six, with rows 0, 2, 4 and so on set half a cell towards the higher columns.
    Hex,
}

/// Binary weights on a grid whose cell `(row, column)` is unit `row * columns + column`.
///
/// ```
/// use moranspec_core::weights::{Contiguity, Grid, Weights};
///
/// let honeycomb = Grid::<f32>::new(4, 5, Contiguity::Hex)?.torus()?;
/// assert_eq!(honeycomb.row(0).count(), 6);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Grid<T> {
    rows: usize,
    columns: usize,
    contiguity: Contiguity,
    is_torus: bool,
    scalar: PhantomData<T>,
}

impl<T: Real> Grid<T> {
    /// A grid with edges. Fails if it has no cells, or more than an `i32` can count.
    pub const fn new(rows: usize, columns: usize, contiguity: Contiguity) -> Result<Self, Error> {
        match rows.checked_mul(columns) {
            Some(cells) if cells > 0 && cells <= i32::MAX as usize => {
                Ok(Self::sized(rows, columns, contiguity))
            }
            _ => Err(Error::Parameter),
        }
    }

    pub(crate) const fn sized(rows: usize, columns: usize, contiguity: Contiguity) -> Self {
        Self { rows, columns, contiguity, is_torus: false, scalar: PhantomData }
    }

    /// Joins opposite edges. Fails for hexagons in an odd number of rows, which do not meet.
    pub const fn torus(self) -> Result<Self, Error> {
        if matches!(self.contiguity, Contiguity::Hex) && self.rows % 2 == 1 {
            return Err(Error::Parameter);
        }
        Ok(Self { is_torus: true, ..self })
    }

    /// The lines before, at and after `position`, or `ABSENT` beyond an edge.
    fn around(&self, position: usize, size: usize) -> [usize; 3] {
        let beyond = |wrapped| if self.is_torus { wrapped } else { ABSENT };
        let before = if position > 0 { position - 1 } else { beyond(size.wrapping_sub(1)) };
        [before, position, if position + 1 < size { position + 1 } else { beyond(0) }]
    }

    pub(crate) fn neighbours(self, unit: usize) -> impl Iterator<Item = (usize, T)> {
        let row = unit.checked_div(self.columns).unwrap_or(0);
        let steps: &[[u8; 2]] = match self.contiguity {
            _ if row >= self.rows => &[],
            Contiguity::Rook => &[[0, 1], [1, 0], [1, 2], [2, 1]],
            Contiguity::Queen => &[[0, 0], [0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1], [2, 2]],
            Contiguity::Hex if row.is_multiple_of(2) => &[[0, 1], [0, 2], [1, 0], [1, 2], [2, 1], [2, 2]],
            Contiguity::Hex => &[[0, 0], [0, 1], [1, 0], [1, 2], [2, 0], [2, 1]],
        };
        let rows = self.around(row, self.rows);
        let columns = self.around(unit - row * self.columns, self.columns);
        let cell = move |&[down, across]: &[u8; 2]| {
            let &row = rows.get(usize::from(down))?;
            let &column = columns.get(usize::from(across))?;
            (row != ABSENT && column != ABSENT)
                .then(|| row * self.columns + column)
                .filter(|&cell| cell != unit)
        };
        let mut in_order = steps.iter();
        let mut lowest = 0;
        core::iter::from_fn(move || {
            // Wrapping breaks the order of the steps, and on a narrow torus repeats cells.
            let next = if self.is_torus {
                steps.iter().filter_map(cell).filter(|&cell| cell >= lowest).min()?
            } else {
                in_order.find_map(cell)?
            };
            lowest = next + 1;
            Some((next, T::ONE))
        })
    }

    fn is_plain_rook(&self) -> bool {
        self.contiguity == Contiguity::Rook && !self.is_torus
    }
}

const ABSENT: usize = usize::MAX;

impl<T: Real> Weights for Grid<T> {
    type Scalar = T;

    fn len(&self) -> usize {
        self.rows * self.columns
    }

    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, T)> {
        self.neighbours(unit)
    }

    fn score_sums(&self, values: &[T], pairing: Pairing) -> Result<ScoreSums<T>, Error> {
        if self.is_plain_rook() {
            rook::score_sums(self.rows, self.columns, values, pairing)
        } else {
            ScoreSums::of(self, values, pairing)
        }
    }

    fn integer_sums<R: Raw>(&self, values: &[R]) -> Result<IntegerSums, Error> {
        if self.is_plain_rook() {
            rook::integer_sums(self.rows, self.columns, values)
        } else {
            IntegerSums::of(self, values)
        }
    }
}
