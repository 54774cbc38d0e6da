//! Reads the objects that users keep, any field of which they may have changed.

use extendr_api::prelude::*;
use moranspec_engine::Run;
use moranspec_engine::analyses::association::Variables;
use moranspec_engine::analyses::exchange::{Decomposed, Exchange};
use moranspec_engine::analyses::residuals::RandomTerm;
use moranspec_engine::data::table::{Orientation, Storage, Table};
use moranspec_engine::runtime::memory::{self, Work};
use moranspec_engine::weights::PreparedWeights;
use moranspec_engine::weights::graph::{Graph, Parts};

use crate::allocation::expanded;
use crate::choices::style_named;
use crate::failure::{Failure, Fallible, Kind};
use crate::interrupt;

fn damaged(name: &str) -> Failure {
    Failure::new(Kind::Argument, format!("The input is damaged: `{name}` is missing or of the wrong type."))
}

/// A double vector; NULL reads as empty.
pub fn doubles_of<'a>(value: &'a Robj, name: &str) -> Fallible<&'a [f64]> {
    if value.len() == 0 { Ok(&[]) } else { expanded(value).as_real_slice().ok_or_else(|| damaged(name)) }
}

/// The same, if there is room for so many `copies` of it.
pub fn copied_doubles<'a>(value: &'a Robj, name: &str, copies: f64) -> Fallible<&'a [f64]> {
    let values = doubles_of(value, name)?;
    memory::room(copies * size_of_val(values) as f64)?;
    Ok(values)
}

/// An integer vector, in which NA and negative numbers read as huge; NULL reads as empty.
pub fn indices_of<'a>(value: &'a Robj, name: &str) -> Fallible<&'a [u32]> {
    if value.len() == 0 {
        return Ok(&[]);
    }
    expanded(value).as_integer_slice().map(bytemuck::cast_slice).ok_or_else(|| damaged(name))
}

/// The fields of a named list. Slices borrow R's own memory.
struct Fields(Vec<(&'static str, Robj)>);

impl Fields {
    /// Anything but a list has no fields.
    fn of(list: &Robj) -> Self {
        Self(list.as_list().map(|list| list.iter().collect()).unwrap_or_default())
    }

    fn get(&self, name: &str) -> Option<&Robj> {
        self.0.iter().find(|(key, value)| *key == name && !value.is_null()).map(|(_, value)| value)
    }

    fn doubles(&self, name: &str) -> Fallible<&[f64]> {
        self.get(name).map_or(Ok(&[]), |value| doubles_of(value, name))
    }

    fn indices(&self, name: &str) -> Fallible<&[u32]> {
        self.get(name).map_or(Ok(&[]), |value| indices_of(value, name))
    }
}

/// A `moranspec_weights`. Taking one cannot fail; its faults are found when it is read.
pub struct StoredWeights(Fields);

impl From<&Robj> for StoredWeights {
    fn from(list: &Robj) -> Self {
        Self(Fields::of(list))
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
        let style = style_named(fields.get("style").and_then(Robj::as_str).ok_or_else(|| damaged("style"))?)?;
        let bytes = |work: Work| {
            Ok::<_, Failure>(work.bytes(self.offsets()?.len(), fields.indices("columns")?.len()))
        };
        // The other styles derive their matrix on each call.
        memory::room(bytes(work)? + if style.only_scales_rows() { 0.0 } else { bytes(Work::Ordinary)? })?;
        let stored = Graph::borrowed(Parts {
            offsets: self.offsets()?,
            columns: fields.indices("columns")?,
            values: fields.doubles("values")?,
            factors: fields.doubles("factors")?,
        })?;
        Ok(PreparedWeights { stored, style })
    }

    /// The offsets alone, unchecked.
    pub fn offsets(&self) -> Fallible<&[u32]> {
        self.0.indices("offsets")
    }
}

/// A `moranspec_exchange`. Taking one cannot fail; its faults are found when it is read.
pub struct StoredExchange {
    fields: Fields,
    links: StoredWeights,
}

impl From<&Robj> for StoredExchange {
    fn from(list: &Robj) -> Self {
        let fields = Fields::of(list);
        let links = StoredWeights(fields.get("links").map_or(Fields(Vec::new()), Fields::of));
        Self { fields, links }
    }
}

impl StoredExchange {
    /// The matrix by its modes if it has them, and otherwise by its entries.
    pub fn read(&self) -> Fallible<Exchange<'_>> {
        if self.fields.get("vectors").is_some() {
            return Ok(Exchange::Decomposed(self.modes()?));
        }
        Ok(Exchange::sparse(self.links.read()?.stored, self.sizes()?)?)
    }

    pub fn modes(&self) -> Fallible<Decomposed<'_>> {
        Ok(Decomposed::new(
            self.sizes()?,
            self.rates()?,
            self.fields.doubles("values")?,
            self.fields.doubles("vectors")?,
        )?)
    }

    pub fn sizes(&self) -> Fallible<&[f64]> {
        self.fields.doubles("f")
    }

    pub fn rates(&self) -> Fallible<&[f64]> {
        self.fields.doubles("rates")
    }

    /// The number in the field `name`, unless that is NULL.
    pub fn number(&self, name: &str) -> Fallible<Option<f64>> {
        self.fields.get(name).map(|value| f64::try_from(value).map_err(|_| damaged(name))).transpose()
    }
}

