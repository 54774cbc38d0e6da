//! Gathers the ids and links of any format into weights.

use std::collections::HashMap;

use super::text::{MAX_UNITS, malformed, quoted};
use crate::data::ids::Key;
use crate::runtime::{Limit, memory};
use crate::weights::{Builder, Graph, Weights};
use crate::{Result, Run};

/// The content of a file.
#[derive(Debug)]
pub struct Parsed {
    /// The weights among the units that the file names, in its own order.
    pub graph: Graph<'static>,
    /// Their ids; empty if the file knows units by position alone.
    pub ids: Vec<String>,
    /// The line, or the record of a binary file, on which each id first appears.
    pub places: Vec<u32>,
    /// "line" or "record".
    pub place_name: &'static str,
    /// The number of units that the header claims, if there is one.
    pub claimed: Option<usize>,
    /// Something that the user should be told.
    pub note: Option<String>,
    /// The column of the user's table that the ids come from, if the header names it.
    pub key: Option<String>,
    /// Whether the order of the units is meant, even if their ids are 1 to n in another order.
    pub is_in_order: bool,
    /// Whether it is another program's GWT or KWT file, whose numbers need not be weights.
    pub is_foreign_gwt: bool,
    /// Whether nothing in the format says if each link is listed both ways.
    pub may_list_pairs_once: bool,
}

impl Parsed {
    /// Weights whose units are known by position alone, and whose number the file states.
    pub(super) fn by_position(graph: Graph<'static>) -> Self {
        Self {
            claimed: Some(graph.len()),
            graph,
            ids: Vec::new(),
            places: Vec::new(),
            place_name: "line",
            note: None,
            key: None,
            is_in_order: false,
            is_foreign_gwt: false,
            may_list_pairs_once: false,
        }
    }
}

const NONE: u32 = u32::MAX;
const READING: &str = "Reading the file";
/// For each entry of a full map, the table of twice the size and the texts that will fill it.
const BYTES_PER_NAME: f64 = 150.0;

struct Unit {
    id: String,
    place: u32,
    /// Its position among the units that have a row of their own.
    rank: u32,
}

pub struct Collector<'a> {
    run: &'a Run,
    place_name: &'static str,
    units: Vec<Unit>,
    /// The unit of each small whole id, which saves hashing; other ids go in the map.
    numbered: Vec<u32>,
    named: HashMap<Key, u32>,
    small: u64,
    rows: u32,
    from: Vec<u32>,
    to: Vec<u32>,
    weights: Vec<f64>,
    places: Vec<u32>,
}

impl<'a> Collector<'a> {
    /// For a file of `bytes` bytes.
    pub fn new(run: &'a Run, bytes: usize, place_name: &'static str) -> Self {
        Self {
            run,
            place_name,
            units: Vec::new(),
            numbered: Vec::new(),
            named: HashMap::new(),
            small: bytes as u64 / 4,
            rows: 0,
            from: Vec::new(),
            to: Vec::new(),
            weights: Vec::new(),
            places: Vec::new(),
        }
    }

    /// An error at one line or record.
    pub fn error(&self, place: usize, message: impl std::fmt::Display) -> crate::Error {
        malformed(format!(
            "{}{} {place}: {message}.",
            self.place_name[..1].to_uppercase(),
            &self.place_name[1..]
        ))
    }

    /// The unit with this id, which is added if it is new.
    pub fn unit(&mut self, id: &str, place: usize) -> Result<u32> {
        let id = id.strip_prefix('"').and_then(|id| id.strip_suffix('"')).unwrap_or(id);
        let key = Key::of(id);
        let number = if let Key::Number(number) = key { Some(number) } else { None };
        // A new unit also takes its text.
        memory::grow(&mut self.units, 1, 2.0, READING)?;
        let slot = match number {
            Some(number) if number <= self.small => {
                if self.numbered.len() <= number as usize {
                    let more = number as usize + 1 - self.numbered.len();
                    memory::grow(&mut self.numbered, more, 1.0, READING)?;
                    self.numbered.resize(number as usize + 1, NONE);
                }
                &mut self.numbered[number as usize]
            }
            _ => {
                if self.named.len() == self.named.capacity() {
                    memory::require(BYTES_PER_NAME * self.named.len() as f64, READING)?;
                }
                self.named.entry(key).or_insert(NONE)
            }
        };
        let is_digits = || id.bytes().all(|byte| byte.is_ascii_digit());
        if *slot == NONE {
            *slot = self.units.len() as u32;
            let id = number.filter(|_| !is_digits()).map_or_else(|| id.into(), |number| number.to_string());
            self.units.push(Unit { id, place: place as u32, rank: NONE });
        } else if id.starts_with('0') && id.len() > self.units[*slot as usize].id.len() && is_digits() {
            // A spreadsheet may have stripped the zeros elsewhere.
            self.units[*slot as usize].id = id.into();
        }
        let unit = *slot;
        if self.units.len() > MAX_UNITS {
            return Err(crate::Error::TooLarge(Limit::FileUnits { most: MAX_UNITS }));
        }
        Ok(unit)
    }

