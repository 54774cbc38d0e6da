//! How two rings lie to each other.

use super::RingKind;
use super::chain::{Chain, STOP};
use super::edge::Edge;
use super::outlines::Point;
use super::snap::rounding;
use crate::weights::bounds::{Bounds, squared_line};
use crate::{Result, Run};

/// Pairs of edges between checks for an interrupt.
const CHECK_EVERY: usize = 1 << 16;

/// How much of their outlines neighbours have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adjacency {
    /// A point.
    Queen,
    /// A length of border.
    Rook,
}

/// Where an edge of one ring comes within the snap of the other ring.
#[derive(Clone, Copy)]
struct Touch {
    edge: Edge<2>,
    /// How far along the edge.
    share: f64,
}

/// Compares rings, one pair after another.
pub(super) struct Comparison {
    adjacency: Adjacency,
    snap: f64,
    /// Those of the first and of the second ring of the last pair.
    touches: [Vec<Touch>; 2],
    /// The box around the stretches along which their edges run side by side.
    border: Bounds<2>,
}

impl Comparison {
    pub fn new(adjacency: Adjacency, snap: f64) -> Self {
        Self { adjacency, snap, touches: Default::default(), border: Bounds::EMPTY }
    }

    /// Whether the lines of two rings alone make their units neighbours. If not, one may hold the other.
    pub fn lines_meet(&mut self, run: &Run, first: &Chain<2>, second: &Chain<2>) -> Result<bool> {
        self.touches.iter_mut().for_each(Vec::clear);
        self.border = Bounds::EMPTY;
        let limit = self.snap * self.snap;
        let mut visits = 0_usize;
        let mut outcome = Ok(());
        let last_limit = first.near_edges(second, limit, &mut |a, b| {
            visits += 1;
            if visits.is_multiple_of(CHECK_EVERY) {
                outcome = run.check();
            }
            let is_decided = match self.adjacency {
                Adjacency::Queen => {
                    a.to == b.from || a.from == b.to || a.squared_gap(b) <= limit || a.crosses(b)
                }
                Adjacency::Rook => self.completes_border(a, b),
            };
            if is_decided || outcome.is_err() { STOP } else { limit }
        });
        outcome.map(|()| last_limit == STOP)
    }

    /// Whether two edges are one, or cross, or run side by side so far that the border outgrows the snap.
    fn completes_border(&mut self, a: &Edge<2>, b: &Edge<2>) -> bool {
        if a.from != a.to && (a.ends() == [b.to, b.from] || a.ends() == b.ends()) {
            return true;
        }
        let is_near = |edge: &Edge<2>, end: Point| edge.squared_distance(end) <= self.snap * self.snap;
        let near = [a.ends().map(|end| is_near(b, end)), b.ends().map(|end| is_near(a, end))];
        if near == [[false; 2]; 2] {
            return a.crosses(b);
        }
        let ends = a.ends().into_iter().chain(b.ends()).zip(near.into_iter().flatten());
        let contacts = ends.filter_map(|(end, is_near)| is_near.then_some(end));
        // What the contacts span of each edge.
        let stretches = [0, 1].map(|side| {
            let edge = [a, b][side];
            let shares = contacts.clone().map(|contact| edge.share_nearest(contact));
            let shares = shares.fold([1.0_f64, 0.0], |[low, high], share| [low.min(share), high.max(share)]);
            if near[side] != [true; 2] {
                self.touches[side].extend(shares.map(|share| Touch { edge: *edge, share }));
            }
            Edge { from: edge.at(shares[0]), to: edge.at(shares[1]) }
        });
        // The shadow of each stretch on the other edge. Edges that meet end to end, or at a right angle,
        // cast a point.
        let shadow =
            |stretch: Edge<2>, edge: &Edge<2>| stretch.ends().map(|end| edge.at(edge.share_nearest(end)));
        let shadows = [shadow(stretches[1], a), shadow(stretches[0], b)];
        let lengths = shadows.map(|[from, to]| squared_line(&from, &to));
        if lengths[0].min(lengths[1]) > rounding(&[a.from, a.to]).powi(2) {
            self.border = self.border.join(Bounds::around(&shadows[0], |&end| end));
        }
        self.border.size() > self.snap
    }

    /// Whether the `ring` on this `side` of the last pair, whose lines did not meet, lies in the `other`:
    /// partly, if that is an outer ring, and wholly if it is a hole.
    pub fn lies_in(&mut self, side: usize, ring: &Chain<2>, other: &Chain<2>, kind: RingKind) -> bool {
        // A ring can pass from one side of the other to the next only where they touch.
        let touches = &mut self.touches[side];
        let key = |touch: &Touch| (touch.edge.ends().map(|end| end.map(f64::to_bits)), touch.share.to_bits());
        touches.sort_unstable_by_key(key);
        let between_touches = touches.chunk_by(|a, b| a.edge.ends() == b.edge.ends()).flat_map(|same| {
            let edge = same[0].edge;
            let middles = same.windows(2).map(move |pair| edge.at(0.5 * (pair[0].share + pair[1].share)));
            middles.chain(edge.ends())
        });
        let mut probes = between_touches.chain([ring.points[0]]);
        let mut reaches = |inside: bool| {
            probes.any(|probe| other.encloses(probe) == inside && !other.is_near(probe, self.snap))
        };
        match kind {
            RingKind::Outer => reaches(true),
            RingKind::Hole => !reaches(false),
        }
    }
}
