//! A k-d tree that is searched from one of its own points, upwards from that point's leaf.

use std::cmp::Ordering;
use std::ops::Range;

use super::bounds::Bounds;

/// The most points in a leaf.
const LEAF: usize = 28;

/// A position in space, and what lies there.
#[derive(Clone, Copy, Debug)]
pub(super) struct KdEntry<const D: usize, Item> {
    pub position: [f64; D],
    pub item: Item,
}

#[derive(Clone, Copy, Debug)]
struct KdNode<const D: usize> {
    bounds: Bounds<D>,
    /// Its entries.
    start: u32,
    end: u32,
}

/// Node 1 is the root, and node `i` has the children `2i` and `2i + 1`. All leaves are equally deep.
pub(super) struct KdTree<const D: usize, Item> {
    /// Leaf after leaf, so that successive searches find their nodes in cache.
    pub entries: Vec<KdEntry<D, Item>>,
    nodes: Vec<KdNode<D>>,
    /// The leaf of each entry.
    leaves: Vec<u32>,
}

fn bounds_of<const D: usize, Item>(entries: &[KdEntry<D, Item>]) -> Bounds<D> {
    Bounds::around(entries, |entry| entry.position)
}

/// Parts the `entries` at their middle, along the widest side of their `bounds`.
fn halve<const D: usize, Item>(entries: &mut [KdEntry<D, Item>], bounds: &Bounds<D>) {
    let axis = (0..D).max_by(|&a, &b| bounds.width(a).total_cmp(&bounds.width(b))).unwrap_or(0);
    // No coordinate is NaN, and this comparison is quicker than the total one.
    let order = |a: f64, b: f64| a.partial_cmp(&b).unwrap_or(Ordering::Greater);
    entries.select_nth_unstable_by(entries.len() / 2, |a, b| order(a.position[axis], b.position[axis]));
}

fn halve_fully<const D: usize, Item>(entries: &mut [KdEntry<D, Item>]) {
    if entries.len() > 1 {
        halve(entries, &bounds_of(entries));
        let (lower, upper) = entries.split_at_mut(entries.len() / 2);
        halve_fully(lower);
        halve_fully(upper);
    }
}

impl<const D: usize, Item: Copy> KdTree<D, Item> {
    /// Halves the entries along their widest side, again and again. `check` may stop the work.
    pub fn new<E>(mut entries: Vec<KdEntry<D, Item>>, check: impl Fn() -> Result<(), E>) -> Result<Self, E> {
        let first_leaf = entries.len().div_ceil(LEAF).next_power_of_two();
        let root = KdNode { bounds: Bounds::at([0.0; D]), start: 0, end: entries.len() as u32 };
        let mut nodes = vec![root; 2 * first_leaf];
        let mut leaves = Vec::with_capacity(entries.len());
        for index in 1..nodes.len() {
            let node = &mut nodes[index];
            let own = &mut entries[node.start as usize..node.end as usize];
            node.bounds = bounds_of(own);
            if index >= first_leaf {
                leaves.resize(node.end as usize, index as u32);
                continue;
            }
            halve(own, &node.bounds);
            let (start, middle, end) = (node.start, node.start + own.len() as u32 / 2, node.end);
            nodes[2 * index] = KdNode { start, end: middle, ..root };
            nodes[2 * index + 1] = KdNode { start: middle, end, ..root };
            if index < 1024 || index % 1024 == 0 {
                check()?;
            }
        }
        Ok(Self { entries, nodes, leaves })
    }

    /// Goes on halving within each leaf.
    pub fn order_leaves(&mut self) {
        for leaf in &self.nodes[self.nodes.len() / 2..] {
            halve_fully(&mut self.entries[leaf.start as usize..leaf.end as usize]);
        }
    }

    /// Gives `visit` the entries from `first` on, span after span, with whether all are within the squared
    /// distance `sure` of `position`, or all beyond `possible`. A leaf that is neither gets no verdict.
    #[inline(always)]
    pub fn sweep(
        &self,
        first: usize,
        position: [f64; D],
        [sure, possible]: [f64; 2],
        mut visit: impl FnMut(Range<usize>, Option<bool>),
    ) {
        let mut index = 1;
        loop {
            let node = &self.nodes[index];
            let span = first.max(node.start as usize)..node.end as usize;
            if !span.is_empty() {
                let is_inside = node.bounds.squared_span(position) <= sure;
                let is_decided = is_inside || node.bounds.squared_gap(&Bounds::at(position)) > possible;
                if !is_decided && index < self.nodes.len() / 2 {
                    index *= 2;
                    continue;
                }
                visit(span, is_decided.then_some(is_inside));
            }
            // On to the next node on the right, at the lowest level that has one.
            index = (index + 1) >> (index + 1).trailing_zeros();
            if index == 1 {
                return;
            }
        }
    }

    /// The entries and the bounds of the leaf that holds the entry at `origin`.
    pub fn leaf(&self, origin: usize) -> (Range<usize>, &Bounds<D>) {
        let node = &self.nodes[self.leaves[origin] as usize];
        (node.start as usize..node.end as usize, &node.bounds)
    }

    /// Gives `visit` the entries of each leaf that comes within the squared `limit` of `bounds`, which
    /// lie around the entry at `origin`. It answers with the limit from then on.
    #[inline(always)]
    pub fn search(
        &self,
        origin: usize,
        bounds: &Bounds<D>,
        mut limit: f64,
        mut visit: impl FnMut(&[KdEntry<D, Item>]) -> f64,
    ) {
        let first_leaf = self.nodes.len() / 2;
        let mut ancestor = self.leaves[origin] as usize;
        // The nodes still to be opened, with the nearest last. There is at most one for each level.
        let mut pending = [0_u32; 32];
        let mut count = 0;
        let mut index = ancestor;
        loop {
            let node = &self.nodes[index];
            if node.bounds.squared_gap(bounds) <= limit {
                if index < first_leaf {
                    let gaps =
                        [2 * index, 2 * index + 1].map(|child| self.nodes[child].bounds.squared_gap(bounds));
                    index = 2 * index + usize::from(gaps[1] < gaps[0]);
                    pending[count] = index as u32 ^ 1;
                    count += usize::from(gaps[0] <= limit && gaps[1] <= limit);
                    continue;
                }
                limit = visit(&self.entries[node.start as usize..node.end as usize]);
            }
            if count > 0 {
                count -= 1;
                index = pending[count] as usize;
            } else if ancestor > 1 {
                index = ancestor ^ 1;
                ancestor /= 2;
            } else {
                return;
            }
        }
    }
}
