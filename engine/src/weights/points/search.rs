//! Searches the locations of one group.

use std::ops::Range;

use super::Surface;
use super::coordinates::Location;
use super::method::SearchMethod;
use super::nearby::{Nearby, Neighbour};
use crate::weights::bounds::{Bounds, squared_line};
use crate::weights::kd_tree::{KdEntry, KdTree};
use crate::{Result, Run};

/// A distance may exceed a band by this share, so that one computed elsewhere includes its pair.
const BAND_TOLERANCE: f64 = 1e-12;
/// A search for the nearest first tries the recent reach, with room for so many standard deviations
/// of the number of points in it.
const GUESS_DEVIATIONS: f64 = 2.5;
/// If that fails, it tries this many times as much.
const SECOND_GUESS: f64 = 2.0;

/// What one search for the nearest leaves for the next. It affects only the speed.
pub(super) struct Recent<const D: usize> {
    method: SearchMethod,
    /// How far recent searches went, squared.
    reach: f64,
    /// The entries of the leaf whose surroundings were gathered.
    leaf: Range<usize>,
    around_leaf: Nearby<D>,
    around_point: Nearby<D>,
}

impl<const D: usize> Recent<D> {
    pub fn new(method: SearchMethod) -> Self {
        Self { method, reach: 0.0, leaf: 0..0, around_leaf: Nearby::new(), around_point: Nearby::new() }
    }
}

/// What a search needs of a location without looking it up.
#[derive(Clone, Copy)]
pub(super) struct Label {
    location: u32,
    first_member: u32,
}

/// The locations in `D` dimensions. A search starts from an `origin`, which counts them in the tree's order.
pub(super) struct Locations<'a, const D: usize> {
    pub locations: Vec<Location<'a>>,
    surface: Surface,
    /// Whether a straight line is the distance, and each location has one member.
    pub is_plain: bool,
    pub kd_tree: KdTree<D, Label>,
}

impl<'a, const D: usize> Locations<'a, D> {
    pub fn new(run: &Run, locations: Vec<Location<'a>>, surface: Surface) -> Result<Self> {
        let entry = |(location, index): (&Location, u32)| {
            let position = surface.embed(location.coordinates);
            let item = Label { location: index, first_member: location.members[0] };
            KdEntry { position: std::array::from_fn(|axis| position[axis]), item }
        };
        let kd_tree = KdTree::new(locations.iter().zip(0..).map(entry).collect(), || run.check())?;
        let is_plain =
            surface == Surface::Flat && locations.iter().all(|location| location.members.len() == 1);
        let mut tree = Self { locations, surface, is_plain, kd_tree };
        tree.follow_entries();
        Ok(tree)
    }

    /// As [`new`](Self::new), with near locations together even within a leaf.
    pub fn in_fine_order(run: &Run, locations: Vec<Location<'a>>, surface: Surface) -> Result<Self> {
        let mut tree = Self::new(run, locations, surface)?;
        tree.kd_tree.order_leaves();
        tree.follow_entries();
        Ok(tree)
    }

    /// Puts the locations in the order of the entries.
    fn follow_entries(&mut self) {
        let in_order = |(entry, index): (&mut KdEntry<D, Label>, u32)| {
            self.locations[std::mem::replace(&mut entry.item.location, index) as usize]
        };
        self.locations = self.kd_tree.entries.iter_mut().zip(0..).map(in_order).collect();
    }

    /// The points at `origin`.
    pub fn members(&self, origin: usize) -> &[u32] {
        match self.locations[origin].members {
            // This copy is in cache already.
            [_] => std::slice::from_ref(&self.kd_tree.entries[origin].item.first_member),
            members => members,
        }
    }

    /// The greatest distance from `origin` that cannot be told from `distance`.
    pub fn up_to_rounding(&self, origin: usize, distance: f64) -> f64 {
        distance * (1.0 + BAND_TOLERANCE) + 2.0 * self.surface.rounding(self.locations[origin].coordinates)
    }

