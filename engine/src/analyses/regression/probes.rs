//! Probes for the diagonal of G and for traces. Each holds random signs on units that lie far apart.

use super::products::Operators;
use crate::Result;
use crate::linalg::resolvent::Orientation;
use crate::runtime::{Lanes, Stream, WIDE, Wide, memory};
use crate::weights::{Graph, Weights};

/// Up to this many units each has a probe of its own, which is exact.
const EXACT_UNITS: usize = 500;
const FEW_COLOURS: usize = 32;
/// For a rho beyond this share of the way to its end, and wherever they cost little.
const MANY_COLOURS: usize = 128;
const FAR_REACHING: f64 = 0.8;
const CHEAP_UNITS: usize = 5000;
/// The search for the furthest colour follows at most this many links for each colour.
const LINKS_PER_COLOUR: usize = 40;

pub struct Probes {
    count: usize,
    /// The probe that each unit belongs to.
    colours: Vec<u16>,
    signs: Vec<f64>,
}

impl Probes {
    /// For a rho that lies this `share` of the way to the end of its interval.
    pub fn new(operators: &Operators, share: f64) -> Result<Self> {
        let units = operators.units();
        memory::require((6 * size_of::<Wide>() * units) as f64, "The probes")?;
        let mut stream = Stream::new(0, 5);
        let signs = (0..units).map(|_| stream.sign()).collect();
        if units <= EXACT_UNITS {
            return Ok(Self { count: units, colours: (0..units as u16).collect(), signs });
        }
        let count = if share > FAR_REACHING || units <= CHEAP_UNITS { MANY_COLOURS } else { FEW_COLOURS };
        Ok(Self { count, colours: colours(operators, count)?, signs })
    }

    pub fn is_exact(&self) -> bool {
        self.count == self.colours.len()
    }

    pub fn panels(&self) -> usize {
        self.count.div_ceil(WIDE)
    }

    /// Writes the probes of a `panel`, with the sign of each unit times its `size`.
    pub fn write(&self, panel: usize, size: impl Fn(usize) -> f64, probes: &mut Vec<Wide>) {
        probes.clear();
        probes.resize(self.colours.len(), Wide::splat(0.0));
        for (unit, lane) in self.members(panel) {
            probes[unit].0[lane] = self.signs[unit] * size(unit);
        }
    }

    /// The diagonal of G, which is made to add up to its `trace` if that is known.
    pub fn diagonal(&self, operators: &Operators, trace: Option<f64>) -> Result<Vec<f64>> {
        let scratch = || (operators.products(), Vec::new(), Vec::new());
        let cost = operators.parallel_cost(self.panels());
        let parts =
            operators.run.blocks(self.panels(), cost, scratch, |(products, probes, images), panel| {
                // The case weights do not change the diagonal, so they are undone, or a unit that weighs little
                // would swamp the others of its probe.
                self.write(panel, |unit| operators.roots[unit], probes);
                products.multiply(operators.multiplier(Orientation::Plain), probes, images)?;
                let entry = |(unit, lane): (usize, usize)| images[unit].lane(lane) / probes[unit].lane(lane);
                Ok(self.members(panel).map(entry).collect::<Vec<f64>>())
            })?;
        let mut diagonal = vec![0.0; self.colours.len()];
        for (panel, entries) in parts.into_iter().enumerate() {
            self.members(panel).zip(entries).for_each(|((unit, _), entry)| diagonal[unit] = entry);
        }
        if let Some(trace) = trace.filter(|_| !self.is_exact()) {
            let shift = (trace - diagonal.iter().sum::<f64>()) / diagonal.len() as f64;
            diagonal.iter_mut().for_each(|entry| *entry += shift);
        }
        Ok(diagonal)
    }

    /// The units of a `panel`, each with its lane.
    fn members(&self, panel: usize) -> impl Iterator<Item = (usize, usize)> {
        let colours = self.colours.iter().map(|&colour| usize::from(colour)).enumerate();
        colours.filter(move |(_, colour)| colour / WIDE == panel).map(|(unit, colour)| (unit, colour % WIDE))
    }
}

/// Each unit in turn takes, of `count` colours, the one whose nearest holder is furthest along the links.
fn colours(operators: &Operators, count: usize) -> Result<Vec<u16>> {
    let links = Graph::union(&[operators.graph.binary(), operators.transposed.binary()])?;
    let mut colours: Vec<u16> = Vec::with_capacity(links.len());
    let mut reached_from = vec![u32::MAX; links.len()];
    let mut queue = Vec::new();
    for unit in 0..links.len() as u32 {
        let mut unseen = u128::MAX >> (u128::BITS as usize - count);
        let mut left = count;
        let mut budget = LINKS_PER_COLOUR * count;
        queue.clear();
        queue.push(unit);
        reached_from[unit as usize] = unit;
        let mut next = 0;
        while let Some(&reached) = queue.get(next).filter(|_| left > 1 && budget > 0) {
            next += 1;
            if let Some(&colour) = colours.get(reached as usize) {
                left -= (unseen >> colour) as usize & 1;
                unseen &= !(1 << colour);
            }
            let neighbours = links.neighbours(reached as usize);
            for &other in neighbours.iter().take(budget) {
                // Each is written and then perhaps dropped, since a branch on that could not be predicted.
                let is_known = std::mem::replace(&mut reached_from[other as usize], unit) == unit;
                queue.push(other);
                queue.truncate(queue.len() - usize::from(is_known));
            }
            budget = budget.saturating_sub(neighbours.len());
        }
        // Of several that were not met, each is taken in its turn.
        let turn = unit % count as u32;
        colours.push(((unseen.rotate_right(turn).trailing_zeros() + turn) % u128::BITS) as u16);
        if unit.is_multiple_of(1024) {
            operators.run.check()?;
        }
    }
    Ok(colours)
}
