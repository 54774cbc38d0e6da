//! Weights from polygons, each a list of rings or a list of such lists. A ring is a matrix.

use extendr_api::prelude::*;
use moranspec_engine::weights::polygons::{self, Meeting, Outlines, Rule};

use crate::choices::choose;
use crate::elements::{Element, Elements};
use crate::failure::{Failure, Fallible, Kind, answer};
use crate::settings::RunSettings;
use crate::values::{positions, record, stored_rows};

/// A ring in a polygon in a multipolygon in a collection lies no deeper.
const DEEPEST: usize = 4;

fn not_polygon(unit: usize) -> Failure {
    Failure::at(Kind::Argument, "The geometry of {} is not a polygon.", unit)
}

fn add_rings(outlines: &mut Outlines, unit: usize, parts: &Elements, depth: usize) -> Fallible<()> {
    for part in 0..parts.count() {
        let rows = parts.rows(part);
        match parts.get(part) {
            Element::List(inner) if depth < DEEPEST => add_rings(outlines, unit, &inner, depth + 1)?,
            Element::Doubles(numbers) if numbers.len() >= 2 * rows => {
                outlines.add_ring(unit, (0..rows).map(|row| [numbers[row], numbers[rows + row]]))?
            }
            Element::Integers(numbers) if numbers.len() >= 2 * rows => {
                let real = |number: i32| if number == i32::MIN { f64::NAN } else { number.into() };
                outlines.add_ring(unit, (0..rows).map(|row| [numbers[row], numbers[rows + row]].map(real)))?
            }
            _ => return Err(not_polygon(unit)),
        }
    }
    Ok(())
}

#[extendr]
fn link_polygons(polygons: Robj, contiguity: &str, snap: f64, edges: bool, run: RunSettings) -> Robj {
    answer(|| {
        let polygons = Elements::of(&polygons).ok_or_else(|| not_polygon(0))?;
        let mut outlines = Outlines::default();
        for unit in 0..polygons.count() {
            match polygons.get(unit) {
                Element::List(parts) => add_rings(&mut outlines, unit, &parts, 1)?,
                Element::Doubles([]) => {}
                _ => return Err(not_polygon(unit)),
            }
        }
        let contacts = choose(contiguity, &[("queen", 1), ("rook", 2)])?;
        let meeting = if edges { Meeting::Edges } else { Meeting::Vertices };
        let found =
            polygons::link(&run.start(), &outlines, polygons.count(), Rule { contacts, snap, meeting })?;
        Ok(record!(
            rows = stored_rows(&found.graph),
            false_islands = positions(found.false_islands.into_iter())
        ))
    })
}

extendr_module! {
    mod polygons;
    fn link_polygons;
}
