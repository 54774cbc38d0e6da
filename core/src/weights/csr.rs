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
        let rows = Self::structured(offsets, columns, values)?;
        match rows.values.iter().position(|value| !value.is_finite()) {
            Some(link) => Err(rows.weight_error(link)),
            None => Ok(rows),
        }
    }

    /// Checks all but the values themselves.
    const fn structured(
        offsets: &'a [u32],
        columns: &'a [u32],
        values: Option<&'a [T]>,
    ) -> Result<Self, Error> {
        let (Some((0, mut ends)), Some(&last)) = (offsets.split_first(), offsets.last()) else {
            return Err(Error::Offsets { unit: 0 });
        };
        if last as usize != columns.len() {
            return Err(Error::Offsets { unit: 0 });
        }
        let values = match values {
            Some(values) if values.len() != columns.len() => {
                return Err(Error::Length { expected: columns.len(), found: values.len() });
            }
            Some(values) => values,
            None => &[],
        };
        let len = ends.len();
        let mut rest = columns;
        let mut unit = 0;
        while let [end, later_ends @ ..] = ends {
            let length = (*end as usize).wrapping_sub(columns.len() - rest.len());
            let Some((mut row, later)) = rest.split_at_checked(length) else {
                return Err(Error::Offsets { unit });
            };
            let mut lowest = 0;
            while let [neighbour, others @ ..] = row {
                let neighbour = *neighbour as usize;
                if neighbour < lowest || neighbour >= len {
                    return Err(Error::Link { unit, neighbour });
                }
                lowest = neighbour + 1;
                row = others;
            }
            ends = later_ends;
            rest = later;
            unit += 1;
        }
        Ok(Self { offsets, columns, values })
    }

    /// The error for the value at position `link`.
    const fn weight_error(&self, link: usize) -> Error {
        let mut unit = 0;
        while unit + 1 < self.offsets.len() && self.offsets[unit + 1] as usize <= link {
            unit += 1;
        }
        Error::Weight {
            unit,
            neighbour: if link < self.columns.len() { self.columns[link] as usize } else { 0 },
        }
    }

    #[inline(always)]
    fn span(&self, unit: usize) -> core::ops::Range<usize> {
        match self.offsets.get(unit..) {
            Some(&[start, end, ..]) => start as usize..end as usize,
            _ => 0..0,
        }
    }
}

impl<'a> Csr<'a, f32> {
    /// As [`new`](Self::new), in a constant. A table from R's `weights_export()` is then checked
    /// when compiling, and costs no time or RAM at start-up.
    ///
    /// ```
    /// # mod layout {
    /// #     pub static OFFSETS: [u32; 4] = [0, 1, 3, 4];
    /// #     pub static NEIGHBOURS: [u32; 4] = [1, 0, 2, 1];
    /// #     pub static VALUES: Option<&[f32]> = None;
    /// # }
    /// use moranspec_core::{moran, weights::Csr};
    ///
    /// static LINKS: Csr<f32> = match Csr::from_table(&layout::OFFSETS, &layout::NEIGHBOURS, layout::VALUES) {
    ///     Ok(links) => links,
    ///     Err(_) => panic!("the table is damaged"),
    /// };
    /// assert_eq!(moran::statistic(&LINKS, &[1.0, 2.0, 3.0]), Ok(0.0));
    /// ```
    pub const fn from_table(
        offsets: &'a [u32],
        columns: &'a [u32],
        values: Option<&'a [f32]>,
    ) -> Result<Self, Error> {
        let rows = Self::structured(offsets, columns, values);
        if let Ok(rows) = &rows {
            let mut link = 0;
            while link < rows.values.len() {
                if !rows.values[link].is_finite() {
                    return Err(rows.weight_error(link));
                }
                link += 1;
            }
        }
        rows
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
