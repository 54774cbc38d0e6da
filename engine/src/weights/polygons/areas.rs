//! The units whose areas touch or overlap, wherever their vertices lie.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::chain::STOP;
use super::contacts::Contacts;
use super::frame::Frame;
use super::meeting::Comparison;
use super::ring_tree::RingTree;
use super::{Adjacency, Outlines, RingKind};
use crate::runtime::memory;
use crate::{Result, Run};

const BLOCK_RINGS: usize = 256;
/// What a pair of neighbours costs until it is handed over.
const BYTES_PER_PAIR: f64 = 48.0;

type Tree = RingTree<2, 4>;

/// A `ring` that lies in a ring of the `holder`.
#[derive(Clone, Copy)]
struct Nesting {
    ring: u32,
    holder: u32,
    kind: RingKind,
}

#[derive(Default)]
struct Found {
    pairs: Vec<[u32; 2]>,
    nestings: Vec<Nesting>,
}

/// Notes each pair of neighbours once or more.
pub(super) fn find(run: &Run, outlines: &Outlines, adjacency: Adjacency, snap: f64) -> Result<Contacts> {
    let frame = Frame::fitted(outlines);
    let tree = Tree::new(run, outlines, |&point| point, |points| frame.box_of(points))?;
    let count = tree.rings.len();
    let total = AtomicUsize::new(0);
    let search_block = |comparison: &mut Comparison, block: usize| {
        let mut found = Found::default();
        for ring in block * BLOCK_RINGS..count.min((block + 1) * BLOCK_RINGS) {
            let mut outcome = Ok(());
            tree.near_rings(ring, ring + 1, snap * snap, |other| {
                outcome = compare(run, &tree, [ring, other], comparison, &mut found);
                if outcome.is_ok() { snap * snap } else { STOP }
            });
            outcome?;
        }
        let added = found.pairs.len() + found.nestings.len();
        memory::require(BYTES_PER_PAIR * (total.fetch_add(added, Relaxed) + added) as f64, "So many links")?;
        Ok(found)
    };
    let cost = 1000.0 * count as f64;
    let blocks =
        run.blocks(count.div_ceil(BLOCK_RINGS), cost, || Comparison::new(adjacency, snap), search_block)?;

    let mut contacts = Contacts::default();
    blocks.iter().flat_map(|block| &block.pairs).try_for_each(|&[a, b]| contacts.add(a, b))?;
    let mut nestings: Vec<Nesting> = blocks.iter().flat_map(|block| &block.nestings).copied().collect();
    nestings.sort_unstable_by_key(|nesting| (nesting.ring, nesting.holder));
    for same in nestings.chunk_by(|a, b| (a.ring, a.holder) == (b.ring, b.holder)) {
        // A ring lies on a unit if more of its outer rings than of its holes are around it.
        if 2 * same.iter().filter(|nesting| nesting.kind == RingKind::Outer).count() > same.len() {
            contacts.add(tree.rings[same[0].ring as usize].unit, same[0].holder)?;
        }
    }
    Ok(contacts)
}

fn compare(
    run: &Run,
    tree: &Tree,
    pair: [usize; 2],
    comparison: &mut Comparison,
    found: &mut Found,
) -> Result<()> {
    let chains = pair.map(|ring| tree.chain(ring));
    if comparison.lines_meet(run, &chains[0], &chains[1])? {
        found.pairs.push(pair.map(|ring| tree.rings[ring].unit));
        return Ok(());
    }
    for side in [0, 1] {
        let other = &tree.rings[pair[1 - side]];
        if comparison.lies_in(side, &chains[side], &chains[1 - side], other.kind) {
            found.nestings.push(Nesting { ring: pair[side] as u32, holder: other.unit, kind: other.kind });
        }
    }
    Ok(())
}
