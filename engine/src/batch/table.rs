//! The ways in which a table of variables is stored, and reading one variable from it.

use std::borrow::Cow;

use super::sparse::Scattered;
use crate::{Error, Result};

/// Entries transposed at a time when sparse variables lie in rows.
const SLAB_ENTRIES: usize = 1 << 22;

/// A matrix stored column by column.
#[derive(Clone, Copy, Debug)]
pub enum Storage<'a> {
    /// Every entry.
    Dense(&'a [f64]),
    /// The start of each column, and the rising rows and the values of its entries.
    Sparse(&'a [u32], &'a [u32], &'a [f64]),
}

/// Variables over units.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a> {
    /// The matrix.
    pub storage: Storage<'a>,
    /// The number of variables.
    pub variables: usize,
    /// Whether each variable is a row of the matrix, and not a column.
    pub has_variables_in_rows: bool,
    /// The unit of each of a variable's values; empty if they are in order.
    pub units: &'a [u32],
}

fn damaged() -> Error {
    Error::new("argument", "`x` is not a valid matrix: its parts do not agree.")
}

impl<'a> Table<'a> {
    pub(super) fn entries(&self) -> usize {
        let (Storage::Dense(values) | Storage::Sparse(_, _, values)) = self.storage;
        values.len()
    }

    fn check(&self, units: usize) -> Result<()> {
        let columns = if self.has_variables_in_rows { units } else { self.variables };
        let is_whole = match self.storage {
            Storage::Dense(values) => values.len() == units * self.variables,
            Storage::Sparse(starts, rows, values) => {
                starts.len() == columns + 1
                    && starts.is_sorted()
                    && rows.len() == values.len()
                    && starts[columns] as usize <= rows.len()
            }
        };
        let has_units = self.units.is_empty()
            || self.units.len() == units && self.units.iter().all(|&unit| (unit as usize) < units);
        if is_whole && has_units { Ok(()) } else { Err(damaged()) }
    }

    /// Calls `work` with successive parts of the table, in which sparse variables are columns.
    pub(super) fn for_each_slab(
        &self,
        units: usize,
        mut work: impl FnMut(&Table) -> Result<()>,
    ) -> Result<()> {
        self.check(units)?;
        let (Storage::Sparse(starts, rows, values), true) = (self.storage, self.has_variables_in_rows) else {
            return work(self);
        };
        let mut counts = vec![0u32; self.variables];
        for span in starts.windows(2) {
            let rows = &rows[span[0] as usize..span[1] as usize];
            require_rising(rows, self.variables)?;
            rows.iter().for_each(|&row| counts[row as usize] += 1);
        }
        let (mut cursors, mut first) = (starts[..units].to_vec(), 0);
        let (mut slab_rows, mut slab_values) = (Vec::new(), Vec::new());
        while first < self.variables {
            let mut slab_starts = vec![0];
            for count in &counts[first..] {
                slab_starts.push(slab_starts[slab_starts.len() - 1] + count);
                if slab_starts[slab_starts.len() - 1] as usize >= SLAB_ENTRIES {
                    break;
                }
            }
            let (variables, mut places) = (slab_starts.len() - 1, slab_starts.clone());
            slab_rows.resize(slab_starts[variables] as usize, 0);
            slab_values.resize(slab_rows.len(), 0.0);
            for (unit, cursor) in cursors.iter_mut().enumerate() {
                while *cursor < starts[unit + 1] && (rows[*cursor as usize] as usize) < first + variables {
                    let place = &mut places[rows[*cursor as usize] as usize - first];
                    (slab_rows[*place as usize], slab_values[*place as usize]) =
                        (unit as u32, values[*cursor as usize]);
                    (*place, *cursor) = (*place + 1, *cursor + 1);
                }
            }
            let storage = Storage::Sparse(&slab_starts, &slab_rows, &slab_values);
            work(&Table { storage, variables, has_variables_in_rows: false, units: self.units })?;
            first += variables;
        }
        Ok(())
    }

    pub(super) fn column(&self, variable: usize) -> Column<'a> {
        let (rows, values, stride) = match self.storage {
            Storage::Dense(values) if self.has_variables_in_rows => {
                (None, &values[variable..], self.variables)
            }
            Storage::Dense(values) => {
                let units = values.len() / self.variables;
                (None, &values[variable * units..][..units], 1)
            }
            Storage::Sparse(starts, rows, values) => {
                let span = starts[variable] as usize..starts[variable + 1] as usize;
                (Some(&rows[span.clone()]), &values[span], 1)
            }
        };
        Column { rows, values, stride, units: self.units }
    }
}

fn require_rising(rows: &[u32], limit: usize) -> Result<()> {
    let is_rising = rows.iter().zip(rows.get(1..).unwrap_or(&[])).fold(true, |all, (a, b)| all & (a < b));
    if is_rising && rows.last().is_none_or(|&last| (last as usize) < limit) { Ok(()) } else { Err(damaged()) }
}

/// One variable as it is stored.
pub(super) struct Column<'a> {
    rows: Option<&'a [u32]>,
    values: &'a [f64],
    stride: usize,
    units: &'a [u32],
}

impl<'a> Column<'a> {
    /// The stored `(unit, value)` pairs.
    fn entries(&self) -> impl Iterator<Item = (u32, f64)> {
        self.values.iter().step_by(self.stride).enumerate().map(|(at, &value)| {
            let row = self.rows.map_or(at as u32, |rows| rows[at]);
            (self.units.get(row as usize).copied().unwrap_or(row), value)
        })
    }

    /// Loads the variable into `scattered`, if it is finite and has at most `most` non-zeros.
    ///
    /// With `is_canonical`, neither the answer nor the order depends on how the table is stored, so
    /// that random draws do not either.
    pub fn scatter(
        &self,
        scattered: &mut Scattered,
        units: usize,
        most: usize,
        is_canonical: bool,
    ) -> Result<bool> {
        if let Some(rows) = self.rows {
            require_rising(rows, units)?;
        }
        scattered.clear(units);
        match self.rows {
            Some(rows) if !is_canonical && self.units.is_empty() && rows.len() <= most => {
                scattered.units.extend_from_slice(rows);
                scattered.values.extend_from_slice(self.values);
            }
            None if !is_canonical => return Ok(false),
            _ => {
                let mut entries: Vec<(u32, f64)> =
                    self.entries().filter(|entry| entry.1 != 0.0).take(most + 1).collect();
                entries.sort_unstable_by_key(|entry| entry.0);
                (scattered.units, scattered.values) = entries.into_iter().unzip();
            }
        }
        Ok(scattered.units.len() <= most
            && scattered.values.iter().fold(true, |all, value| all & value.is_finite()))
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
