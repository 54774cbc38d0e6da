//! One side of the pairs: variables, each of which may have its own missing values.

use crate::data::Table;
use crate::{Error, Result, Run};

/// A table with variables in its columns, and the way from units to its rows.
#[derive(Clone, Copy, Debug)]
pub struct Variables<'a> {
    /// The table.
    pub table: Table<'a>,
    /// The number of its rows.
    pub rows: usize,
    /// The row of each unit. A unit whose row is beyond the last has no values.
    pub places: &'a [u32],
}

impl Variables<'_> {
    /// The values of one variable at these `units`.
    pub(super) fn read(&self, variable: usize, units: &[u32]) -> Result<Vec<f64>> {
        let column = self.table.variable(variable, self.rows)?;
        let value = |&unit: &u32| column.get(self.places[unit as usize] as usize).copied();
        Ok(units.iter().map(|unit| value(unit).unwrap_or(f64::NAN)).collect())
    }

    /// How many variables have a value at each unit of a map of so many `units`.
    pub(super) fn counts(&self, run: &Run, units: usize) -> Result<Vec<usize>> {
        Error::unless_length(units, self.places.len())?;
        self.table.check(self.rows)?;
        let all: Vec<u32> = (0..units as u32).collect();
        let mut counts = vec![0; units];
        for variable in 0..self.table.variables {
            let values = self.read(variable, &all)?;
            counts.iter_mut().zip(values).for_each(|(count, value)| *count += usize::from(!value.is_nan()));
            run.check()?;
        }
        Ok(counts)
    }
}
