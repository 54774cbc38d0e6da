use nalgebra::SMatrix;

use super::rows::Weights;
use crate::sums::{Centre, Pairing, ScoreSums, Spread};
use crate::{Error, Real};

/// Columns multiplied side by side: their sums fit the registers of a Cortex-M4F.
const PANEL: usize = 8;

/// A borrowed `N` by `N` matrix, which can stay in flash. A zero is no link.
///
/// Moran's I keeps `N` centred values on the stack.
///
/// ```
/// use moranspec_core::{moran, weights::Dense};
///
/// static PATH: [[f32; 3]; 3] = [[0., 1., 0.], [1., 0., 1.], [0., 1., 0.]];
/// let score = moran::statistic(&Dense::from_rows(&PATH)?, &[1.0, 5.0, 1.0])?;
/// assert!((score + 1.0).abs() < 1e-6);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Dense<'a, T, const N: usize> {
    /// Its columns, or its rows if it `is_transposed`. Moran's I is the same either way.
    columns: &'a [[T; N]; N],
    is_transposed: bool,
    total: T,
    linked: usize,
}

impl<'a, T: Real, const N: usize> Dense<'a, T, N> {
    /// The weights in which `rows[i][j]` is that from unit `i` to unit `j`. All must be finite.
    pub fn from_rows(rows: &'a [[T; N]; N]) -> Result<Self, Error> {
        Self { columns: rows, is_transposed: true, total: T::ZERO, linked: 0 }.checked()
    }

    /// The same from a matrix of nalgebra.
    pub fn new(matrix: &'a SMatrix<T, N, N>) -> Result<Self, Error> {
        Self { columns: &matrix.data.0, is_transposed: false, total: T::ZERO, linked: 0 }.checked()
    }

    /// Checks that every weight is finite, and sums them.
    fn checked(self) -> Result<Self, Error> {
        for unit in 0..N {
            if let Some((neighbour, _)) = self.row(unit).find(|(_, weight)| !weight.is_finite()) {
                return Err(Error::Weight { unit, neighbour });
            }
        }
        let sums = ScoreSums::over_rows(&self, 0..N, Pairing::Product, |_| T::ZERO);
        Ok(Self { total: sums.normaliser, linked: sums.linked, ..self })
    }
}

/// `Σ_j z_j (column_j · z)` over one panel of columns and their own values.
#[inline(always)]
fn panel_products<T: Real, const N: usize, const WIDTH: usize>(
    columns: &[[T; N]; WIDTH],
    own: &[T; WIDTH],
    centred: &[T; N],
) -> T {
    let mut lags = [T::ZERO; WIDTH];
    for (row, &value) in centred.iter().enumerate() {
        for (lag, column) in lags.iter_mut().zip(columns) {
            *lag += column[row] * value;
        }
    }
    lags.iter().zip(own).map(|(&lag, &value)| lag * value).sum()
}

impl<T: Real, const N: usize> Weights for Dense<'_, T, N> {
    type Scalar = T;

    fn len(&self) -> usize {
        N
    }

    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, T)> {
        (0..N).filter_map(move |neighbour| Some((neighbour, self.link(unit, neighbour)?)))
    }

    fn link(&self, from: usize, to: usize) -> Option<T> {
        let (line, position) = if self.is_transposed { (from, to) } else { (to, from) };
        self.columns.get(line)?.get(position).copied().filter(|&weight| weight != T::ZERO)
    }

    #[inline]
    fn score_sums(&self, values: &[T], pairing: Pairing) -> Result<ScoreSums<T>, Error> {
        let (Pairing::Product, Ok(frame)) = (pairing, <&[T; N]>::try_from(values)) else {
            return ScoreSums::of(self, values, pairing);
        };
        let centre = Centre::within(self, frame)?;
        let mut centred = *frame;
        centred.iter_mut().for_each(|value| *value = centre.apply(*value));
        let (panels, last_columns) = self.columns.as_chunks::<PANEL>();
        let (panel_values, last_values) = centred.as_chunks::<PANEL>();
        let mut pairs = T::ZERO;
        for (panel, own) in panels.iter().zip(panel_values) {
            pairs += panel_products(panel, own, &centred);
        }
        for (column, &own) in last_columns.iter().zip(last_values) {
            pairs += panel_products(core::array::from_ref(column), &[own], &centred);
        }
        let squares = Spread::of(centred.iter().copied()).squares;
        Ok(ScoreSums { pairs, squares, normaliser: self.total, linked: self.linked })
    }
}
