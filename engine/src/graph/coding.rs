use moranspec_core::sums::Pairing;
use moranspec_core::weights::{Style, Weights, metropolis_weight};

use super::{Builder, Graph};
use crate::{Error, Result};

/// A coding style, by which base weights become the weights of a statistic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// "B": the base weights.
    Basic,
    /// "W": each row sums to 1.
    Rows,
    /// "C": all weights sum to the number of linked units.
    Global,
    /// "U": all weights sum to 1.
    Unit,
    /// "S": the variance-stabilising scheme of Tiefelsdorf, Griffith and Boots (1999).
    Stabilised,
    /// "minmax": divided by the largest row sum or the largest column sum, whichever is smaller.
    MinMax,
    /// "metropolis": the symmetric chain closest to "W".
    Metropolis,
    /// "laplacian": row sums on the diagonal, less the weights.
    Laplacian,
}

impl Coding {
    /// The style that R calls `name`.
    pub fn named(name: &str) -> Result<Self> {
        Ok(match name {
            "B" => Self::Basic,
            "W" => Self::Rows,
            "C" => Self::Global,
            "U" => Self::Unit,
            "S" => Self::Stabilised,
            "minmax" => Self::MinMax,
            "metropolis" => Self::Metropolis,
            "laplacian" => Self::Laplacian,
            _ => return Err(Error::new("weights", format!("The style \"{name}\" is unknown."))),
        })
    }
}

/// Weights that remember their base and style, so that they can be restyled after units are dropped.
#[derive(Clone, Debug)]
pub struct Coded<'a> {
    /// The base weights, with the row factors of the style if it has any.
    pub stored: Graph<'a>,
    /// The style.
    pub coding: Coding,
}

impl<'a> Coded<'a> {
    /// Applies `coding` to the base values of `graph`.
    pub fn new(mut graph: Graph<'a>, coding: Coding) -> Result<Self> {
        graph.factors = factors(&graph.base(), coding)?.into();
        Ok(Self { stored: graph, coding })
    }

    /// The weights themselves.
    pub fn matrix(&self) -> Result<Graph<'_>> {
        match self.coding {
            Coding::Metropolis => self.stored.metropolis(|_| 1.0),
            Coding::Laplacian => self.stored.laplacian(),
            _ => Ok(self.stored.view()),
        }
    }

    /// The weights that a statistic sums over. Geary's c of a Laplacian is that of its links,
    /// because the Laplacian's own entries would only negate it.
    pub fn matrix_for(&self, pairing: Pairing) -> Result<Graph<'_>> {
        if self.coding == Coding::Laplacian && pairing == Pairing::SquaredDifference {
            return Ok(self.stored.view());
        }
        self.matrix()
    }

    /// The weights among the distinct units in `kept`, in that order, styled afresh.
    pub fn select(&self, kept: &[u32]) -> Result<Coded<'static>> {
        let base = self.stored.base();
        let mut places = vec![None; base.len()];
        for (place, &unit) in (0u32..).zip(kept) {
            let slot = places.get_mut(unit as usize).filter(|slot| slot.is_none());
            *slot.ok_or_else(|| Error::new("argument", "A selected unit is repeated or unknown."))? =
                Some(place);
        }
        let graph = Builder::from_rows(kept.len(), base.links(), |place, row| {
            row.extend(
                base.row(kept[place] as usize).filter_map(|(j, weight)| Some((places[j]? as usize, weight))),
            );
            Ok(())
        })?;
        Coded::new(graph, self.coding)
    }
}

