use rstar::primitives::GeomWithData;
use rstar::{ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeParams};

use super::surface::Surface;
use crate::graph::{Builder, Graph};
use crate::{Error, Result, Run, memory};

/// A distance may exceed a band by this share, so that one computed elsewhere includes its pair.
const BAND_TOLERANCE: f64 = 1e-12;
/// Rows longer than this take long enough to check for an interrupt after each.
const LONG_ROW: usize = 100;
const BLOCK_SITES: usize = 512;

/// Which points are neighbours.
#[derive(Clone, Copy, Debug)]
pub enum Reach {
    /// The nearest k. Of points equally far, the earlier ones win.
    Nearest(usize),
    /// All at this distance or less.
    Within(f64),
}

/// What a link is given as its weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkValue {
    /// 1.
    One,
    /// Its length.
    Distance,
}

/// The points that share one position. Pooling them keeps a crowd of repeats from being searched
/// once for each of its members.
struct Site<'a> {
    coordinates: [f64; 3],
    members: &'a [u32],
}

struct Nodes;

impl RTreeParams for Nodes {
    const MIN_SIZE: usize = 2;
    const MAX_SIZE: usize = 9;
    const REINSERTION_COUNT: usize = 1;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

type Entry<const D: usize> = GeomWithData<[f64; D], u32>;

/// Links the `units` points whose `coordinates` are laid column after column.
pub fn link(
    run: &Run,
    coordinates: &[f64],
    units: usize,
    surface: Surface,
    reach: Reach,
    value: LinkValue,
) -> Result<Graph<'static>> {
    // Adding 0 turns -0 into 0, so that equal positions sort together.
    let point = |unit: u32| {
        [0, 1, 2].map(|axis| coordinates.get(axis * units + unit as usize).map_or(0.0, |value| value + 0.0))
    };
    for unit in 0..units {
        let [x, y, z] = point(unit as u32);
        if ![x, y, z].iter().all(|value| value.abs() < 1e150) {
            return Err(Error::CoordinatesNotFinite { unit });
        }
        if surface != Surface::Flat && (x.abs() > 360.0 || y.abs() > 90.0) {
            return Err(Error::NotLongitudeLatitude { unit });
        }
    }
    let mut keyed: Vec<([u64; 3], u32)> =
        (0..units as u32).map(|unit| (point(unit).map(f64::to_bits), unit)).collect();
    keyed.sort_unstable();
    let order: Vec<u32> = keyed.into_iter().map(|(_, unit)| unit).collect();
    let sites = order
        .chunk_by(|&a, &b| point(a) == point(b))
        .map(|members| Site { coordinates: point(members[0]), members });
    let search = Search { sites: sites.collect(), units, surface, reach, value };
    if surface == Surface::Flat && coordinates.len() <= 2 * units {
        search.all::<2>(run)
    } else {
        search.all::<3>(run)
    }
}

struct Search<'a> {
    sites: Vec<Site<'a>>,
    units: usize,
    surface: Surface,
    reach: Reach,
    value: LinkValue,
}

/// The `(squared distance, point)` pairs found so far, and how far it is still worth looking.
struct Found {
    points: Vec<(f64, u32)>,
    limit: f64,
}

