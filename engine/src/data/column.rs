//! Reads one variable from a table.

use std::borrow::Cow;

use crate::{Error, Result};

/// The place of a unit that is left out.
pub(crate) const LEFT_OUT: u32 = u32::MAX;
/// With fewer units than this for each entry, sorting the entries of an extract would not pay.
const SPARSE_UNITS_PER_ENTRY: usize = 8;

/// Fails unless `rows` rise strictly and stay below `limit`.
pub(crate) fn require_rising(rows: &[u32], limit: usize) -> Result<()> {
    let is_rising = rows.iter().zip(rows.get(1..).unwrap_or(&[])).fold(true, |all, (a, b)| all & (a < b));
    if is_rising && rows.last().is_none_or(|&last| (last as usize) < limit) {
        Ok(())
    } else {
        Err(Error::DamagedTable)
    }
}

/// The units of some `entries`, rising, and their values.
fn by_rising_unit(entries: impl Iterator<Item = (u32, f64)>) -> (Vec<u32>, Vec<f64>) {
    let mut entries: Vec<(u32, f64)> = entries.collect();
    entries.sort_unstable_by_key(|entry| entry.0);
    entries.into_iter().unzip()
}

/// Part of a variable, in storage of its own.
pub(crate) struct Extract {
    rows: Option<Vec<u32>>,
    values: Vec<f64>,
}

impl Extract {
    pub fn column(&self) -> Column<'_> {
        Column { rows: self.rows.as_deref(), values: &self.values, stride: 1, units: &[] }
    }
}

/// One variable as it is stored.
pub(crate) struct Column<'a> {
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

    /// The number of values that are not zero.
    pub fn count_non_zeros(&self) -> usize {
        self.values.iter().step_by(self.stride).filter(|&&value| value != 0.0).count()
    }

    /// Those values and their rising units, among so many `units`. The order does not depend on how the
    /// table is stored, and so neither do random draws.
    pub fn non_zeros(&self, units: usize) -> Result<(Vec<u32>, Vec<f64>)> {
        require_rising(self.rows.unwrap_or_default(), units)?;
        Ok(match self.rows {
            Some(rows) if self.units.is_empty() && !self.values.contains(&0.0) => {
                (rows.into(), self.values.into())
            }
            _ => by_rising_unit(self.entries().filter(|entry| entry.1 != 0.0)),
        })
    }

    pub fn has_missing(&self) -> bool {
        self.values.iter().step_by(self.stride).any(|value| value.is_nan())
    }

    /// The units whose value is missing, in the order in which they are stored.
    pub fn missing_units(&self) -> Vec<u32> {
        self.entries().filter(|entry| entry.1.is_nan()).map(|entry| entry.0).collect()
    }

    /// What remains when each unit moves to its place among so many `units`, or is cut.
    pub fn among(&self, places: &[u32], units: usize) -> Extract {
        let moved = self.entries().map(|(unit, value)| (places[unit as usize], value));
        let kept = moved.filter(|entry| entry.0 != LEFT_OUT);
        if self.rows.is_some() && self.values.len() <= units / SPARSE_UNITS_PER_ENTRY {
            let (rows, values) = by_rising_unit(kept);
            return Extract { rows: Some(rows), values };
        }
        let mut values = vec![0.0; units];
        kept.for_each(|(place, value)| values[place as usize] = value);
        Extract { rows: None, values }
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
