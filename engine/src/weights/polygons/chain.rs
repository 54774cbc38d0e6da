//! The edges of a ring in nested boxes, so that a search visits only those near its target.
//!
//! Successive edges lie near each other, so halving a ring again and again makes a good tree, with no
//! sorting.

use super::edge::Edge;
use crate::weights::bounds::Bounds;

/// The most edges that are compared one by one.
const LEAF_EDGES: usize = 8;

/// What a visitor answers with to end a search.
pub(super) const STOP: f64 = -1.0;

/// Some successive edges of a ring.
#[derive(Clone, Copy)]
pub(super) struct Chain<'a, const D: usize> {
    pub points: &'a [[f64; D]],
    /// The box around them all, then the boxes of the first half, and then as many of the second.
    boxes: &'a [Bounds<D>],
}

/// Appends the boxes of a chain through these `points`.
pub(super) fn add_boxes<const D: usize>(points: &[[f64; D]], boxes: &mut Vec<Bounds<D>>) {
    let start = boxes.len();
    let leaves = (points.len() - 1).div_ceil(LEAF_EDGES).next_power_of_two();
    boxes.resize(start + 2 * leaves - 1, Bounds::EMPTY);
    fill_boxes(points, &mut boxes[start..]);
}

fn fill_boxes<const D: usize>(points: &[[f64; D]], boxes: &mut [Bounds<D>]) -> Bounds<D> {
    let (own, inner) = boxes.split_at_mut(1);
    own[0] = if inner.is_empty() {
        Bounds::around(points, |&point| point)
    } else {
        let (first_boxes, second_boxes) = inner.split_at_mut(inner.len() / 2);
        let [first, second] = halved(points);
        fill_boxes(first, first_boxes).join(fill_boxes(second, second_boxes))
    };
    own[0]
}

/// The halves share the middle point.
fn halved<T>(points: &[T]) -> [&[T]; 2] {
    [&points[..=points.len() / 2], &points[points.len() / 2..]]
}

impl<'a, const D: usize> Chain<'a, D> {
    /// The `boxes` are those of [`add_boxes`].
    pub fn new(points: &'a [[f64; D]], boxes: &'a [Bounds<D>]) -> Self {
        Self { points, boxes }
    }

    pub fn bounds(&self) -> &Bounds<D> {
        &self.boxes[0]
    }

    fn edges(&self) -> impl Iterator<Item = Edge<D>> {
        self.points.windows(2).map(|ends| Edge { from: ends[0], to: ends[1] })
    }

    fn halves(&self) -> Option<[Self; 2]> {
        let (first_boxes, second_boxes) = self.boxes[1..].split_at(self.boxes.len() / 2);
        let [first, second] = halved(self.points);
        (self.boxes.len() > 1).then(|| [Self::new(first, first_boxes), Self::new(second, second_boxes)])
    }

    /// Gives `visit` each edge of this chain and each of the `other` whose boxes come within the squared
    /// `limit`. It answers with the limit from then on, and the last of those is returned.
    pub fn near_edges(
        &self,
        other: &Chain<D>,
        mut limit: f64,
        visit: &mut impl FnMut(&Edge<D>, &Edge<D>) -> f64,
    ) -> f64 {
        let gap = |a: &Chain<D>, b: &Chain<D>| a.bounds().squared_gap(b.bounds());
        if gap(self, other) > limit {
            return limit;
        }
        // The longer chain is halved.
        let halved = if self.boxes.len() >= other.boxes.len() {
            self.halves().map(|halves| halves.map(|half| (half, *other)))
        } else {
            other.halves().map(|halves| halves.map(|half| (*self, half)))
        };
        if let Some(mut pairs) = halved {
            if gap(&pairs[1].0, &pairs[1].1) < gap(&pairs[0].0, &pairs[0].1) {
                pairs.reverse();
            }
            return pairs.iter().fold(limit, |limit, (own, other)| own.near_edges(other, limit, visit));
        }
        for edge in self.edges() {
            let bounds = edge.bounds();
            if bounds.squared_gap(other.bounds()) <= limit {
                for other_edge in other.edges() {
                    if bounds.squared_gap(&other_edge.bounds()) <= limit {
                        limit = visit(&edge, &other_edge);
                    }
                }
            }
        }
        limit
    }

    /// Whether `point` lies within `snap` of an edge.
    pub fn is_near(&self, point: [f64; D], snap: f64) -> bool {
        self.bounds().squared_gap(&Bounds::at(point)) <= snap * snap
            && match self.halves() {
                Some(halves) => halves.iter().any(|half| half.is_near(point, snap)),
                None => self.edges().any(|edge| edge.squared_distance(point) <= snap * snap),
            }
    }
}

impl Chain<'_, 2> {
    /// Whether a whole ring encloses `point`.
    pub fn encloses(&self, point: [f64; 2]) -> bool {
        self.bounds().squared_gap(&Bounds::at(point)) == 0.0 && self.crossings(point) % 2 == 1
    }

    /// How often a ray from `point` to the right crosses the chain.
    fn crossings(&self, point @ [x, y]: [f64; 2]) -> usize {
        let Bounds { low, high } = self.bounds();
        if y < low[1] || y > high[1] || x > high[0] {
            return 0;
        }
        let is_crossed = |edge: &Edge<2>| {
            let rises = edge.to[1] > y;
            (edge.from[1] > y) != rises && (edge.side(point) > 0.0) == rises
        };
        match self.halves() {
            Some([first, second]) => first.crossings(point) + second.crossings(point),
            None => self.edges().filter(is_crossed).count(),
        }
    }
}