/// A matrix of `values`, which with `starts` and `rows` is sparse. It has these `sizes`, and `places`
/// gives the row of each unit, from 0.
pub struct StoredVariables(Fields);

impl From<&Robj> for StoredVariables {
    fn from(list: &Robj) -> Self {
        Self(Fields::of(list))
    }
}

impl StoredVariables {
    pub fn is_given(&self) -> bool {
        self.0.get("values").is_some()
    }

    /// The matrix as the effects of a random term, whose `groups` are a further field.
    pub fn random_term(&self) -> Fallible<RandomTerm<'_>> {
        Ok(RandomTerm { groups: self.0.indices("groups")?, effects: self.read()?.table })
    }

    pub fn read(&self) -> Fallible<Variables<'_>> {
        let fields = &self.0;
        let values = fields.doubles("values")?;
        let storage = match fields.indices("starts")? {
            [] => Storage::Dense(values),
            starts => Storage::Sparse { starts, rows: fields.indices("rows")?, values },
        };
        let &[rows, variables] = fields.indices("sizes")? else { return Err(damaged("sizes")) };
        let table =
            Table { storage, variables: variables as usize, orientation: Orientation::Columns, units: &[] };
        Ok(Variables { table, rows: rows as usize, places: fields.indices("places")? })
    }
}

/// The options that govern long work. The generated wrappers pass them from `run_settings()`.
pub struct RunSettings {
    /// 0 asks for the default.
    threads: usize,
    shows_progress: bool,
    /// The methods that a test or a benchmark forces.
    methods: Vec<String>,
}

impl TryFrom<&Robj> for RunSettings {
    type Error = extendr_api::Error;

    fn try_from(list: &Robj) -> std::result::Result<Self, Self::Error> {
        let fields = Fields::of(list);
        let field = |name: &str| fields.get(name).ok_or_else(|| Error::Other(format!("no `{name}`")));
        Ok(Self {
            threads: field("threads")?.try_into()?,
            shows_progress: field("progress")?.try_into()?,
            methods: field("methods")?.as_string_vector().unwrap_or_default(),
        })
    }
}

impl RunSettings {
    pub fn start(&self) -> Run {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let threads = match self.threads {
            // CRAN allows a check two cores.
            0 if is_set("_R_CHECK_LIMIT_CORES_") || is_set("_R_CHECK_PACKAGE_NAME_") => 2,
            threads => threads,
        };
        let run = if self.shows_progress {
            interrupt::run_with_progress(threads)
        } else {
            interrupt::quiet_run(threads)
        };
        run.forcing(&self.methods.iter().map(String::as_str).collect::<Vec<_>>())
    }
}
