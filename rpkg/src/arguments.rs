//! Typed access to the named list that R passes.

use extendr_api::prelude::*;
use moranspec_core::inference::Alternative;
use moranspec_core::sums::Pairing;
use moranspec_engine::graph::{Coded, Coding, Graph};
use moranspec_engine::{Error, Result, Run};

use crate::interrupt;

/// The fields of a named list. Slices borrow R's own memory.
pub struct Arguments(Vec<(&'static str, Robj)>);

fn wrong(name: &str) -> Error {
    Error::new("argument", format!("The input is damaged: `{name}` is missing or of the wrong type."))
}

impl Arguments {
    pub fn new(list: &Robj) -> Result<Self> {
        Ok(Self(list.as_list().ok_or_else(|| wrong("arguments"))?.iter().collect()))
    }

    /// The field, unless it is absent or NULL.
    pub fn optional(&self, name: &str) -> Option<&Robj> {
        self.0.iter().find(|(key, value)| *key == name && !value.is_null()).map(|(_, value)| value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.optional(name).is_some()
    }

    pub fn object(&self, name: &str) -> Result<&Robj> {
        self.optional(name).ok_or_else(|| wrong(name))
    }

    /// A double vector; NULL reads as empty.
    pub fn doubles(&self, name: &str) -> Result<&[f64]> {
        self.optional(name)
            .filter(|value| value.len() > 0)
            .map_or(Ok(&[]), |value| value.as_real_slice().ok_or_else(|| wrong(name)))
    }

    /// An integer vector, in which NA and negative numbers read as huge; NULL reads as empty.
    pub fn indices(&self, name: &str) -> Result<&[u32]> {
        let integers =
            self.optional(name).filter(|value| value.len() > 0).map(|value| value.as_integer_slice());
        Ok(bytemuck::cast_slice(integers.unwrap_or(Some(&[])).ok_or_else(|| wrong(name))?))
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        let value = self.object(name)?;
        value.as_real().or(value.as_integer().map(f64::from)).ok_or_else(|| wrong(name))
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    /// A logical; absent reads as FALSE.
    pub fn flag(&self, name: &str) -> bool {
        self.optional(name).and_then(Robj::as_bool).unwrap_or(false)
    }

    pub fn text(&self, name: &str) -> Result<&str> {
        self.object(name)?.as_str().ok_or_else(|| wrong(name))
    }

    /// The option that the string `name` picks.
    pub fn choice<T: Copy>(&self, name: &str, options: &[(&str, T)]) -> Result<T> {
        let text = self.text(name)?;
        options.iter().find(|option| option.0 == text).map(|option| option.1).ok_or_else(|| wrong(name))
    }

    pub fn seed(&self) -> Result<u64> {
        Ok(self.number("seed")? as i64 as u64)
    }

    pub fn pairing(&self) -> Result<Pairing> {
        self.choice("statistic", &[("moran", Pairing::Product), ("geary", Pairing::SquaredDifference)])
    }

    pub fn alternative(&self) -> Result<Alternative> {
        use Alternative::{Greater, Less, TwoSided};
        self.choice("alternative", &[("greater", Greater), ("less", Less), ("two.sided", TwoSided)])
    }

    /// The prepared weights whose fields R has spliced in, checked afresh.
    pub fn weights(&self) -> Result<Coded<'_>> {
        let (offsets, columns) = (self.indices("offsets")?, self.indices("columns")?);
        let stored = Graph::borrowed(offsets, columns, self.doubles("values")?, self.doubles("factors")?)?;
        Ok(Coded { stored, coding: Coding::named(self.text("style")?)? })
    }

    pub fn run(&self) -> Result<Run> {
        let is_under_check = || {
            ["_R_CHECK_LIMIT_CORES_", "_R_CHECK_PACKAGE_NAME_"]
                .iter()
                .any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()))
        };
        let threads = match self.count("threads")? {
            0 if is_under_check() => 2,
            threads => threads,
        };
        Ok(interrupt::watched_run(threads, self.flag("progress")))
    }
}
