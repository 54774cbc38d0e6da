//! The message that gives the tests of I and c: version 2 of the summary.

use super::link::Link;
use super::summary::Summary;
use crate::inference::{Alternative, Null, Test};
use crate::sums::{Spread, WeightSums};
use crate::wire::{self, Reader};
use crate::{Error, Real, geary, moran};

/// The length of an encoded [`RoundSummary`], which LoRaWAN carries at its slowest rates in Europe.
pub const ROUND_BYTES: usize = 51;
/// `M` with its top bit set. A later version takes another tag.
const TAG: u8 = b'M' | 0x80;

/// What a set of nodes contributes to the tests of I and c in one round of readings.
///
/// ```
/// use moranspec_core::inference::{Alternative, Null};
/// use moranspec_core::network::{Coverage, Link, RoundSummary};
///
/// // Six nodes in a line pass the summary along, each adding its own.
/// let readings = [1.0, 2.0, 2.5, 6.0, 7.5, 8.0];
/// let mut total = RoundSummary::empty(41);
/// for (id, &own) in (0_u16..).zip(&readings) {
///     let heard = [id.wrapping_sub(1), id + 1].into_iter();
///     let heard = heard.filter_map(|other| Some((Link::binary(other), *readings.get(usize::from(other))?)));
///     let message = total.merge(&RoundSummary::of_node(41, id, own, heard)?)?.encode()?;
///     total = RoundSummary::decode(&message)?;
/// }
/// assert_eq!(total.coverage(0..6), Coverage::Complete);
/// assert!(total.moran_test(Null::Randomisation, Alternative::Greater)?.p_value < 0.05);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoundSummary {
    round: u16,
    /// The sum of a hash of each node's id.
    signature: u16,
    scores: Summary,
    /// `Σz³` and `Σz⁴` about the mean of the set.
    cubes: f64,
    fourths: f64,
    s1: f64,
    s2: f64,
}

/// How the nodes of a summary compare with those that should be in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Coverage {
    /// Each is there once.
    Complete,
    /// There are this many too few. If more than one, a duplicate could hide among them.
    Missing(u32),
    /// Some node is there twice, or does not belong.
    Duplicate,
}

/// Gives each id another number, in a way that sums of different ids seldom agree.
fn hash(id: u16) -> u16 {
    let mixed = (id ^ (id >> 8)).wrapping_add(0x6d2b).wrapping_mul(0x88b5);
    let mixed = (mixed ^ (mixed >> 7)).wrapping_mul(0xdb2d);
    mixed ^ (mixed >> 9)
}

impl RoundSummary {
    /// The summary of no nodes.
    pub fn empty(round: u16) -> Self {
        Self { round, signature: 0, scores: Summary::default(), cubes: 0.0, fourths: 0.0, s1: 0.0, s2: 0.0 }
    }

    /// Summarises node `id` from its `own` reading, and the link and reading of each other node that
    /// reported. Weights must not be negative, and a neighbour that is given twice is [`Error::Link`].
    ///
    /// An error counts the node itself as unit 0 and the others from 1.
    pub fn of_node(
        round: u16,
        id: u16,
        own: f32,
        heard: impl IntoIterator<Item = (Link, f32)> + Clone,
    ) -> Result<Self, Error> {
        let mut scores =
            Summary::of_node(own, heard.clone().into_iter().map(|(link, reading)| (link.weight, reading)))?;
        scores.linked = u32::from(scores.weight > 0.0);
        let mut s1 = 0.0;
        let mut margin = 0.0;
        for (neighbour, (link, _)) in (1..).zip(heard.clone()) {
            link.check(id, neighbour)?;
            if heard.clone().into_iter().take(neighbour - 1).any(|earlier| earlier.0.id == link.id) {
                return Err(Error::Link { unit: 0, neighbour });
            }
            let both = f64::from(link.weight) + f64::from(link.back);
            s1 += f64::from(link.weight) * both;
            margin += both;
        }
        Ok(Self { signature: hash(id), scores, s1, s2: margin.squared(), ..Self::empty(round) })
    }

    /// The summary of two sets that share no node. Different rounds are [`Error::Round`].
    pub fn merge(&self, other: &Self) -> Result<Self, Error> {
        if self.round != other.round {
            return Err(Error::Round { expected: self.round, found: other.round });
        }
        let scores = self.scores.merge(&other.scores)?;
        let signature = self.signature.wrapping_add(other.signature);
        let mut merged = Self {
            signature,
            scores,
            s1: self.s1 + other.s1,
            s2: self.s2 + other.s2,
            ..Self::empty(self.round)
        };
        for part in [self, other] {
            let shift = part.scores.mean - scores.mean;
            let spread = f64::from(part.scores.nodes) * shift.squared();
            merged.cubes += part.cubes + shift * (3.0 * part.scores.squares + spread);
            merged.fourths +=
                part.fourths + shift * (4.0 * part.cubes + shift * (6.0 * part.scores.squares + spread));
        }
        Ok(merged)
    }

