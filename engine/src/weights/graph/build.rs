use moranspec_core::Error as CoreError;
use moranspec_core::weights::{Contiguity, Grid, Weights};

use crate::data::bucketed;
use crate::runtime::{Limit, memory};
use crate::weights::Graph;
use crate::{Error, Result};

/// The most links that weights can hold: R stores their offsets as 32-bit integers.
pub const MAX_LINKS: usize = i32::MAX as usize;

/// Fails unless weights of so many `units` and `links` can be stored.
pub(crate) fn require_room(units: usize, links: usize) -> Result<()> {
    if units.max(links) > MAX_LINKS {
        return Err(Error::TooLarge(Limit::Links { most: MAX_LINKS }));
    }
    // R gets a copy of the offsets, the columns and the factors.
    memory::require(24.0 * units as f64 + 8.0 * links as f64, "The weights")
}

/// Collects rows in any order of neighbours, and stores no values while each row is constant.
#[derive(Debug)]
pub struct Builder {
    units: usize,
    offsets: Vec<u32>,
    columns: Vec<u32>,
    /// The weight of each row until one is uneven; after that, `values` holds them all.
    constants: Option<Vec<f64>>,
    values: Vec<f64>,
    repeated: Option<[usize; 2]>,
}

/// Finished weights.
#[derive(Debug)]
pub struct Built {
    /// The weights.
    pub graph: Graph<'static>,
    /// The first link that was given more than once. The weights of such links were added.
    pub repeated: Option<[usize; 2]>,
}

impl Builder {
    /// Starts weights of `units` rows, with room for about `links` links.
    pub fn new(units: usize, links: usize) -> Result<Self> {
        require_room(units, links)?;
        let mut offsets = Vec::with_capacity(units + 1);
        offsets.push(0);
        let columns = Vec::with_capacity(links);
        let constants = Some(Vec::with_capacity(units));
        Ok(Self { units, offsets, columns, constants, values: Vec::new(), repeated: None })
    }

    /// Adds the next row, with one weight for each neighbour, or none if all are 1.
    #[inline]
    pub fn push(&mut self, neighbours: impl Iterator<Item = u32>, weights: &[f64]) -> Result<()> {
        let unit = self.offsets.len() - 1;
        let start = self.columns.len();
        memory::grow(&mut self.columns, neighbours.size_hint().0, 1.0, "The weights")?;
        self.columns.extend(neighbours);
        let row = &self.columns[start..];
        let first = weights.first().copied().unwrap_or(1.0);
        let is_plain = row.is_sorted_by(|a, b| a < b)
            && row.last().is_none_or(|&last| (last as usize) < self.units)
            && first.is_normal()
            && weights.iter().all(|&weight| weight == first);
        match &mut self.constants {
            Some(constants) if is_plain => constants.push(first),
            _ => self.mend_row(unit, start, weights)?,
        }
        if self.columns.len() > MAX_LINKS {
            return Err(Error::TooLarge(Limit::Links { most: MAX_LINKS }));
        }
        self.offsets.push(self.columns.len() as u32);
        Ok(())
    }

    /// Checks, sorts and merges the row that begins at `start`, and stores its weights.
    fn mend_row(&mut self, unit: usize, start: usize, weights: &[f64]) -> Result<()> {
        let weight = |at: usize| weights.get(at).copied().unwrap_or(1.0);
        for (at, neighbour) in self.columns[start..].iter().map(|&column| column as usize).enumerate() {
            if neighbour >= self.units {
                return Err(CoreError::Link { unit, neighbour }.into());
            }
            if !weight(at).is_finite() {
                return Err(CoreError::Weight { unit, neighbour }.into());
            }
        }
        if self.columns[start..].is_sorted_by(|a, b| a < b) {
            let length = self.columns.len() - start;
            self.store_values()?.extend((0..length).map(weight));
            return Ok(());
        }
        let mut row: Vec<(u32, f64)> = self.columns.drain(start..).zip((0..).map(weight)).collect();
        row.sort_by_key(|&(column, _)| column);
        row.dedup_by(|later, kept| {
            if later.0 == kept.0 {
                kept.1 += later.1;
                self.repeated.get_or_insert([unit, kept.0 as usize]);
            }
            later.0 == kept.0
        });
        self.columns.extend(row.iter().map(|&(column, _)| column));
        match &mut self.constants {
            Some(constants) if row.iter().all(|link| link.1 == row[0].1 && link.1 != 0.0) => {
                constants.push(row[0].1)
            }
            _ => self.store_values()?.extend(row.iter().map(|&(_, weight)| weight)),
        }
        Ok(())
    }

