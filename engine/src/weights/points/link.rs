//! Turns what the searches find into links.

use super::Points;
use super::method::{SearchMethod, choose};
use super::nearby::Neighbour;
use super::search::{Locations, Recent};
use crate::runtime::{Limit, memory};
use crate::weights::{Graph, MAX_LINKS};
use crate::{Error, Result, Run};

/// Rows longer than this take long enough to check for an interrupt after each.
const LONG_ROW: usize = 100;
const BLOCK_LOCATIONS: usize = 512;
/// Links are found block by block, and then copied into the order of the units.
const COPIES: f64 = 2.0;

/// Which points are neighbours.
#[derive(Clone, Copy, Debug)]
pub enum Reach {
    /// The nearest k, or all the others in a group that has no more.
    Nearest(usize, TieRule),
    /// All at this distance or less.
    Within(f64),
}

/// What becomes of points that are as far as the last of the nearest, up to rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TieRule {
    /// The earlier ones win.
    First,
    /// All are linked, and share the weight that is left.
    Share,
}

/// The links among points.
#[derive(Debug)]
pub struct Linked {
    /// Weight 1 for each link, or its share of a tie.
    pub graph: Graph<'static>,
    /// The length of each link, in the graph's order, if they were asked for.
    pub distances: Vec<f64>,
}

/// Rows in any order, laid end to end.
#[derive(Default)]
struct Links {
    /// The unit of each row, and its length.
    rows: Vec<(u32, u32)>,
    to: Vec<u32>,
    shares: Vec<f64>,
    distances: Vec<f64>,
}

/// What the members of one location link to.
#[derive(Default)]
struct Found {
    /// The location's own members may be among these.
    points: Vec<Neighbour>,
    /// Set if more points than were wanted lie as far as the last.
    tie: Option<Tie>,
}

#[derive(Clone, Copy)]
struct Tie {
    /// Points from this squared distance on are tied.
    from: f64,
    /// The weight of each.
    share: f64,
}

/// Whether the length of each link is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distances {
    /// It is.
    Measured,
    /// It is not.
    Skipped,
}

/// Links the `points`.
pub fn link(run: &Run, points: Points, reach: Reach, distances: Distances) -> Result<Linked> {
    let needs_distances = distances == Distances::Measured;
    let order = points.in_order()?;
    let mut linker = Linker { run, reach, needs_distances, blocks: Vec::new() };
    for locations in points.locations(&order) {
        if points.is_planar() {
            linker.add_group(&Locations::<2>::new(run, locations, points.surface)?)?;
        } else {
            linker.add_group(&Locations::<3>::new(run, locations, points.surface)?)?;
        }
    }
    let blocks = linker.blocks;
    let mut offsets = vec![0; points.units + 1];
    blocks
        .iter()
        .flat_map(|block| &block.rows)
        .for_each(|&(unit, length)| offsets[unit as usize + 1] = length);
    if blocks.iter().map(|block| block.to.len()).sum::<usize>() > MAX_LINKS {
        return Err(Error::TooLarge(Limit::Links { most: MAX_LINKS }));
    }
    (0..points.units).for_each(|unit| offsets[unit + 1] += offsets[unit]);
    let columns = by_unit(&blocks, &offsets, |block| &block.to);
    let distances = by_unit(&blocks, &offsets, |block| &block.distances);
    let mut shares = by_unit(&blocks, &offsets, |block| &block.shares);
    if shares.iter().all(|&share| share == 1.0) {
        shares.clear();
    }
    Ok(Linked { graph: Graph::from_sorted(offsets, columns, shares), distances })
}

/// One `field` of the links, with each row at its offset; empty if the field is.
fn by_unit<T: Copy + Default>(blocks: &[Links], offsets: &[u32], field: impl Fn(&Links) -> &[T]) -> Vec<T> {
    let mut placed = vec![T::default(); blocks.iter().map(|block| field(block).len()).sum()];
    for block in blocks.iter().filter(|block| !field(block).is_empty()) {
        let mut values = field(block).iter();
        for &(unit, length) in &block.rows {
            let row = &mut placed[offsets[unit as usize] as usize..][..length as usize];
            row.iter_mut().zip(&mut values).for_each(|(slot, &value)| *slot = value);
        }
    }
    placed
}

struct Linker<'a> {
    run: &'a Run,
    reach: Reach,
    needs_distances: bool,
    blocks: Vec<Links>,
}