    /// As [`unit`](Self::unit), for the unit whose row this is.
    pub fn source(&mut self, id: &str, place: usize) -> Result<u32> {
        let unit = self.unit(id, place)?;
        if self.units[unit as usize].rank == NONE {
            self.units[unit as usize].rank = self.rows;
            self.rows += 1;
        }
        Ok(unit)
    }

    /// As [`source`](Self::source), in a format that gives each unit one record.
    pub fn record(&mut self, id: &str, place: usize) -> Result<u32> {
        let rows = self.rows;
        let unit = self.source(id, place)?;
        if self.rows == rows {
            return Err(self.error(place, format!("the id {} is repeated", quoted(id))));
        }
        self.units[unit as usize].place = place as u32;
        Ok(unit)
    }

    /// Adds a link. A value of 0 on oneself only mentions the unit. Between two it is kept for now,
    /// since it may be a distance.
    pub fn link(&mut self, from: u32, to: u32, weight: f64, place: usize) -> Result<()> {
        if from != to || weight != 0.0 {
            if weight != 1.0 || !self.weights.is_empty() {
                let more = self.from.len() + 1 - self.weights.len();
                memory::grow(&mut self.weights, more, 1.0, READING)?;
                self.weights.resize(self.from.len(), 1.0);
                self.weights.push(weight);
            }
            for (list, item) in [(&mut self.from, from), (&mut self.to, to), (&mut self.places, place as u32)]
            {
                memory::grow(list, 1, 1.0, READING)?;
                list.push(item);
            }
        }
        if self.from.len() % 4096 == 4095 { self.run.check() } else { Ok(()) }
    }

    /// The place and the quoted id of the unit numbered `unit` in order of appearance.
    pub fn describe(&self, unit: usize) -> Option<(usize, String)> {
        self.units.get(unit).map(|unit| (unit.place as usize, quoted(&unit.id)))
    }

    /// Fails on a unit that is named as a neighbour only.
    pub fn require_records(&self) -> Result<()> {
        let unknown =
            self.units.iter().position(|unit| unit.rank == NONE).and_then(|unit| self.describe(unit));
        unknown.map_or(Ok(()), |(place, id)| {
            Err(self.error(place, format!("the id {id} is unknown: it has no record of its own")))
        })
    }

    /// The number of units that have a row of their own. They come first in the result.
    pub fn rows(&self) -> usize {
        self.rows as usize
    }

    pub fn finish(mut self, claimed: Option<usize>) -> Result<Parsed> {
        for (unit, rank) in self.units.iter_mut().filter(|unit| unit.rank == NONE).zip(self.rows..) {
            unit.rank = rank;
        }
        self.from.iter_mut().chain(&mut self.to).for_each(|end| *end = self.units[*end as usize].rank);
        self.units.sort_unstable_by_key(|unit| unit.rank);
        memory::require((size_of::<Unit>() * self.units.len()) as f64, READING)?;
        let ids: Vec<String> = self.units.iter_mut().map(|unit| std::mem::take(&mut unit.id)).collect();
        let graph = self.build(ids.len(), |unit| quoted(&ids[unit]))?;
        let places = self.units.iter().map(|unit| unit.place).collect();
        Ok(Parsed { ids, places, place_name: self.place_name, claimed, ..Parsed::by_position(graph) })
    }

    /// The links among `units` units, refusing one that was given twice.
    pub fn build(&self, units: usize, name: impl Fn(usize) -> String) -> Result<Graph<'static>> {
        let built = Builder::from_links(units, &self.from, &self.to, &self.weights)?;
        let Some([from, to]) = built.repeated else {
            return Ok(built.graph);
        };
        let copies =
            (0..self.from.len()).filter(|&link| [self.from[link], self.to[link]] == [from as u32, to as u32]);
        let place = copies.take(2).last().map_or(0, |link| self.places[link]);
        Err(self
            .error(place as usize, format!("the link from id {} to id {} is repeated", name(from), name(to))))
    }
}