    fn store_values(&mut self) -> Result<&mut Vec<f64>> {
        let more = self.columns.capacity() - self.values.len();
        memory::grow(&mut self.values, more, 1.0, "The weights")?;
        if let Some(constants) = self.constants.take() {
            for (constant, &end) in constants.into_iter().zip(&self.offsets[1..]) {
                self.values.resize(end as usize, constant);
            }
        }
        Ok(&mut self.values)
    }

    /// Ends with the weights as base values, which a later style starts from.
    pub fn finish(mut self) -> Result<Built> {
        if self.constants.iter().flatten().any(|&constant| constant != 1.0) {
            self.store_values()?;
        }
        Ok(self.finish_styled())
    }

    /// Ends weights that are already styled: if every row is constant, the base is binary.
    pub fn finish_styled(self) -> Built {
        let factors = self.constants.filter(|constants| constants.iter().any(|&constant| constant != 1.0));
        let graph = Graph {
            offsets: self.offsets.into(),
            columns: self.columns.into(),
            values: self.values.into(),
            factors: factors.unwrap_or_default().into(),
            is_laplacian: false,
        };
        Built { graph, repeated: self.repeated }
    }

    /// Builds weights from links in any order. `weights` may be empty, for all ones.
    pub fn from_links(units: usize, from: &[u32], to: &[u32], weights: &[f64]) -> Result<Built> {
        require_room(units, from.len())?;
        let is_whole = to.len() == from.len() && (weights.is_empty() || weights.len() == from.len());
        if !is_whole || from.iter().any(|&unit| unit as usize >= units) {
            return Err(Error::DamagedLinks);
        }
        let sorted_bytes = 16 * units + size_of_val(to) + size_of_val(weights);
        memory::require(sorted_bytes as f64, "The weights")?;
        let (columns, starts) =
            bucketed(units, || from.iter().map(|&unit| unit as usize).zip(to.iter().copied()));
        let values =
            bucketed(units, || from.iter().map(|&unit| unit as usize).zip(weights.iter().copied())).0;
        let mut builder = Self::new(units, from.len())?;
        for span in starts.windows(2).map(|ends| ends[0]..ends[1]) {
            builder.push(columns[span.clone()].iter().copied(), values.get(span).unwrap_or(&[]))?;
        }
        builder.finish()
    }

    /// Builds weights row by row: `fill(unit, row)` appends that unit's `(neighbour, weight)` pairs.
    pub fn from_rows(
        units: usize,
        links: usize,
        mut fill: impl FnMut(usize, &mut Vec<(usize, f64)>) -> Result<()>,
    ) -> Result<Graph<'static>> {
        let mut builder = Self::new(units, links)?;
        let mut row = Vec::new();
        let mut weights = Vec::new();
        for unit in 0..units {
            row.clear();
            fill(unit, &mut row)?;
            if !row.is_sorted_by_key(|link| link.0) {
                row.sort_unstable_by_key(|link| link.0);
            }
            weights.clear();
            weights.extend(row.iter().map(|link| link.1));
            builder.push(row.iter().map(|link| link.0 as u32), &weights)?;
        }
        Ok(builder.finish()?.graph)
    }

    /// The cells of a grid, counted along each of its `rows` in turn.
    pub fn grid(rows: usize, columns: usize, contiguity: Contiguity, edges: Edges) -> Result<Graph<'static>> {
        let mut grid = Grid::new(rows, columns, contiguity).map_err(|_| Error::TooLarge(Limit::GridCells))?;
        if edges == Edges::Joined {
            grid = grid.torus().map_err(|_| Error::OddHexagonTorus)?;
        }
        let degree = match contiguity {
            Contiguity::Rook => 4,
            Contiguity::Hex => 6,
            Contiguity::Queen => 8,
        };
        Self::from_rows(grid.len(), degree * grid.len(), |unit, row| {
            row.extend(grid.row(unit));
            Ok(())
        })
    }
}

/// What lies beyond the edge of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edges {
    /// Nothing.
    Open,
    /// The opposite edge, as on a torus.
    Joined,
}
