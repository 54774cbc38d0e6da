//! The quick way to the nearest points: gather all that lie near a leaf once, and sift those for each of
//! its points with no branch on a distance.

use crate::runtime::vectorised;
use crate::weights::bounds::Bounds;

/// The most points that are gathered, a power of two...
const MOST_GATHERED: usize = 512;
/// ...and the most that are ranked.
pub(super) const MOST_RANKED: usize = 128;
/// Distances are taken in whole vectors of this many.
const LANES: usize = 8;

/// A point that a search found. Ordering them puts the nearest first, and then the earliest.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Neighbour {
    pub squared_distance: f64,
    pub unit: u32,
}

impl Neighbour {
    /// Takes its place among the `nearest`, which stay in order and at `most` so many.
    pub fn join(self, nearest: &mut Vec<Self>, most: usize) {
        if nearest.len() < most || nearest.last().is_some_and(|last| self < *last) {
            nearest.truncate(most - 1);
            nearest.insert(nearest.partition_point(|other| *other < self), self);
        }
    }
}

/// Every point within the squared `reach` of some bounds, unless there are too many.
pub(super) struct Nearby<const D: usize> {
    reach: f64,
    count: usize,
    axes: [[f64; MOST_GATHERED]; D],
    units: [u32; MOST_GATHERED],
    /// Scratch: the squared distance of each.
    distances: [f64; MOST_GATHERED],
    /// Scratch: the places of those within reach, and their squared distances.
    places: [u32; MOST_RANKED],
    near: [f64; MOST_RANKED],
}

impl<const D: usize> Nearby<D> {
    pub fn new() -> Self {
        let zeros = [0.0; MOST_GATHERED];
        Self {
            reach: 0.0,
            count: 0,
            axes: [zeros; D],
            units: [0; MOST_GATHERED],
            distances: zeros,
            places: [0; MOST_RANKED],
            near: [0.0; MOST_RANKED],
        }
    }

    pub fn start(&mut self, reach: f64) {
        self.reach = reach;
        self.count = 0;
    }

    /// Keeps those of the `points` that are near the `bounds`. Answers whether there is room for more.
    #[inline(always)]
    pub fn gather(&mut self, bounds: &Bounds<D>, points: impl Iterator<Item = ([f64; D], u32)>) -> bool {
        let mut count = self.count;
        for (position, unit) in points {
            // The next point overwrites one that is too far.
            for (axis, value) in self.axes.iter_mut().zip(position) {
                axis[count % MOST_GATHERED] = value;
            }
            self.units[count % MOST_GATHERED] = unit;
            count += usize::from(bounds.squared_gap(&Bounds::at(position)) <= self.reach);
        }
        self.count = count;
        count < MOST_GATHERED
    }

    /// Fills `found` with the `wanted` points nearest to a `position` within the bounds, in order. Answers
    /// false if the reach holds too few or too many.
    pub fn nearest(&mut self, position: [f64; D], wanted: usize, found: &mut Vec<Neighbour>) -> bool {
        self.count < MOST_GATHERED
            && vectorised(
                #[inline(always)]
                || self.sift(position, wanted, found),
            )
    }

    #[inline(always)]
    fn sift(&mut self, position: [f64; D], wanted: usize, found: &mut Vec<Neighbour>) -> bool {
        for at in 0..self.count.next_multiple_of(LANES).min(MOST_GATHERED) {
            let mut sum = 0.0;
            for (axis, own) in self.axes.iter().zip(position) {
                sum += (own - axis[at]) * (own - axis[at]);
            }
            self.distances[at] = sum;
        }
        let mut count = 0;
        for (place, &distance) in (0..).zip(&self.distances[..self.count]) {
            self.places[count % MOST_RANKED] = place;
            count += usize::from(distance <= self.reach);
        }
        if !(wanted..=MOST_RANKED - LANES).contains(&count) {
            return false;
        }
        for (near, &place) in self.near.iter_mut().zip(&self.places[..count]) {
            *near = self.distances[place as usize % MOST_GATHERED];
        }
        self.near[count..count + LANES].fill(f64::INFINITY);
        self.rank(count, wanted, found);
        true
    }

    #[inline(always)]
    fn rank(&self, count: usize, wanted: usize, found: &mut Vec<Neighbour>) {
        // A rank is the number of nearer points, so points that tie leave a gap after them.
        const GAP: u8 = u8::MAX;
        let mut by_rank = [GAP; MOST_RANKED];
        for (first, own) in (0..count).step_by(LANES).zip(self.near.as_chunks::<LANES>().0) {
            let mut ranks = [0_u64; LANES];
            for &other in &self.near[..count] {
                for lane in 0..LANES {
                    ranks[lane] += u64::from(other < own[lane]);
                }
            }
            for (lane, rank) in ranks.into_iter().enumerate() {
                by_rank[rank as usize % MOST_RANKED] = (first + lane) as u8;
            }
        }
        let point = |at: usize| Neighbour {
            squared_distance: self.near[at % MOST_RANKED],
            unit: self.units[self.places[at % MOST_RANKED] as usize % MOST_GATHERED],
        };
        found.clear();
        if by_rank[..count.min(wanted + 1)].iter().fold(false, |any, &at| any | (at == GAP)) {
            (0..count).for_each(|at| point(at).join(found, wanted));
        } else {
            found.extend(by_rank[..wanted].iter().map(|&at| point(usize::from(at))));
        }
    }
}
