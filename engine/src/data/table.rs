//! The ways in which a table of variables is stored.

use std::borrow::Cow;

use super::{Column, require_rising};
use crate::runtime::memory;
use crate::{Error, Result};

/// Entries transposed at a time when sparse variables lie in rows.
const TRANSPOSED_ENTRIES: usize = 1 << 22;

/// A matrix stored column by column.
#[derive(Clone, Copy, Debug)]
pub enum Storage<'a> {
    /// Every entry.
    Dense(&'a [f64]),
    /// The entries that are not zero.
    Sparse {
        /// Where each column starts among them, and where the last one ends.
        starts: &'a [u32],
        /// Their rows, rising within a column.
        rows: &'a [u32],
        /// Their values.
        values: &'a [f64],
    },
}

/// Where the variables lie in a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    /// One in each column.
    Columns,
    /// One in each row.
    Rows,
}

/// Variables over units.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a> {
    /// The matrix.
    pub storage: Storage<'a>,
    /// The number of variables.
    pub variables: usize,
    /// Where they lie.
    pub orientation: Orientation,
    /// The unit of each of a variable's values; empty if they are in order.
    pub units: &'a [u32],
}

impl<'a> Table<'a> {
    pub(crate) fn stored_values(&self) -> &'a [f64] {
        let (Storage::Dense(values) | Storage::Sparse { values, .. }) = self.storage;
        values
    }

    /// Fails unless the parts agree with one another, for so many `units`.
    pub(crate) fn check(&self, units: usize) -> Result<()> {
        let columns = if self.orientation == Orientation::Rows { units } else { self.variables };
        let is_whole = match self.storage {
            Storage::Dense(values) => values.len() == units * self.variables,
            Storage::Sparse { starts, rows, values } => {
                starts.len() == columns + 1
                    && starts.is_sorted()
                    && rows.len() == values.len()
                    && starts[columns] as usize <= rows.len()
            }
        };
        let has_units = self.units.is_empty()
            || self.units.len() == units && self.units.iter().all(|&unit| (unit as usize) < units);
        if is_whole && has_units { Ok(()) } else { Err(Error::DamagedTable) }
    }

    /// Calls `work` with successive parts of the table, in which sparse variables are columns.
    pub(crate) fn for_each_part(
        &self,
        units: usize,
        mut work: impl FnMut(&Table) -> Result<()>,
    ) -> Result<()> {
        self.check(units)?;
        let Storage::Sparse { starts, rows, values } = self.storage else {
            return work(self);
        };
        if self.orientation == Orientation::Columns {
            return work(self);
        }
        let mut counts = vec![0u32; self.variables];
        for span in starts.windows(2) {
            let rows = &rows[span[0] as usize..span[1] as usize];
            require_rising(rows, self.variables)?;
            rows.iter().for_each(|&row| counts[row as usize] += 1);
        }
        // How far each unit's column has been read.
        let mut cursors = starts[..units].to_vec();
        let mut part_rows = Vec::new();
        let mut part_values = Vec::new();
        let mut first = 0;
        while first < self.variables {
            let part_starts = starts_of_next_part(&counts[first..]);
            let variables = part_starts.len() - 1;
            let more = (part_starts[variables] as usize).saturating_sub(part_rows.len());
            memory::grow(&mut part_rows, more, 1.0, "A part of the variables")?;
            memory::grow(&mut part_values, more, 1.0, "A part of the variables")?;
            part_rows.resize(part_starts[variables] as usize, 0);
            part_values.resize(part_rows.len(), 0.0);
            let mut places = part_starts.clone();
            for (unit, cursor) in cursors.iter_mut().enumerate() {
                while *cursor < starts[unit + 1] && (rows[*cursor as usize] as usize) < first + variables {
                    let place = &mut places[rows[*cursor as usize] as usize - first];
                    part_rows[*place as usize] = unit as u32;
                    part_values[*place as usize] = values[*cursor as usize];
                    *place += 1;
                    *cursor += 1;
                }
            }
            let storage = Storage::Sparse { starts: &part_starts, rows: &part_rows, values: &part_values };
            work(&Table { storage, variables, orientation: Orientation::Columns, units: self.units })?;
            first += variables;
        }
        Ok(())
    }

    /// Calls `visit(variable, position, value)` for each stored value of a table that has been read without
    /// error, in the order of its storage.
    pub(crate) fn for_each_entry(&self, units: usize, mut visit: impl FnMut(usize, usize, f64)) {
        let is_in_rows = self.orientation == Orientation::Rows;
        let mut visit = |row, column, value| {
            if is_in_rows { visit(row, column, value) } else { visit(column, row, value) }
        };
        match self.storage {
            Storage::Dense(values) => {
                for (column, values) in
                    values.chunks(if is_in_rows { self.variables } else { units }).enumerate()
                {
                    values.iter().enumerate().for_each(|(row, &value)| visit(row, column, value));
                }
            }
            Storage::Sparse { starts, rows, values } => {
                for (column, span) in starts.windows(2).enumerate() {
                    (span[0] as usize..span[1] as usize)
                        .for_each(|at| visit(rows[at] as usize, column, values[at]));
                }
            }
        }
    }

    /// Every value of one `variable` of a checked table, which is not sparse in rows.
    pub(crate) fn variable(&self, variable: usize, units: usize) -> Result<Cow<'a, [f64]>> {
        let column = self.column(variable);
        require_rising(column.rows.unwrap_or_default(), units)?;
        Ok(column.dense(units))
    }

    pub(crate) fn column(&self, variable: usize) -> Column<'a> {
        let dense = |values, stride| Column { rows: None, values, stride, units: self.units };
        match self.storage {
            Storage::Dense(values) if self.orientation == Orientation::Rows => {
                dense(&values[variable..], self.variables)
            }
            Storage::Dense(values) => {
                let units = values.len() / self.variables;
                dense(&values[variable * units..][..units], 1)
            }
            Storage::Sparse { starts, rows, values } => {
                let span = starts[variable] as usize..starts[variable + 1] as usize;
                Column { rows: Some(&rows[span.clone()]), ..dense(&values[span], 1) }
            }
        }
    }
}

/// The column starts of as many of the variables with these `counts` of entries as fill one part.
fn starts_of_next_part(counts: &[u32]) -> Vec<u32> {
    let mut starts = vec![0];
    let mut entries = 0;
    for count in counts {
        entries += count;
        starts.push(entries);
        if entries as usize >= TRANSPOSED_ENTRIES {
            break;
        }
    }
    starts
}