impl Linker<'_> {
    fn add_group<const D: usize>(&mut self, tree: &Locations<D>) -> Result<()> {
        let locations = tree.locations.len();
        let method = match self.reach {
            Reach::Nearest(k, _) => choose(self.run, k + 2, tree.is_plain),
            Reach::Within(_) => SearchMethod::TreeSearch,
        };
        self.require_memory(tree, self.run.methods.using(method))?;
        let link_block = |(found, recent): &mut (Found, Recent<D>), block: usize| {
            let mut links = Links { rows: Vec::with_capacity(BLOCK_LOCATIONS), ..Links::default() };
            for origin in block * BLOCK_LOCATIONS..locations.min((block + 1) * BLOCK_LOCATIONS) {
                self.find(tree, origin, recent, found);
                self.add_links(tree.members(origin), found, &mut links)?;
            }
            links.to.shrink_to_fit();
            links.shares.shrink_to_fit();
            links.distances.shrink_to_fit();
            Ok(links)
        };
        let cost = 500.0 * locations as f64;
        let blocks = self.run.blocks(
            locations.div_ceil(BLOCK_LOCATIONS),
            cost,
            || (Found::default(), Recent::new(method)),
            link_block,
        )?;
        self.blocks.extend(blocks);
        Ok(())
    }

    /// Estimates a group's links from every 64th location and every large set of coincident points, before any is stored.
    fn require_memory<const D: usize>(&self, tree: &Locations<D>, method: SearchMethod) -> Result<()> {
        const EVERY: usize = 64;
        // A link has its neighbour, perhaps a share of a tie, and perhaps its distance.
        let share = if matches!(self.reach, Reach::Nearest(..)) { 8.0 } else { 0.0 };
        let distance = if self.needs_distances { 8.0 } else { 0.0 };
        let require =
            |links: f64| memory::require(COPIES * (4.0 + share + distance) * links, "So many links");
        if let Reach::Nearest(k, ties) = self.reach {
            let units: usize = tree.locations.iter().map(|location| location.members.len()).sum();
            require(k.min(units) as f64 * units as f64)?;
            if ties == TieRule::First {
                return Ok(());
            }
        }
        let mut found = Found::default();
        let mut recent = Recent::new(method);
        let mut links = 0.0;
        let mut next_request = 0.0;
        for origin in 0..tree.locations.len() {
            let coincident = tree.locations[origin].members.len();
            if coincident >= EVERY || origin % EVERY == 0 {
                self.find(tree, origin, &mut recent, &mut found);
                links +=
                    (found.points.len() * coincident * if coincident >= EVERY { 1 } else { EVERY }) as f64;
                self.run.check()?;
                if links > next_request {
                    require(links)?;
                    next_request = 2.0 * links;
                }
            }
        }
        require(links)
    }

    fn find<const D: usize>(
        &self,
        tree: &Locations<D>,
        origin: usize,
        recent: &mut Recent<D>,
        found: &mut Found,
    ) {
        found.tie = None;
        let (k, ties) = match self.reach {
            Reach::Within(distance) => return tree.within(origin, distance, &mut found.points),
            Reach::Nearest(k, ties) => (k, ties),
        };
        // A point finds itself, and one more shows whether there is a tie.
        tree.nearest(origin, k + 2, recent, &mut found.points);
        let Some(next) = found.points.get(k + 1).map(|point| point.squared_distance.sqrt()) else {
            return;
        };
        found.points.truncate(k + 1);
        let last = found.points[k].squared_distance.sqrt();
        let blur = tree.up_to_rounding(origin, last) - last;
        if next > last + blur {
            return;
        }
        let from = (last - blur).max(0.0).powi(2);
        let mut share = 1.0;
        if ties == TieRule::Share {
            tree.within(origin, last, &mut found.points);
            let nearer = found.points.iter().filter(|point| point.squared_distance < from).count();
            // The point itself is among the nearer ones, unless the tie is at its own position.
            let own = usize::from(nearer == 0);
            share = (k + 1 - nearer - own) as f64 / (found.points.len() - nearer - own) as f64;
        }
        found.tie = Some(Tie { from, share });
    }

    fn add_links(&self, members: &[u32], found: &mut Found, links: &mut Links) -> Result<()> {
        let Found { points, tie } = found;
        let length = points.len() - 1;
        let farthest = points[length].unit;
        points.sort_unstable_by_key(|point| point.unit);
        for &member in members {
            // A member that earlier coincident points kept out of the list drops the farthest instead.
            let dropped = if points.iter().any(|point| point.unit == member) { member } else { farthest };
            let row = points.iter().filter(|point| point.unit != dropped);
            links.to.extend(row.clone().map(|point| point.unit));
            if matches!(self.reach, Reach::Nearest(_, TieRule::Share)) {
                let tie = |point: &Neighbour| tie.filter(|tie| point.squared_distance >= tie.from);
                links.shares.extend(row.clone().map(|point| tie(point).map_or(1.0, |tie| tie.share)));
            }
            if self.needs_distances {
                links.distances.extend(row.map(|point| point.squared_distance.sqrt()));
            }
            links.rows.push((member, length as u32));
            if length > LONG_ROW {
                self.run.check()?;
            }
        }
        Ok(())
    }
}
