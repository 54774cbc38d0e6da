//! Matrices that are made from a graph.

use moranspec_core::Error as CoreError;
use moranspec_core::operator::similar_entry;
use moranspec_core::weights::{Weights, metropolis_weight};

use crate::data::dot;
use crate::weights::{Builder, Graph};
use crate::{Error, Result};

/// What the numbers on some links are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// The weights.
    Weights,
    /// Of no interest: each link has weight 1.
    Ignored,
    /// Distances, whose inverses are the weights.
    Distances,
}

impl Graph<'_> {
    /// The sum of the squared row sums, which is that of all entries of `W'W`. Fails if it is 0.
    pub fn squared_row_sums(&self) -> Result<f64> {
        let rows = self.row_sums();
        let squares = dot(&rows, &rows);
        let is_clear = squares.sqrt() > 1e-12 * self.largest_row();
        if is_clear { Ok(squares) } else { Err(CoreError::NoLinks.into()) }
    }

    /// The weights with each link turned round.
    pub fn transposed(&self) -> Result<Graph<'static>> {
        let rows = (0..self.len()).flat_map(|unit| self.neighbours(unit).iter().map(move |_| unit as u32));
        let weights: Vec<f64> = self.weights().collect();
        Ok(Builder::from_links(self.len(), &self.columns, &rows.collect::<Vec<_>>(), &weights)?.graph)
    }

    /// The links of any of the `graphs`, which have the same units, each with the largest of its weights.
    pub fn union(graphs: &[Graph]) -> Result<Graph<'static>> {
        let units = graphs.first().map_or(0, Graph::len);
        graphs.iter().try_for_each(|graph| Error::unless_length(units, graph.len()))?;
        Builder::from_rows(units, graphs.iter().map(Graph::links).sum(), |unit, row| {
            row.extend(graphs.iter().flat_map(|graph| graph.row(unit)));
            row.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
            row.dedup_by_key(|link| link.0);
            Ok(())
        })
    }

    /// The links between distinct units, each with the weight that `keep` gives it, if any.
    pub fn between_units(&self, keep: impl Fn(f64) -> Option<f64>) -> Result<Graph<'static>> {
        Builder::from_rows(self.len(), self.links(), |unit, row| {
            let others = self.row(unit).filter(|&(neighbour, _)| neighbour != unit);
            row.extend(others.filter_map(|(neighbour, weight)| Some((neighbour, keep(weight)?))));
            Ok(())
        })
    }

    /// The base values as links, read by the rule `values`. A weight of 0 is no link.
    pub fn read_as(&self, values: Values) -> Result<Graph<'static>> {
        let base = self.base();
        Builder::from_rows(base.len(), base.links(), |unit, row| {
            for (neighbour, value) in base.row(unit) {
                let weight = match values {
                    Values::Weights => value,
                    Values::Ignored => 1.0,
                    Values::Distances if value > 0.0 && value.recip().is_finite() => value.recip(),
                    Values::Distances => return Err(Error::NotDistance { unit, neighbour, value }),
                };
                row.extend((weight != 0.0).then_some((neighbour, weight)));
            }
            Ok(())
        })
    }

    /// The same weights without the links whose base value is 0.
    pub fn without_zeros(self) -> Result<Self> {
        if !self.values.contains(&0.0) {
            return Ok(self);
        }
        Ok(self.read_as(Values::Weights)?.with_factors(self.factors.to_vec()))
    }

    /// The weights among the `kept` units, which have `links` links in all. `places` gives each
    /// unit's place among them.
    pub(crate) fn among(&self, kept: &[u32], places: &[Option<u32>], links: usize) -> Result<Graph<'static>> {
        // A batch does this for each variable with missing values, so binary rows carry no weights.
        let is_binary = self.values.is_empty() && self.factors.is_empty();
        let mut builder = Builder::new(kept.len(), links)?;
        let mut weights = Vec::new();
        for unit in kept.iter().map(|&unit| unit as usize) {
            weights.clear();
            if !is_binary {
                weights.extend(self.row(unit).filter_map(|(other, weight)| places[other].and(Some(weight))));
            }
            builder
                .push(self.neighbours(unit).iter().filter_map(|&other| places[other as usize]), &weights)?;
        }
        Ok(builder.finish()?.graph)
    }

    /// The same weights, where each unit that has neighbours counts as much as the nearest of them,
    /// unless it has a link to itself already.
    pub fn with_own_links(&self) -> Result<Graph<'static>> {
        Builder::from_rows(self.len(), self.links() + self.len(), |unit, row| {
            row.extend(self.row(unit));
            if self.link(unit, unit).is_none() {
                let largest = self.row(unit).map(|link| link.1).reduce(f64::max);
                let place = row.partition_point(|link| link.0 < unit);
                row.splice(place..place, largest.map(|weight| (unit, weight)));
            }
            Ok(())
        })
    }

    /// Weight 1 wherever a base value joins two distinct units.
    pub fn bare_links(&self) -> Result<Graph<'static>> {
        self.base().between_units(|weight| (weight != 0.0).then_some(1.0))
    }

    /// The same links with the weight `change(i, j, weight)`.
    pub fn mapped(&self, change: impl Fn(usize, usize, f64) -> f64) -> Graph<'static> {
        let change = &change;
        self.with_values(
            (0..self.len()).flat_map(|i| self.row(i).map(move |(j, weight)| change(i, j, weight))).collect(),
        )
    }

    /// `(W + W') / 2`.
    pub fn symmetric_part(&self) -> Result<Graph<'static>> {
        let mut reverse = self.reverse();
        let mut one_way = Vec::new();
        let mut values = Vec::with_capacity(self.links());
        for unit in 0..self.len() {
            for (neighbour, weight) in self.row(unit) {
                let back = reverse.of(unit, neighbour);
                values.push(0.5 * (weight + back.unwrap_or(0.0)));
                if back.is_none() {
                    one_way.push((neighbour, unit, 0.5 * weight));
                }
            }
        }
        let halves = self.with_values(values);
        if one_way.is_empty() {
            return Ok(halves);
        }
        one_way.sort_unstable_by_key(|&(from, to, _)| (from, to));
        let mut missing = one_way.iter().peekable();
        Builder::from_rows(self.len(), self.links() + one_way.len(), |unit, row| {
            row.extend(halves.row(unit));
            row.extend(
                std::iter::from_fn(|| missing.next_if(|link| link.0 == unit)).map(|link| (link.1, link.2)),
            );
            Ok(())
        })
    }

    /// The symmetric matrix with the same eigenvalues, or the link that rules one out.
    pub fn similar(&self) -> Result<Graph<'static>> {
        self.require_powers(2)?;
        let mut reverse = self.reverse();
        let mut backs = Vec::with_capacity(self.links());
        for unit in 0..self.len() {
            backs.extend(self.neighbours(unit).iter().map(|&j| reverse.of(unit, j as usize).unwrap_or(0.0)));
        }
        if !self.weights().zip(&backs).all(|(forward, &back)| forward == back) {
            self.require_balance(&backs)?;
        }
        Ok(self.with_values(
            self.weights().zip(backs).map(|(forward, back)| similar_entry(forward, back)).collect(),
        ))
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

    fn with_values(&self, values: Vec<f64>) -> Graph<'static> {
        Graph::from_sorted(self.offsets.to_vec(), self.columns.to_vec(), values)
    }
}
