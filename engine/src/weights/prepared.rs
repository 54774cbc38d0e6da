use moranspec_core::sums::WeightSums;
use moranspec_core::weights::Weights;

use super::{Builder, Graph, LinkForm, Structure, Style};
use crate::data::Groups;
use crate::{Error, Result};

/// Weights that remember their base and style, so that they can be restyled after units are dropped.
#[derive(Clone, Debug)]
pub struct PreparedWeights<'a> {
    /// The base weights, with the row factors of the style if it has any.
    pub stored: Graph<'a>,
    /// The style.
    pub style: Style,
    /// The groups that no link joins, if the map has several. Data are compared only within them.
    pub groups: Option<Groups>,
}

/// What a user wants to know about weights at a glance.
#[derive(Clone, Debug)]
pub struct Description {
    /// The structure of the stored links.
    pub links: Structure,
    /// Whether the styled matrix is symmetric.
    pub is_symmetric: bool,
    /// The sums of the styled matrix.
    pub sums: WeightSums<f64>,
}

impl<'a> PreparedWeights<'a> {
    /// Applies `style` to the base values of `graph`.
    pub fn new(graph: Graph<'a>, style: Style) -> Result<Self> {
        let factors = style.factors(&graph.base())?;
        Ok(Self { stored: graph.with_factors(factors), style, groups: None })
    }

    /// The number of units.
    pub fn units(&self) -> usize {
        self.stored.len()
    }

    /// The weights themselves.
    pub fn matrix(&self) -> Result<Graph<'_>> {
        self.style.matrix(&self.stored)
    }

    /// The weights that a statistic of this `form` sums over.
    pub fn matrix_for(&self, form: LinkForm) -> Result<Graph<'_>> {
        self.style.for_form(form).matrix(&self.stored)
    }

    /// The same among the distinct units in `kept`, in that order. If any are left out, the style is
    /// applied afresh.
    pub fn matrix_among(&self, kept: &[u32], form: LinkForm) -> Result<Graph<'static>> {
        if kept.len() < self.units() {
            return Ok(self.select(kept)?.matrix_for(form)?.mapped(|_, _, weight| weight));
        }
        let mut places = vec![None; self.units()];
        kept.iter().zip(0..).for_each(|(&unit, place)| places[unit as usize] = Some(place));
        let matrix = self.matrix_for(form)?;
        matrix.among(kept, &places, matrix.links())
    }

    /// The spatial lag of `values`.
    pub fn lag(&self, values: &[f64]) -> Result<Vec<f64>> {
        Error::unless_length(self.units(), values.len())?;
        Ok(self.matrix()?.lag(values))
    }

    /// Counts components, checks symmetry and sums the weights.
    pub fn describe(&self) -> Result<Description> {
        let matrix = self.matrix()?;
        Ok(Description {
            links: self.stored.structure()?,
            is_symmetric: matrix.is_symmetric(),
            sums: matrix.sums(),
        })
    }

    /// The weights among the distinct units in `kept`, in that order, styled afresh.
    pub fn select(&self, kept: &[u32]) -> Result<PreparedWeights<'static>> {
        self.select_with(kept, &mut vec![None; self.units()])
    }

    /// [`select`](Self::select) for each of several `groups`, in time linear in all of them.
    pub fn split<'b>(
        &self,
        groups: impl Iterator<Item = &'b [u32]>,
    ) -> Result<Vec<PreparedWeights<'static>>> {
        let mut places = vec![None; self.units()];
        groups.map(|kept| self.select_with(kept, &mut places)).collect()
    }

    /// The map once for each of the `parts`, with just those units.
    pub fn stacked(&self, parts: &[&[u32]]) -> Result<PreparedWeights<'static>> {
        let maps = self.split(parts.iter().copied())?;
        let codes: Vec<u32> =
            parts.iter().zip(0..).flat_map(|(units, code)| units.iter().map(move |_| code)).collect();
        let mut first = 0;
        let links =
            Builder::from_rows(codes.len(), maps.iter().map(|map| map.stored.links()).sum(), |unit, row| {
                if unit > 0 && codes[unit] != codes[unit - 1] {
                    first = unit;
                }
                row.extend(
                    maps[codes[unit] as usize]
                        .stored
                        .base()
                        .row(unit - first)
                        .map(|(j, weight)| (first + j, weight)),
                );
                Ok(())
            })?;
        PreparedWeights::new(links, self.style)
    }

    /// `places` is scratch, which is all `None` before and after.
    fn select_with(&self, kept: &[u32], places: &mut [Option<u32>]) -> Result<PreparedWeights<'static>> {
        let base = self.stored.base();
        let mut links = 0;
        for (place, &unit) in (0u32..).zip(kept) {
            match places.get_mut(unit as usize) {
                Some(slot @ None) => *slot = Some(place),
                _ => return Err(Error::UnknownSelection),
            }
            links += base.neighbours(unit as usize).len();
        }
        let graph = base.among(kept, places, links)?;
        kept.iter().for_each(|&unit| places[unit as usize] = None);
        PreparedWeights::new(graph, self.style)
    }
}

impl PreparedWeights<'static> {
    /// The weights whose styled matrix is this `laplacian`.
    pub fn from_laplacian(laplacian: &Graph) -> Result<Self> {
        Self::new(laplacian.between_units(|entry| Some(-entry))?, Style::Laplacian)
    }
}