    /// Fills `found` with the `count` points nearest to `origin`, its own among them, in order.
    pub fn nearest(&self, origin: usize, count: usize, recent: &mut Recent<D>, found: &mut Vec<Neighbour>) {
        if !(recent.method == SearchMethod::Gathered && self.nearest_nearby(origin, count, recent, found)) {
            self.nearest_anywhere(origin, count, found);
        }
        // The clamp lets the reach follow a sudden change in density.
        let reach = found.last().map_or(0.0, |point| point.squared_distance);
        recent.reach = (0.8 * recent.reach + 0.2 * reach).clamp(0.25 * reach, 4.0 * reach);
    }

    fn nearest_nearby(
        &self,
        origin: usize,
        count: usize,
        recent: &mut Recent<D>,
        found: &mut Vec<Neighbour>,
    ) -> bool {
        let position = self.kd_tree.entries[origin].position;
        let gather = |nearby: &mut Nearby<D>, bounds: &Bounds<D>, reach: f64| {
            nearby.start(reach);
            self.kd_tree.search(origin, bounds, reach, |leaf| {
                let has_room =
                    nearby.gather(bounds, leaf.iter().map(|entry| (entry.position, entry.item.first_member)));
                if has_room { reach } else { -1.0 }
            });
        };
        let guess = || recent.reach * (1.0 + GUESS_DEVIATIONS / (count as f64).sqrt());
        if !recent.leaf.contains(&origin) {
            let (leaf, bounds) = self.kd_tree.leaf(origin);
            gather(&mut recent.around_leaf, bounds, guess());
            recent.leaf = leaf;
        }
        recent.around_leaf.nearest(position, count, found) || {
            gather(&mut recent.around_point, &Bounds::at(position), SECOND_GUESS * guess());
            recent.around_point.nearest(position, count, found)
        }
    }

    fn nearest_anywhere(&self, origin: usize, count: usize, found: &mut Vec<Neighbour>) {
        found.clear();
        // Rounding in the positions on a globe must not hide a point that is exactly at the limit.
        let slack = if self.surface == Surface::Flat { 0.0 } else { self.up_to_rounding(origin, 0.0) };
        self.for_sites(origin, f64::INFINITY, |location, squared_distance| {
            for &unit in location.members.iter().take(count) {
                Neighbour { squared_distance, unit }.join(found, count);
            }
            let limit = found.get(count - 1)?.squared_distance;
            Some(if slack == 0.0 { limit } else { (limit.sqrt() + slack).powi(2) })
        });
    }

    /// Fills `found` with the points at most `distance` from `origin` up to rounding, its own among them.
    pub fn within(&self, origin: usize, distance: f64, found: &mut Vec<Neighbour>) {
        found.clear();
        let own_rounding = self.surface.rounding(self.locations[origin].coordinates);
        let limit = self.up_to_rounding(origin, self.up_to_rounding(origin, distance)).powi(2);
        self.for_sites(origin, limit, |location, squared_distance| {
            // Both ends count alike, so that links come out mutual.
            let reach = distance * (1.0 + BAND_TOLERANCE)
                + (own_rounding + self.surface.rounding(location.coordinates));
            if squared_distance <= reach * reach {
                found.extend(location.members.iter().map(|&unit| Neighbour { squared_distance, unit }));
            }
            None
        });
    }

    /// Gives `visit` each location whose straight line from `origin` is within the squared `limit`, with
    /// its squared distance. It may answer with a smaller limit.
    fn for_sites(&self, origin: usize, mut limit: f64, mut visit: impl FnMut(&Location, f64) -> Option<f64>) {
        let position = self.kd_tree.entries[origin].position;
        self.kd_tree.search(origin, &Bounds::at(position), limit, |leaf| {
            for entry in leaf {
                let line = squared_line(&position, &entry.position);
                if line <= limit {
                    let location = &self.locations[entry.item.location as usize];
                    let squared_distance = match self.surface {
                        Surface::Flat => line,
                        globe => globe.squared_arc(self.locations[origin].coordinates, location.coordinates),
                    };
                    limit = visit(location, squared_distance).unwrap_or(limit);
                }
            }
            limit
        });
    }
}
