//! Reads one variable from a table.

use std::borrow::Cow;

use super::sparse::SparseVariable;
use crate::{Error, Result};

/// The order in which the non-zeros of a variable are loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// Whichever is quickest. A dense table is not searched for zeros.
    AsStored,
    /// By unit, however the table is stored, so that random draws do not depend on that either.
    ByUnit,
}

/// Fails unless `rows` rise strictly and stay below `limit`.
pub(super) fn require_rising(rows: &[u32], limit: usize) -> Result<()> {
    let is_rising = rows.iter().zip(rows.get(1..).unwrap_or(&[])).fold(true, |all, (a, b)| all & (a < b));
    if is_rising && rows.last().is_none_or(|&last| (last as usize) < limit) {
        Ok(())
    } else {
        Err(Error::DamagedTable)
    }
}

/// One variable as it is stored.
pub(super) struct Column<'a> {
    /// The position of each stored value, if the table is sparse.
    pub rows: Option<&'a [u32]>,
    pub values: &'a [f64],
    /// The distance from one of `values` to the next.
    pub stride: usize,
    /// The unit at each position; empty if they are in order.
    pub units: &'a [u32],
}

impl<'a> Column<'a> {
    /// The stored `(unit, value)` pairs.
    fn entries(&self) -> impl Iterator<Item = (u32, f64)> {
        self.values.iter().step_by(self.stride).enumerate().map(|(at, &value)| {
            let row = self.rows.map_or(at as u32, |rows| rows[at]);
            (self.units.get(row as usize).copied().unwrap_or(row), value)
        })
    }

    /// Loads the variable into `sparse`, if it is finite and has at most `most` non-zeros.
    pub fn load_sparse(
        &self,
        sparse: &mut SparseVariable,
        units: usize,
        most: usize,
        order: Order,
    ) -> Result<bool> {
        if let Some(rows) = self.rows {
            require_rising(rows, units)?;
        }
        sparse.clear(units);
        match self.rows {
            Some(rows) if order == Order::AsStored && self.units.is_empty() && rows.len() <= most => {
                sparse.units.extend_from_slice(rows);
                sparse.values.extend_from_slice(self.values);
            }
            None if order == Order::AsStored => return Ok(false),
            _ => {
                let mut entries: Vec<(u32, f64)> =
                    self.entries().filter(|entry| entry.1 != 0.0).take(most + 1).collect();
                entries.sort_unstable_by_key(|entry| entry.0);
                (sparse.units, sparse.values) = entries.into_iter().unzip();
            }
        }
        Ok(sparse.units.len() <= most
            && sparse.values.iter().fold(true, |all, value| all & value.is_finite()))
    }

    /// A value for every unit.
    pub fn dense(&self, units: usize) -> Cow<'a, [f64]> {
        if self.rows.is_none() && self.stride == 1 && self.units.is_empty() {
            return Cow::Borrowed(self.values);
        }
        let mut values = vec![0.0; units];
        self.entries().for_each(|(unit, value)| values[unit as usize] = value);
        values.into()
    }
}
