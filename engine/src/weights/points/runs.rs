//! The points within a distance of each point, as runs in an order that keeps near points together.
//!
//! A disc that holds m points takes only about √m runs.

use super::coordinates::Location;
use super::search::Locations;
use super::{Points, Surface};
use crate::weights::bounds::squared_line;
use crate::{Result, Run};

/// What becomes of points that lie at a distance, up to rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// They are within it.
    Included,
    /// They are not.
    Excluded,
}

/// Points in such an order. An `origin` counts them in that order.
pub struct Runs<'a> {
    tree: Locations<'a, 3>,
    surface: Surface,
}

impl<'a> Runs<'a> {
    /// Orders the `points`, given their [`units`](Points::in_order).
    pub fn new(run: &Run, points: &Points, units: &'a [u32]) -> Result<Self> {
        let location = |members: &'a [u32]| Location { coordinates: points.position(members[0]), members };
        let tree = Locations::in_fine_order(run, units.chunks(1).map(location).collect(), points.surface)?;
        Ok(Self { tree, surface: points.surface })
    }

    /// The unit at each place in the order.
    pub fn units(&self) -> impl Iterator<Item = usize> {
        self.tree.locations.iter().map(|location| location.members[0] as usize)
    }

    /// Appends the start and the end of each run of later points within `distance` of `origin`.
    pub fn later_within(&self, origin: usize, distance: f64, boundary: Boundary, edges: &mut Vec<u32>) {
        let Self { tree, surface } = self;
        let widened = tree.up_to_rounding(origin, distance);
        let reach = if boundary == Boundary::Included { widened } else { distance - (widened - distance) };
        if boundary == Boundary::Excluded && reach <= 0.0 {
            return;
        }
        let [sure, possible] = surface.lines_for(reach).map(|line| line * line);
        let entries = &tree.kd_tree.entries;
        let position = entries[origin].position;
        let is_near = |other: usize| {
            let coordinates = |location: usize| tree.locations[location].coordinates;
            surface.squared_arc(coordinates(origin), coordinates(other)) <= reach * reach
        };
        // An odd number of edges means that a run is open.
        tree.kd_tree.sweep(origin + 1, position, [sure, possible], |span, verdict| {
            let mut count = edges.len();
            match verdict {
                Some(is_inside) if is_inside == (count % 2 == 1) => {}
                Some(_) => edges.push(span.start as u32),
                None => {
                    edges.resize(count + span.len(), 0);
                    for (other, entry) in span.clone().zip(&entries[span]) {
                        let line = squared_line(&position, &entry.position);
                        let is_doubtful = (line > sure) & (line <= possible);
                        let is_inside = if is_doubtful { is_near(other) } else { line <= sure };
                        edges[count] = other as u32;
                        count += (count ^ usize::from(is_inside)) & 1;
                    }
                    edges.truncate(count);
                }
            }
        });
        if edges.len() % 2 == 1 {
            edges.push(entries.len() as u32);
        }
    }
}
