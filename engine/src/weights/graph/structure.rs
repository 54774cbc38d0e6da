use moranspec_core::Real;
use moranspec_core::weights::{Weights, components};

use crate::runtime::Imbalance;
use crate::weights::Graph;
use crate::{Error, Result};

/// Weights that agree to this relative tolerance are taken as equal when symmetry is judged.
const SYMMETRY_TOLERANCE: f64 = 1e-9;

/// How the links of a graph hang together.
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
    pub fn structure(&self) -> Result<Structure> {
        let components = components(self, &mut vec![0; self.len()])?;
        let mut structure = Structure { components, is_mutual: true, is_one_way: true, is_symmetric: true };
        self.for_each_pair(|i, j, forward, back| {
            structure.is_mutual &= i == j || (forward == 0.0) == (back == 0.0);
            structure.is_one_way &= forward == 0.0 || back == 0.0;
            structure.is_symmetric &= i == j || is_close(forward, back);
        });
        structure.is_one_way &= !structure.is_mutual;
        Ok(structure)
    }

    /// The two ends of the first link that does not weigh the same both ways.
    fn first_asymmetric(&self) -> Option<(usize, usize)> {
        let mut first = None;
        self.for_each_pair(|unit, neighbour, forward, back| {
            if first.is_none() && unit != neighbour && !is_close(forward, back) {
                first = Some((unit, neighbour));
            }
        });
        first
    }

    /// Whether every link weighs the same both ways.
    pub fn is_symmetric(&self) -> bool {
        self.first_asymmetric().is_none()
    }

    /// Fails on the first link that does not weigh the same both ways. `purpose` starts the message.
    pub fn require_symmetric(&self, purpose: &'static str) -> Result<()> {
        let fault = |(unit, neighbour)| Err(Error::Asymmetric { purpose, unit, neighbour });
        self.first_asymmetric().map_or(Ok(()), fault)
    }

    /// Fails on the first negative weight. `purpose` starts the message.
    pub fn require_non_negative(&self, purpose: &'static str) -> Result<()> {
        for unit in 0..self.len() {
            if let Some((neighbour, _)) = self.row(unit).find(|&(_, weight)| weight < 0.0) {
                return Err(Error::NegativeWeight { purpose, unit, neighbour });
            }
        }
        Ok(())
    }

    /// Fails on the first weight that is not 1. `purpose` starts the message.
    pub fn require_binary(&self, purpose: &'static str) -> Result<()> {
        let weighted = (0..self.len()).find(|&unit| self.row(unit).any(|(_, weight)| weight != 1.0));
        weighted.map_or(Ok(()), |unit| Err(Error::NotBinary { purpose, unit }))
    }

    /// Fails unless the weights can be raised to this `power`, far within the range of `f64`.
    pub(crate) fn require_powers(&self, power: i32) -> Result<()> {
        let size = self.largest_row();
        let is_safe = size == 0.0 || (1e-200..1e200).contains(&size.powi(power));
        if is_safe { Ok(()) } else { Err(Error::ExtremeWeights) }
    }

    /// A unit that cannot be reached from the first along links of non-zero weight.
    pub fn unreachable(&self) -> Option<usize> {
        let mut is_reached = vec![false; self.len()];
        let mut frontier = vec![0];
        while let Some(unit) = frontier.pop() {
            if !std::mem::replace(&mut is_reached[unit], true) {
                frontier.extend(self.row(unit).filter(|link| link.1 != 0.0).map(|link| link.0));
            }
        }
        is_reached.iter().position(|is_reached| !is_reached)
    }

    /// Looks for row scales `d` with `d_i w_ij = d_j w_ji`, spreading them out from one unit of
    /// each component.
    pub(super) fn require_balance(&self, backs: &[f64]) -> Result<()> {
        let mut scales = vec![0.0; self.len()];
        let mut queue = std::collections::VecDeque::new();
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
                    let refuse = |cause| Err(Error::NoSimilarMatrix { cause, unit, neighbour: j });
                    if !(scale > 0.0 && scale.is_finite()) {
                        return refuse(Imbalance::OneWay);
                    }
                    if scales[j] == 0.0 {
                        scales[j] = scale;
                        queue.push_back(j);
                    } else if !is_close(scales[j], scale) {
                        return refuse(Imbalance::Cycle);
                    }
                }
            }
        }
        Ok(())
    }
}
