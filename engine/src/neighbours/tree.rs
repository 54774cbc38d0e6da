//! Searches the sites of one group.

use super::boxes::{Boxes, Entry};
use super::points::Site;
use super::surface::Surface;
use crate::{Result, Run};

/// A distance may exceed a band by this share, so that one computed elsewhere includes its pair.
const BAND_TOLERANCE: f64 = 1e-12;
/// A search for the nearest first tries the recent squared reach times this.
const GUESS_MARGIN: f64 = 1.8;

/// A point that a search found. Ordering them puts the nearest first, and then the earliest.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Neighbour {
    pub squared_distance: f64,
    pub unit: u32,
}

/// What a search needs of a site without looking it up.
#[derive(Clone, Copy)]
struct Label {
    site: u32,
    first_member: u32,
}

/// The sites in `D` dimensions. A search starts from an `origin`, which counts them in the tree's order.
pub(super) struct Tree<'a, const D: usize> {
    pub sites: Vec<Site<'a>>,
    surface: Surface,
    /// Whether a straight line is the distance, and each site has one member.
    is_plain: bool,
    boxes: Boxes<D, Label>,
}

impl<'a, const D: usize> Tree<'a, D> {
    pub fn new(run: &Run, sites: Vec<Site<'a>>, surface: Surface) -> Result<Self> {
        let entry = |(site, index): (&Site, u32)| {
            let position = surface.embed(site.coordinates);
            let item = Label { site: index, first_member: site.members[0] };
            Entry { position: std::array::from_fn(|axis| position[axis]), item }
        };
        let mut boxes = Boxes::new(sites.iter().zip(0..).map(entry).collect(), || run.check())?;
        let in_order = |(entry, index): (&mut Entry<D, Label>, u32)| {
            sites[std::mem::replace(&mut entry.item.site, index) as usize]
        };
        let sites: Vec<Site> = boxes.entries.iter_mut().zip(0..).map(in_order).collect();
        let is_plain = surface == Surface::Flat && sites.iter().all(|site| site.members.len() == 1);
        Ok(Self { sites, surface, is_plain, boxes })
    }

    /// The points at `origin`.
    pub fn members(&self, origin: usize) -> &[u32] {
        match self.sites[origin].members {
            // This copy is in cache already.
            [_] => std::slice::from_ref(&self.boxes.entries[origin].item.first_member),
            members => members,
        }
    }

    /// The greatest distance from `origin` that cannot be told from `distance`.
    pub fn up_to_rounding(&self, origin: usize, distance: f64) -> f64 {
        distance * (1.0 + BAND_TOLERANCE) + 2.0 * self.surface.rounding(self.sites[origin].coordinates)
    }

    /// Fills `found` with the `count` points nearest to `origin`, its own among them, in order.
    /// `reach` follows how far recent searches went, squared, and only affects the speed.
    pub fn nearest(&self, origin: usize, count: usize, reach: &mut f64, found: &mut Vec<Neighbour>) {
        if !(self.is_plain && self.nearest_within(origin, count, GUESS_MARGIN * *reach, found)) {
            self.nearest_anywhere(origin, count, found);
        }
        *reach = found.last().map_or(0.0, |point| 0.5 * (*reach + point.squared_distance));
    }

    fn nearest_anywhere(&self, origin: usize, count: usize, found: &mut Vec<Neighbour>) {
        found.clear();
        // Rounding in the positions on a globe must not hide a point that is exactly at the limit.
        let slack = if self.surface == Surface::Flat { 0.0 } else { self.up_to_rounding(origin, 0.0) };
        self.for_sites(origin, f64::INFINITY, |site, squared_distance| {
            for &unit in site.members.iter().take(count) {
                let point = Neighbour { squared_distance, unit };
                found.insert(found.partition_point(|other| *other < point), point);
                found.truncate(count);
            }
            let limit = found.get(count - 1)?.squared_distance;
            Some(if slack == 0.0 { limit } else { (limit.sqrt() + slack).powi(2) })
        });
    }

    /// As [`nearest`](Self::nearest), unless the squared `reach` holds too few points or too many.
    /// It gathers them and ranks them with no branch on a distance, which is twice as fast.
    fn nearest_within(&self, origin: usize, count: usize, reach: f64, found: &mut Vec<Neighbour>) -> bool {
        const MOST: usize = 64;
        let position = self.boxes.entries[origin].position;
        let mut distances = [f64::INFINITY; MOST];
        let mut units = [0; MOST];
        let mut gathered = 0;
        self.boxes.search(origin, reach, |leaf| {
            for entry in leaf {
                let distance = squared_line(&position, &entry.position);
                distances[gathered % MOST] = distance;
                units[gathered % MOST] = entry.item.first_member;
                gathered += usize::from(distance <= reach);
            }
            if gathered < MOST { reach } else { -1.0 }
        });
        if !(count..MOST).contains(&gathered) {
            return false;
        }
        found.clear();
        found.resize(gathered, Neighbour { squared_distance: f64::NAN, unit: 0 });
        let compared = &distances[..gathered.next_multiple_of(4)];
        for (&squared_distance, &unit) in distances[..gathered].iter().zip(&units) {
            let rank = compared.iter().filter(|&&other| other < squared_distance).count();
            found[rank] = Neighbour { squared_distance, unit };
        }
        // Points that tie get the same rank and leave a gap after it.
        let has_ties = found.iter().take(count + 1).any(|point| point.squared_distance.is_nan());
        found.truncate(count);
        !has_ties
    }

    /// Fills `found` with the points at most `distance` from `origin` up to rounding, its own among them.
    pub fn within(&self, origin: usize, distance: f64, found: &mut Vec<Neighbour>) {
        found.clear();
        let own_rounding = self.surface.rounding(self.sites[origin].coordinates);
        let limit = self.up_to_rounding(origin, self.up_to_rounding(origin, distance)).powi(2);
        self.for_sites(origin, limit, |site, squared_distance| {
            // Both ends count alike, so that links come out mutual.
            let reach =
                distance * (1.0 + BAND_TOLERANCE) + (own_rounding + self.surface.rounding(site.coordinates));
            if squared_distance <= reach * reach {
                found.extend(site.members.iter().map(|&unit| Neighbour { squared_distance, unit }));
            }
            None
        });
    }

    /// Gives `visit` each site whose straight line from `origin` is within the squared `limit`, with
    /// its squared distance. It may answer with a smaller limit.
    fn for_sites(&self, origin: usize, mut limit: f64, mut visit: impl FnMut(&Site, f64) -> Option<f64>) {
        let position = self.boxes.entries[origin].position;
        self.boxes.search(origin, limit, |leaf| {
            for entry in leaf {
                let line = squared_line(&position, &entry.position);
                if line <= limit {
                    let site = &self.sites[entry.item.site as usize];
                    let squared_distance = match self.surface {
                        Surface::Flat => line,
                        globe => globe.squared_arc(self.sites[origin].coordinates, site.coordinates),
                    };
                    limit = visit(site, squared_distance).unwrap_or(limit);
                }
            }
            limit
        });
    }
}

#[inline(always)]
fn squared_line<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}
