use moranspec_core::Real;
use moranspec_core::operator::similar_entry;
use moranspec_core::weights::Weights;

use super::{Builder, Graph};
use crate::{Error, Result};

/// Weights that agree to this relative tolerance are taken as equal when symmetry is judged.
const SYMMETRY_TOLERANCE: f64 = 1e-9;

/// What a user wants to know about a graph at a glance.
#[derive(Clone, Debug, PartialEq)]
pub struct Structure {
    /// The number of connected components, islands included, whatever the direction of links.
    pub components: usize,
    /// Whether every link has a way back.
    pub is_mutual: bool,
    /// Whether there are links between units and none has a way back.
    pub is_one_way: bool,
    /// Whether every link has the same weight both ways.
    pub is_symmetric: bool,
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= SYMMETRY_TOLERANCE * Real::max(a.abs(), b.abs())
}

impl Graph<'_> {
    /// The units that have no neighbours.
    pub fn islands(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&unit| self.span(unit).is_empty())
    }

    /// Counts components and checks symmetry.
    pub fn structure(&self) -> Structure {
        let mut structure =
            Structure { components: self.len(), is_mutual: true, is_one_way: true, is_symmetric: true };
        let mut parents: Vec<usize> = (0..self.len()).collect();
        self.for_each_pair(|i, j, forward, back| {
            structure.is_mutual &= i == j || (forward == 0.0) == (back == 0.0);
            structure.is_one_way &= forward == 0.0 || back == 0.0;
            structure.is_symmetric &= i == j || is_close(forward, back);
            let [a, b] = [i, j].map(|mut unit| {
                while parents[unit] != unit {
                    parents[unit] = parents[parents[unit]];
                    unit = parents[unit];
                }
                unit
            });
            if a != b && (forward != 0.0 || back != 0.0) {
                parents[a.max(b)] = a.min(b);
                structure.components -= 1;
            }
        });
        structure.is_one_way &= !structure.is_mutual;
        structure
    }

    /// Fails on the first link that does not weigh the same both ways. `purpose` starts the message.
    pub fn require_symmetric(&self, purpose: &str) -> Result<()> {
        let mut uneven = None;
        self.for_each_pair(|i, j, forward, back| {
            uneven = uneven.or((i != j && !is_close(forward, back)).then_some([i, j]))
        });
        let message = format!("{purpose} must be symmetric, and the link between {{}} and {{}} is not.");
        uneven.map_or(Ok(()), |units| Err(Error::at("asymmetric", message, units)))
    }

    /// A unit that cannot be reached from the first along links of non-zero weight.
    pub fn unreachable(&self) -> Option<usize> {
        let (mut is_reached, mut frontier) = (vec![false; self.len()], vec![0]);
        while let Some(unit) = frontier.pop() {
            if !std::mem::replace(&mut is_reached[unit], true) {
                frontier.extend(self.row(unit).filter(|link| link.1 != 0.0).map(|link| link.0));
            }
        }
        is_reached.iter().position(|is_reached| !is_reached)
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
        let (mut reverse, mut one_way) = (self.reverse(), Vec::new());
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
        let size = self.largest_row();
        if size != 0.0 && !(1e-100..1e100).contains(&size) {
            return Err(Error::new(
                "weights",
                "The weights are too small or too large to square. Rescale them.",
            ));
        }
        let (mut reverse, mut backs) = (self.reverse(), Vec::with_capacity(self.links()));
        for unit in 0..self.len() {
            backs.extend(self.neighbours(unit).iter().map(|&j| reverse.of(unit, j as usize).unwrap_or(0.0)));
        }
        let forwards = || (0..self.len()).flat_map(|unit| self.row(unit)).map(|(_, weight)| weight);
        if !forwards().zip(&backs).all(|(forward, &back)| forward == back) {
            self.require_balance(&backs)?;
        }
        Ok(self
            .with_values(forwards().zip(backs).map(|(forward, back)| similar_entry(forward, back)).collect()))
    }

    /// Looks for row scales `d` with `d_i w_ij = d_j w_ji`, spreading them out from one unit of
    /// each component.
    fn require_balance(&self, backs: &[f64]) -> Result<()> {
        let (mut scales, mut queue) = (vec![0.0; self.len()], std::collections::VecDeque::new());
        for root in 0..self.len() {
            if scales[root] == 0.0 {
                scales[root] = 1.0;
                queue.push_back(root);
            }
            while let Some(unit) = queue.pop_front() {
                for ((j, forward), &back) in self.row(unit).zip(&backs[self.span(unit)]) {
                    if forward == 0.0 && back == 0.0 {
                        continue;
                    }
                    let scale = scales[unit] * forward / back;
                    let why = if !(scale > 0.0 && scale.is_finite()) {
                        "the link between {} and {} runs one way only, or changes sign"
                    } else if scales[j] == 0.0 {
                        scales[j] = scale;
                        queue.push_back(j);
                        continue;
                    } else if is_close(scales[j], scale) {
                        continue;
                    } else {
                        "no scaling of rows balances the link between {} and {}"
                    };
                    let message = format!(
                        "These weights have no symmetric similar matrix, so their eigenvalues may be complex: {why}."
                    );
                    return Err(Error::at("asymmetric", message, [unit, j]));
                }
            }
        }
        Ok(())
    }

    fn with_values(&self, values: Vec<f64>) -> Graph<'static> {
        let (offsets, columns) = (self.offsets.to_vec().into(), self.columns.to_vec().into());
        Graph { offsets, columns, values: values.into(), factors: Vec::new().into(), is_laplacian: false }
    }
}