fn factors(base: &Graph, coding: Coding) -> Result<Vec<f64>> {
    let units = 0..base.len();
    let by_row = |style: Style| -> Vec<f64> {
        units.clone().map(|unit| style.row_factor(base.row(unit).map(|(_, weight)| weight))).collect()
    };
    let total = || units.clone().map(|unit| base.row_sum(unit)).sum::<f64>();
    let (mut factors, common) = match coding {
        Coding::Basic => return Ok(Vec::new()),
        Coding::Laplacian => {
            return base.require_non_negative("The style \"laplacian\"").map(|()| Vec::new());
        }
        Coding::Metropolis => {
            base.require_non_negative("The style \"metropolis\"")?;
            (by_row(Style::RowStandardised), 1.0)
        }
        Coding::Rows => (by_row(Style::RowStandardised), 1.0),
        Coding::Global => (by_row(Style::Binary), (base.len() - base.islands().count()) as f64 / total()),
        Coding::Unit => (by_row(Style::Binary), 1.0 / total()),
        Coding::Stabilised => {
            let factors = by_row(Style::Stabilised);
            let total: f64 = units.clone().map(|unit| factors[unit] * base.row_sum(unit)).sum();
            (factors, base.len() as f64 / total)
        }
        Coding::MinMax => {
            let mut columns = vec![0.0; base.len()];
            units.clone().flat_map(|unit| base.row(unit)).for_each(|(j, weight)| columns[j] += weight);
            let largest_row = units.clone().map(|unit| base.row_sum(unit)).fold(f64::MIN, f64::max);
            (by_row(Style::Binary), 1.0 / largest_row.min(columns.into_iter().fold(f64::MIN, f64::max)))
        }
    };
    if base.links() == 0 {
        return Ok(Vec::new());
    }
    if !common.is_finite() {
        return Err(moranspec_core::Error::NoLinks.into());
    }
    factors.iter_mut().for_each(|factor| *factor *= common);
    let is_lost = |unit: usize| factors[unit] == 0.0 && base.row(unit).any(|(_, weight)| weight != 0.0);
    match units.clone().find(|&unit| !factors[unit].is_finite() || is_lost(unit)) {
        Some(unit) => {
            Err(Error::at("weights", "The weights of {} cancel or are too extreme to standardise.", [unit]))
        }
        None => Ok(factors),
    }
}

impl Graph<'_> {
    /// Fails on the first negative weight. `purpose` starts the message.
    pub fn require_non_negative(&self, purpose: &str) -> Result<()> {
        for unit in 0..self.len() {
            if let Some((neighbour, _)) = self.row(unit).find(|&(_, weight)| weight < 0.0) {
                let message = format!(
                    "{purpose} needs weights of 0 or more, and the one from {{}} to {{}} is negative."
                );
                return Err(Error::at("weights", message, [unit, neighbour]));
            }
        }
        Ok(())
    }

    /// The Metropolis-Hastings chain that proposes by these weights, whose rows must sum to 1 at
    /// most, and whose stationary distribution is proportional to `target`.
    pub fn metropolis(&self, target: impl Fn(usize) -> f64) -> Result<Graph<'static>> {
        let mut reverse = self.reverse();
        Builder::from_rows(self.len(), self.links() + self.len(), |unit, row| {
            for (j, forward) in self.row(unit).filter(|&(j, _)| j != unit) {
                let back = reverse.of(unit, j).unwrap_or(0.0);
                row.push((j, metropolis_weight(forward, back, target(j) / target(unit))));
            }
            let stay = 1.0 - row.iter().map(|link| link.1).sum::<f64>();
            // What is left after rounding is not a link.
            row.push((unit, if stay > 8.0 * f64::EPSILON { stay } else { 0.0 }));
            row.retain(|link| link.1 != 0.0);
            Ok(())
        })
    }

    /// The Laplacian. Its scores are divided by the sum of its absolute entries.
    pub fn laplacian(&self) -> Result<Graph<'static>> {
        let graph = Builder::from_rows(self.len(), self.links() + self.len(), |unit, row| {
            row.extend(self.row(unit).filter(|&(j, _)| j != unit).map(|(j, weight)| (j, -weight)));
            if !row.is_empty() {
                row.push((unit, -row.iter().map(|link| link.1).sum::<f64>()));
            }
            Ok(())
        })?;
        Ok(Graph { is_laplacian: true, ..graph })
    }
}
