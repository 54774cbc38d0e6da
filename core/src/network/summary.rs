//! The sums that give I and c, which every summary holds and a message of version 1 holds alone.

use crate::sums::{Pairing, ScoreSums, recentred};
use crate::wire::Reader;
use crate::{Error, Real, geary, moran};

/// The length of a message of version 1.
pub const MESSAGE_BYTES: usize = 60;
const MAGIC: u8 = b'M';
const VERSION: u8 = 1;

/// What a set of nodes contributes to I and c. The default is the empty set.
///
/// Sums are kept in `f64` about the set's own mean, so the order of merging changes rounding only.
/// [`decode`](Self::decode) opens a stored message of version 1. Nodes send a
/// [`RoundSummary`](super::RoundSummary).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary {
    pub(super) nodes: u32,
    pub(super) linked: u32,
    pub(super) mean: f64,
    pub(super) squares: f64,
    pub(super) weight: f64,
    pub(super) products: f64,
    pub(super) ends: f64,
    pub(super) differences: f64,
}

impl Summary {
    /// Summarises one node from its `own` reading and a `(weight, reading)` for each neighbour
    /// that reported. Weights of 1 are binary; `1 / neighbours heard` is row-standardised.
    ///
    /// An error counts the node itself as unit 0 and its neighbours from 1.
    pub(super) fn of_node<T: Real>(
        own: T,
        neighbours: impl IntoIterator<Item = (T, T)>,
    ) -> Result<Self, Error> {
        if !own.is_finite() {
            return Err(Error::NotFinite { unit: 0 });
        }
        let mut summary = Self { nodes: 1, mean: own.widen(), ..Self::default() };
        for (neighbour, (weight, reading)) in (1..).zip(neighbours) {
            if !reading.is_finite() {
                return Err(Error::NotFinite { unit: neighbour });
            }
            if !weight.is_finite() {
                return Err(Error::Weight { unit: 0, neighbour });
            }
            let weight = weight.widen();
            let reading = reading.widen();
            summary.linked = 1;
            summary.weight += weight;
            summary.ends += weight * (reading - summary.mean);
            summary.differences += weight * Pairing::SquaredDifference.term(summary.mean, reading);
        }
        summary.finite().ok_or(Error::Overflow)
    }

    /// The summary of two sets that share no node.
    pub fn merge(&self, other: &Self) -> Result<Self, Error> {
        if self.nodes == 0 || other.nodes == 0 {
            return Ok(if self.nodes == 0 { *other } else { *self });
        }
        let nodes = self.nodes.checked_add(other.nodes).ok_or(Error::Overflow)?;
        let mean = self.mean + (other.mean - self.mean) * (f64::from(other.nodes) / f64::from(nodes));
        let mut merged = Self { nodes, mean, ..Self::default() };
        for part in [self, other] {
            let shift = mean - part.mean;
            merged.linked = merged.linked.saturating_add(part.linked);
            merged.squares += part.squares + f64::from(part.nodes) * shift * shift;
            merged.weight += part.weight;
            merged.products += recentred(part.products, part.ends, part.weight, shift);
            merged.ends += part.ends - 2.0 * shift * part.weight;
            merged.differences += part.differences;
        }
        merged.finite().ok_or(Error::Overflow)
    }

    /// The number of nodes summarised. Compare it with the number expected before trusting a score.
    pub fn nodes(&self) -> u32 {
        self.nodes
    }

    /// Moran's I of the nodes summarised.
    pub fn moran(&self) -> Result<f64, Error> {
        let score = moran::from_sums(&self.score_sums(self.products)?)?;
        if score.is_finite() { Ok(score) } else { Err(Error::Message) }
    }

    /// Geary's c of the nodes summarised. Sums that would make it negative are [`Error::Message`].
    pub fn geary(&self) -> Result<f64, Error> {
        let score = geary::from_sums(&self.score_sums(self.differences)?)?;
        if score.is_finite() && score >= 0.0 { Ok(score) } else { Err(Error::Message) }
    }

    /// Reads a message of version 1, rejecting one that is short, long, damaged or impossible.
    ///
    /// It is little-endian: `M`, the version, two `u32` counts, six `f64` sums, and a
    /// CRC-16/CCITT-FALSE of all that.
    pub fn decode(message: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::open(message, MAGIC, MESSAGE_BYTES)?;
        if message.len() != MESSAGE_BYTES || reader.take() != [VERSION] {
            return Err(Error::Message);
        }
        let [nodes, linked] = [(); 2].map(|()| u32::from_le_bytes(reader.take()));
        let [mean, squares, weight, products, ends, differences] =
            [(); 6].map(|()| f64::from_le_bytes(reader.take()));
        let summary = Self { nodes, linked, mean, squares, weight, products, ends, differences };
        summary.finite().filter(Self::is_possible).ok_or(Error::Message)
    }

    /// Whether some nodes could have these sums, with weights of either sign.
    pub(super) fn is_possible(&self) -> bool {
        let has_link_sums = [self.weight, self.products, self.ends, self.differences] != [0.0; 4];
        let has_spread = self.squares != 0.0 || self.products != 0.0;
        self.linked <= self.nodes
            && self.squares >= 0.0
            && (self.linked > 0 || !has_link_sums)
            && (self.nodes > 1 || !has_spread)
    }

    fn sums(&self) -> [f64; 6] {
        [self.mean, self.squares, self.weight, self.products, self.ends, self.differences]
    }

    fn finite(self) -> Option<Self> {
        self.sums().iter().all(|sum| sum.is_finite()).then_some(self)
    }

    fn score_sums(&self, pairs: f64) -> Result<ScoreSums<f64>, Error> {
        Error::unless_enough(2, self.nodes as usize)?;
        Ok(ScoreSums { pairs, squares: self.squares, normaliser: self.weight, linked: self.linked as usize })
    }
}