impl Search<'_> {
    fn all<const D: usize>(&self, run: &Run) -> Result<Graph<'static>> {
        let entry = |(site, index): (&Site, u32)| {
            let position = self.surface.embed(site.coordinates);
            Entry::<D>::new(std::array::from_fn(|axis| position[axis]), index)
        };
        let entries: Vec<_> = self.sites.iter().zip(0..).map(entry).collect();
        let tree = run.detached(20.0 * entries.len() as f64, move || {
            RTree::<_, Nodes>::bulk_load_with_params(entries)
        })?;
        // In the tree's own order, each search finds the last one's nodes in cache.
        let origins: Vec<&Entry<D>> = tree.iter().collect();
        let scratch = || Found { points: Vec::new(), limit: 0.0 };
        self.require_memory(run, tree.root(), &origins, &mut scratch())?;
        let blocks = run.blocks(
            origins.len().div_ceil(BLOCK_SITES),
            500.0 * self.units as f64,
            scratch,
            |found, block| {
                let mut links = Links::default();
                for origin in origins[block * BLOCK_SITES..].iter().take(BLOCK_SITES) {
                    self.around(tree.root(), origin, found);
                    self.add_links(
                        run,
                        self.sites[origin.data as usize].members,
                        &mut found.points,
                        &mut links,
                    )?;
                }
                Ok(links)
            },
        )?;
        let mut all = Links::default();
        for links in blocks {
            all.from.extend(links.from);
            all.to.extend(links.to);
            all.lengths.extend(links.lengths);
        }
        Ok(Builder::from_links(self.units, &all.from, &all.to, &all.lengths)?.graph)
    }

    /// Estimates the links from every 64th site and every large crowd, before any is stored.
    fn require_memory<const D: usize>(
        &self,
        run: &Run,
        root: &ParentNode<Entry<D>>,
        origins: &[&Entry<D>],
        found: &mut Found,
    ) -> Result<()> {
        const EVERY: usize = 64;
        let require = |links: f64| memory::require(48.0 * links, "So many links");
        if let Reach::Nearest(k) = self.reach {
            return require(k as f64 * self.units as f64);
        }
        let mut links = 0.0;
        for (index, origin) in origins.iter().enumerate() {
            let crowd = self.sites[origin.data as usize].members.len();
            if crowd >= EVERY || index % EVERY == 0 {
                self.around(root, origin, found);
                links += (found.points.len() * crowd * if crowd >= EVERY { 1 } else { EVERY }) as f64;
                require(links).and(run.check())?;
            }
        }
        Ok(())
    }

    fn around<const D: usize>(&self, root: &ParentNode<Entry<D>>, origin: &Entry<D>, found: &mut Found) {
        found.points.clear();
        found.limit = match self.reach {
            Reach::Within(distance) => (distance * (1.0 + BAND_TOLERANCE)).powi(2),
            Reach::Nearest(_) => f64::INFINITY,
        };
        self.visit(root, origin, found);
    }

    /// Depth first, nearest child first. The library's own iterator has no rule for ties.
    fn visit<const D: usize>(&self, node: &ParentNode<Entry<D>>, origin: &Entry<D>, found: &mut Found) {
        // Rounding in the positions must not hide a point that is exactly at the limit.
        let slack = if self.surface == Surface::Flat { 0.0 } else { 1e-6 };
        let is_in_reach = |gap: f64, found: &Found| gap <= found.limit + slack;
        let mut nearer = None;
        for (index, child) in node.children().iter().enumerate() {
            match child {
                RTreeNode::Leaf(entry) => {
                    let gap = entry.geom().iter().zip(origin.geom()).map(|(a, b)| (a - b) * (a - b)).sum();
                    if is_in_reach(gap, found) {
                        self.consider(origin.data, entry.data, gap, found);
                    }
                }
                RTreeNode::Parent(parent) => {
                    let gap = parent.envelope().distance_2(origin.geom());
                    if nearer.is_none_or(|(least, _, _)| gap < least) {
                        nearer = Some((gap, index, parent));
                    }
                }
            }
        }
        let Some((_, first, parent)) = nearer.filter(|nearest| is_in_reach(nearest.0, found)) else {
            return;
        };
        self.visit(parent, origin, found);
        for (index, child) in node.children().iter().enumerate() {
            if let RTreeNode::Parent(parent) = child
                && index != first
                && is_in_reach(parent.envelope().distance_2(origin.geom()), found)
            {
                self.visit(parent, origin, found);
            }
        }
    }

    fn consider(&self, origin: u32, site: u32, gap: f64, found: &mut Found) {
        let origin = &self.sites[origin as usize];
        let site = &self.sites[site as usize];
        let square = if self.surface == Surface::Flat {
            gap
        } else {
            self.surface.squared_arc(origin.coordinates, site.coordinates)
        };
        let Reach::Nearest(k) = self.reach else {
            found.points.extend(
                site.members.iter().filter(|_| square <= found.limit).map(|&member| (square, member)),
            );
            return;
        };
        // One more than k, since a point finds itself.
        for &member in site.members.iter().take(k + 1) {
            found
                .points
                .insert(found.points.partition_point(|&other| other < (square, member)), (square, member));
            found.points.truncate(k + 1);
        }
        found.limit = found.points.get(k).map_or(f64::INFINITY, |farthest| farthest.0);
    }

    fn add_links(
        &self,
        run: &Run,
        members: &[u32],
        points: &mut [(f64, u32)],
        links: &mut Links,
    ) -> Result<()> {
        // A member that a crowd of earlier repeats kept out of the list drops the farthest instead.
        let farthest = points.last().map(|point| point.1).filter(|_| matches!(self.reach, Reach::Nearest(_)));
        points.sort_unstable_by_key(|point| point.1);
        for &member in members {
            let is_listed = points.binary_search_by_key(&member, |point| point.1).is_ok();
            for &(square, other) in
                points.iter().filter(|point| Some(point.1) != if is_listed { Some(member) } else { farthest })
            {
                links.from.push(member);
                links.to.push(other);
                links.lengths.extend((self.value == LinkValue::Distance).then(|| square.sqrt()));
            }
        }
        if points.len() > LONG_ROW { run.check() } else { Ok(()) }
    }
}

#[derive(Default)]
struct Links {
    from: Vec<u32>,
    to: Vec<u32>,
    lengths: Vec<f64>,
}
