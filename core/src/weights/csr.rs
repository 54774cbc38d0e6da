use super::rows::Weights;
use crate::{Error, Real};

/// Borrowed sparse rows. Binary weights store no values.
///
/// ```
/// use moranspec_core::weights::{Csr, Weights};
///
/// let path = Csr::<f32>::new(&[0, 1, 3, 4], &[1, 0, 2, 1], None)?;
/// assert_eq!(path.link(1, 2), Some(1.0));
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Csr<'a, T> {
    offsets: &'a [u32],
    columns: &'a [u32],
    values: &'a [T],
}

impl<'a, T: Real> Csr<'a, T> {
    /// Row `i` holds `columns[offsets[i]..offsets[i + 1]]`, which must rise strictly, with one
    /// finite value each or none at all. Checks all that, in time linear in the links.
    pub fn new(offsets: &'a [u32], columns: &'a [u32], values: Option<&'a [T]>) -> Result<Self, Error> {
        let len = offsets.len().saturating_sub(1);
        if offsets.first() != Some(&0) || offsets.last().map(|&end| end as usize) != Some(columns.len()) {
            return Err(Error::Offsets { unit: 0 });
        }
        Error::unless_length(columns.len(), values.map_or(columns.len(), <[T]>::len))?;
        let rows = Self { offsets, columns, values: values.unwrap_or(&[]) };
        for unit in 0..len {
            columns.get(rows.span(unit)).ok_or(Error::Offsets { unit })?;
            let mut lowest = 0;
            for (neighbour, weight) in rows.row(unit) {
                if neighbour < lowest || neighbour >= len {
                    return Err(Error::Link { unit, neighbour });
                }
                if !weight.is_finite() {
                    return Err(Error::Weight { unit, neighbour });
                }
                lowest = neighbour + 1;
            }
        }
        Ok(rows)
    }

    #[inline(always)]
    fn span(&self, unit: usize) -> core::ops::Range<usize> {
        match self.offsets.get(unit..) {
            Some(&[start, end, ..]) => start as usize..end as usize,
            _ => 0..0,
        }
    }
}

impl<T: Real> Weights for Csr<'_, T> {
    type Scalar = T;

    fn len(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    #[inline(always)]
    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, T)> {
        let columns = self.columns.get(self.span(unit)).unwrap_or(&[]);
        let values = self.values.get(self.span(unit)).unwrap_or(&[]);
        columns
            .iter()
            .enumerate()
            .map(|(at, &column)| (column as usize, values.get(at).copied().unwrap_or(T::ONE)))
    }
}
