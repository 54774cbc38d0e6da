//! Reads the objects that users keep, any field of which they may have changed.

use extendr_api::prelude::*;
use moranspec_engine::Error;
use moranspec_engine::analyses::exchange::{Decomposed, Exchange};
use moranspec_engine::data::{Groups, Orientation, Storage, Table};
use moranspec_engine::runtime::{Work, memory};
use moranspec_engine::weights::{Graph, Parts, PreparedWeights, Weights};

use crate::allocation::expanded;
use crate::choices::style_named;
use crate::failure::{Failure, Fallible, Kind};

fn damaged(name: &str) -> Failure {
    Failure::new(Kind::Argument, format!("The input is damaged: `{name}` is missing or of the wrong type."))
}

/// A double vector; NULL reads as empty.
pub fn doubles_of<'a>(value: &'a Robj, name: &str) -> Fallible<&'a [f64]> {
    if value.len() == 0 { Ok(&[]) } else { expanded(value).as_real_slice().ok_or_else(|| damaged(name)) }
}

/// An integer vector, in which NA and negative numbers read as huge; NULL reads as empty.
pub fn indices_of<'a>(value: &'a Robj, name: &str) -> Fallible<&'a [u32]> {
    if value.len() == 0 {
        return Ok(&[]);
    }
    expanded(value).as_integer_slice().map(bytemuck::cast_slice).ok_or_else(|| damaged(name))
}

/// The fields of a named list. Slices borrow R's own memory.
pub struct Fields(Vec<(&'static str, Robj)>);

/// Anything but a list has no fields.
impl From<&Robj> for Fields {
    fn from(list: &Robj) -> Self {
        Self(list.as_list().map(|list| list.iter().collect()).unwrap_or_default())
    }
}

impl Fields {
    /// The field `name`, unless it is NULL.
    pub fn get(&self, name: &str) -> Option<&Robj> {
        self.0.iter().find(|(key, value)| *key == name && !value.is_null()).map(|(_, value)| value)
    }

    pub fn doubles(&self, name: &str) -> Fallible<&[f64]> {
        self.get(name).map_or(Ok(&[]), |value| doubles_of(value, name))
    }

    /// The same, if there is room for so many `copies` of them.
    pub fn copied(&self, name: &str, copies: f64) -> Fallible<&[f64]> {
        let values = self.doubles(name)?;
        memory::room(copies * size_of_val(values) as f64)?;
        Ok(values)
    }

    pub fn indices(&self, name: &str) -> Fallible<&[u32]> {
        self.get(name).map_or(Ok(&[]), |value| indices_of(value, name))
    }

    pub fn number(&self, name: &str) -> Fallible<Option<f64>> {
        self.get(name).map(|value| f64::try_from(value).map_err(|_| damaged(name))).transpose()
    }

    pub fn text(&self, name: &str) -> Fallible<&str> {
        self.get(name).and_then(Robj::as_str).ok_or_else(|| damaged(name))
    }

    /// NULL reads as FALSE.
    pub fn flag(&self, name: &str) -> bool {
        self.get(name).and_then(Robj::as_bool) == Some(true)
    }

    /// A matrix of `values` and `sizes`, which is sparse if it has `starts` and `rows`. Its variables lie
    /// in its columns unless it is `in_rows`, and `units` may give the unit of each of their values.
    pub fn table(&self) -> Fallible<Table<'_>> {
        let values = self.doubles("values")?;
        let storage = match self.indices("starts")? {
            [] => Storage::Dense(values),
            starts => Storage::Sparse { starts, rows: self.indices("rows")?, values },
        };
        let &[rows, columns] = self.indices("sizes")? else { return Err(damaged("sizes")) };
        let (orientation, variables) =
            if self.flag("in_rows") { (Orientation::Rows, rows) } else { (Orientation::Columns, columns) };
        Ok(Table { storage, variables: variables as usize, orientation, units: self.indices("units")? })
    }
}

/// A `moranspec_weights`. Taking one cannot fail; its faults are found when it is read.
pub struct StoredWeights(Fields);

impl From<&Robj> for StoredWeights {
    fn from(list: &Robj) -> Self {
        Self(list.into())
    }
}

impl StoredWeights {
    /// The weights, checked afresh, if there is room for an ordinary operation on them.
    pub fn read(&self) -> Fallible<PreparedWeights<'_>> {
        self.read_for(Work::Ordinary)
    }

    /// The same for another kind of `work`.
    pub fn read_for(&self, work: Work) -> Fallible<PreparedWeights<'_>> {
        let fields = &self.0;
        let style = style_named(fields.text("style")?)?;
        let links = fields.indices("columns")?.len();
        let units = self.offsets()?.len();
        // The other styles derive their matrix on each call.
        let derived = if style.only_scales_rows() { 0.0 } else { Work::Listed.bytes(units, links) };
        memory::room(work.bytes(units, links) + derived)?;
        let stored = Graph::borrowed(Parts {
            offsets: self.offsets()?,
            columns: fields.indices("columns")?,
            values: fields.doubles("values")?,
            factors: fields.doubles("factors")?,
        })?;
        let groups = match fields.indices("groups")? {
            [] => None,
            codes => Some(Error::unless_length(stored.len(), codes.len()).and_then(|()| Groups::new(codes))?),
        };
        Ok(PreparedWeights { stored, style, groups })
    }

    /// The offsets alone, unchecked.
    pub fn offsets(&self) -> Fallible<&[u32]> {
        self.0.indices("offsets")
    }
}

/// A `moranspec_exchange`. Taking one cannot fail; its faults are found when it is read.
pub struct StoredExchange {
    pub fields: Fields,
    links: StoredWeights,
}

impl From<&Robj> for StoredExchange {
    fn from(list: &Robj) -> Self {
        let fields = Fields::from(list);
        let links = StoredWeights(fields.get("links").map_or(Fields(Vec::new()), Fields::from));
        Self { fields, links }
    }
}

impl StoredExchange {
    /// The matrix by its modes if it has them, and otherwise by its entries.
    pub fn read(&self) -> Fallible<Exchange<'_>> {
        if self.fields.get("vectors").is_some() {
            return Ok(Exchange::Decomposed(self.modes()?));
        }
        Ok(Exchange::sparse(self.links.read_for(Work::Light)?.stored, self.fields.doubles("f")?)?)
    }

    pub fn modes(&self) -> Fallible<Decomposed<'_>> {
        let field = |name| self.fields.doubles(name);
        Ok(Decomposed::new(field("f")?, field("rates")?, field("values")?, field("vectors")?)?)
    }
}