    /// The round of the readings.
    pub fn round(&self) -> u16 {
        self.round
    }

    /// The number of nodes summarised.
    pub fn nodes(&self) -> u32 {
        self.scores.nodes
    }

    /// Compares the nodes with the `roster` of ids that should have reported.
    ///
    /// One node in place of another is always noticed. Several in place of as many others pass about
    /// once in 65,536 times.
    pub fn coverage(&self, roster: impl IntoIterator<Item = u16> + Clone) -> Coverage {
        let hashes = || roster.clone().into_iter().map(hash);
        let absent = hashes().fold(0, u16::wrapping_add).wrapping_sub(self.signature);
        match (hashes().count() as u32).checked_sub(self.nodes()) {
            Some(0) if absent == 0 => Coverage::Complete,
            Some(1) if !hashes().any(|hash| hash == absent) => Coverage::Duplicate,
            Some(missing @ 1..) => Coverage::Missing(missing),
            _ => Coverage::Duplicate,
        }
    }

    /// Moran's I of the nodes summarised.
    pub fn moran(&self) -> Result<f64, Error> {
        self.scores.moran()
    }

    /// Geary's c of the nodes summarised.
    pub fn geary(&self) -> Result<f64, Error> {
        self.scores.geary()
    }

    /// Tests I by the normal approximation. It holds if the summary is [`Coverage::Complete`] for
    /// the nodes that were heard.
    pub fn moran_test(&self, null: Null, alternative: Alternative) -> Result<Test<f64>, Error> {
        let statistic = self.moran()?;
        moran::moments(&self.weight_sums(), self.kurtosis(null))?.test(statistic, alternative)
    }

    /// Tests c, as [`moran_test`](Self::moran_test) does I.
    pub fn geary_test(&self, null: Null, alternative: Alternative) -> Result<Test<f64>, Error> {
        let statistic = self.geary()?;
        geary::compare(geary::moments(&self.weight_sums(), self.kurtosis(null))?, statistic, alternative)
    }

    /// The message: the tag `0xCD`; the round, the nodes, the linked nodes and the signature as
    /// `u16`; ten `f32` sums; and a checksum. More than 65,535 nodes, or a spread of readings beyond
    /// about 1e-18 to 1e16, are [`Error::Overflow`].
    pub fn encode(&self) -> Result<[u8; ROUND_BYTES], Error> {
        let Summary { nodes, linked, mean, squares, weight, products, ends, differences } = self.scores;
        let nodes = u16::try_from(nodes).map_err(|_| Error::Overflow)?;
        // Over the squares, the higher powers need no more range than the other sums.
        let [cubes, fourths] =
            [self.cubes, self.fourths].map(|sum| if squares > 0.0 { sum / squares } else { 0.0 });
        let sums = [mean, squares, weight, products, ends, differences, cubes, fourths, self.s1, self.s2];
        let floats = sums.map(|sum| sum as f32);
        let is_lost = |sum: f64| sum > 0.0 && sum < f32::TINY.into();
        if floats.iter().any(|float| !float.is_finite()) || is_lost(squares) || is_lost(differences) {
            return Err(Error::Overflow);
        }
        Ok(wire::write(TAG, &[self.round, nodes, linked as u16, self.signature], &floats))
    }

    /// Reads a message, rejecting one that is short, damaged, impossible or of another version. Bytes
    /// after the 51st are ignored, so a CAN FD frame of 64 can be passed whole.
    pub fn decode(message: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::open(message, TAG, ROUND_BYTES)?;
        let [round, nodes, linked, signature] = [(); 4].map(|()| reader.count());
        let [mean, squares, weight, products, ends, differences, cubes, fourths, s1, s2] =
            reader.floats()?.map(f64::from);
        let scores = Summary {
            nodes: nodes.into(),
            linked: linked.into(),
            mean,
            squares,
            weight,
            products,
            ends,
            differences,
        };
        if !scores.is_possible() || [weight, differences, fourths, s1, s2].iter().any(|&sum| sum < 0.0) {
            return Err(Error::Message);
        }
        Ok(Self { round, signature, scores, cubes: cubes * squares, fourths: fourths * squares, s1, s2 })
    }

    fn kurtosis(&self, null: Null) -> Option<f64> {
        let spread =
            Spread { count: self.nodes() as usize, squares: self.scores.squares, fourths: self.fourths };
        (null == Null::Randomisation).then(|| spread.kurtosis(self.nodes().into()))
    }

    fn weight_sums(&self) -> WeightSums<f64> {
        let Summary { nodes, linked, weight, .. } = self.scores;
        let sums =
            WeightSums { normaliser: weight, s0: weight, s1: self.s1, s2: self.s2, ..WeightSums::default() };
        WeightSums { units: nodes as usize, linked: linked as usize, ..sums }
    }
}
