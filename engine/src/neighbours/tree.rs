//! Searches the sites of one group.

use rstar::primitives::GeomWithData;
use rstar::{ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeParams};

use super::points::Site;
use super::surface::Surface;
use crate::{Result, Run};

/// A distance may exceed a band by this share, so that one computed elsewhere includes its pair.
const BAND_TOLERANCE: f64 = 1e-12;

struct Nodes;

impl RTreeParams for Nodes {
    const MIN_SIZE: usize = 2;
    const MAX_SIZE: usize = 9;
    const REINSERTION_COUNT: usize = 1;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

/// A position in space, and the number of its site.
pub(super) type Entry<const D: usize> = GeomWithData<[f64; D], u32>;

/// A point that a search found. Ordering them puts the nearest first, and then the earliest.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Neighbour {
    pub squared_distance: f64,
    pub unit: u32,
}

/// The sites in `D` dimensions.
pub(super) struct Tree<'a, const D: usize> {
    pub sites: Vec<Site<'a>>,
    surface: Surface,
    tree: RTree<Entry<D>, Nodes>,
}

/// One search from one site.
struct Search<'s, const D: usize, Visit> {
    origin: &'s Entry<D>,
    /// No site beyond this squared straight line can matter.
    limit: f64,
    /// Takes a site and its squared distance, and may answer with a smaller limit.
    visit: Visit,
}

impl<'a, const D: usize> Tree<'a, D> {
    pub fn new(run: &Run, sites: Vec<Site<'a>>, surface: Surface) -> Result<Self> {
        let entry = |(site, index): (&Site, u32)| {
            let position = surface.embed(site.coordinates);
            Entry::<D>::new(std::array::from_fn(|axis| position[axis]), index)
        };
        let entries: Vec<_> = sites.iter().zip(0..).map(entry).collect();
        let tree =
            run.detached(20.0 * entries.len() as f64, move || RTree::bulk_load_with_params(entries))?;
        Ok(Self { sites, surface, tree })
    }

    /// Every site. In this order, each search finds the last one's nodes in cache.
    pub fn origins(&self) -> Vec<&Entry<D>> {
        self.tree.iter().collect()
    }

    pub fn site(&self, entry: &Entry<D>) -> &Site<'a> {
        &self.sites[entry.data as usize]
    }

    /// The greatest distance from `origin` that cannot be told from `distance`.
    pub fn up_to_rounding(&self, origin: &Entry<D>, distance: f64) -> f64 {
        distance * (1.0 + BAND_TOLERANCE) + 2.0 * self.surface.rounding(self.site(origin).coordinates)
    }

    /// Fills `found` with the `count` points nearest to `origin`, its own among them, in order.
    pub fn nearest(&self, origin: &Entry<D>, count: usize, found: &mut Vec<Neighbour>) {
        found.clear();
        // Rounding in the positions on a globe must not hide a point that is exactly at the limit.
        let slack = if self.surface == Surface::Flat { 0.0 } else { self.up_to_rounding(origin, 0.0) };
        let visit = |site: &Site, squared_distance: f64| {
            for &unit in site.members.iter().take(count) {
                let point = Neighbour { squared_distance, unit };
                found.insert(found.partition_point(|other| *other < point), point);
                found.truncate(count);
            }
            let limit = found.get(count - 1)?.squared_distance;
            Some(if slack == 0.0 { limit } else { (limit.sqrt() + slack).powi(2) })
        };
        self.descend(self.tree.root(), &mut Search { origin, limit: f64::INFINITY, visit });
    }

    /// Fills `found` with the points at most `distance` from `origin` up to rounding, its own among them.
    pub fn within(&self, origin: &Entry<D>, distance: f64, found: &mut Vec<Neighbour>) {
        found.clear();
        let own_rounding = self.surface.rounding(self.site(origin).coordinates);
        let visit = |site: &Site, squared_distance: f64| {
            // Both ends count alike, so that links come out mutual.
            let reach =
                distance * (1.0 + BAND_TOLERANCE) + (own_rounding + self.surface.rounding(site.coordinates));
            if squared_distance <= reach * reach {
                found.extend(site.members.iter().map(|&unit| Neighbour { squared_distance, unit }));
            }
            None
        };
        let limit = self.up_to_rounding(origin, self.up_to_rounding(origin, distance)).powi(2);
        self.descend(self.tree.root(), &mut Search { origin, limit, visit });
    }

    /// Depth first, nearest child first. The library's own iterator has no rule for ties.
    fn descend(
        &self,
        node: &ParentNode<Entry<D>>,
        search: &mut Search<D, impl FnMut(&Site, f64) -> Option<f64>>,
    ) {
        let position = search.origin.geom();
        let mut nearest = None;
        for (index, child) in node.children().iter().enumerate() {
            match child {
                RTreeNode::Leaf(entry) => {
                    let gap: f64 = entry.geom().iter().zip(position).map(|(a, b)| (a - b) * (a - b)).sum();
                    if gap <= search.limit {
                        let site = self.site(entry);
                        let squared_distance = match self.surface {
                            Surface::Flat => gap,
                            globe => {
                                globe.squared_arc(self.site(search.origin).coordinates, site.coordinates)
                            }
                        };
                        search.limit = (search.visit)(site, squared_distance).unwrap_or(search.limit);
                    }
                }
                RTreeNode::Parent(parent) => {
                    let gap = parent.envelope().distance_2(position);
                    if nearest.is_none_or(|(least, _, _)| gap < least) {
                        nearest = Some((gap, index, parent));
                    }
                }
            }
        }
        let Some((_, first, parent)) = nearest.filter(|&(gap, _, _)| gap <= search.limit) else {
            return;
        };
        self.descend(parent, search);
        for (index, child) in node.children().iter().enumerate() {
            if let RTreeNode::Parent(parent) = child
                && index != first
                && parent.envelope().distance_2(position) <= search.limit
            {
                self.descend(parent, search);
            }
        }
    }
}
