//! From outlines to links.

use super::contacts::Contacts;
use super::{Outlines, edges, vertices};
use crate::runtime::memory;
use crate::weights::Graph;
use crate::{Result, Run};

/// What a vertex costs while it is sorted and matched.
const BYTES_PER_VERTEX: f64 = 64.0;

/// Where outlines can meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meeting {
    /// At a vertex of both.
    Vertices,
    /// Also where a vertex of one lies on an edge of the other.
    Edges,
}

/// When two units are neighbours.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// The points at which they must meet: one for queen and two for rook.
    pub contacts: usize,
    /// Points this far apart count as one.
    pub snap: f64,
    /// What counts as meeting.
    pub meeting: Meeting,
}

/// The links among polygons.
#[derive(Debug)]
pub struct Touching {
    /// Weight 1 for each link, both ways.
    pub graph: Graph<'static>,
    /// The islands that [`Meeting::Edges`] would link.
    pub false_islands: Vec<usize>,
}

/// Links the `units` whose `outlines` meet.
pub fn link(run: &Run, outlines: &Outlines, units: usize, rule: Rule) -> Result<Touching> {
    memory::room(160.0 * units as f64)?;
    memory::require(BYTES_PER_VERTEX * outlines.points.len() as f64, "So many vertices")?;
    let mut contacts = Contacts::default();
    vertices::find(run, outlines, rule.snap, &mut contacts)?;
    if rule.meeting == Meeting::Edges {
        edges::find(run, outlines, &outlines.rings.iter().collect::<Vec<_>>(), rule.snap, &mut contacts)?;
    }
    let graph = contacts.linked(units, rule.contacts)?;
    let mut false_islands = Vec::new();
    if rule.meeting == Meeting::Vertices && graph.islands().next().is_some() {
        let is_island = |unit: u32| graph.neighbours(unit as usize).is_empty();
        contacts.pairs.retain(|pair| pair.iter().any(|&unit| is_island(unit)));
        edges::find(
            run,
            outlines,
            &edges::rings_around(outlines, is_island, rule.snap),
            rule.snap,
            &mut contacts,
        )?;
        let mended = contacts.linked(units, rule.contacts)?;
        false_islands.extend(graph.islands().filter(|&unit| !mended.neighbours(unit).is_empty()));
    }
    Ok(Touching { graph, false_islands })
}
