//! Weights from polygons. A polygon is a list of matrices: its outer ring, and then its holes. A unit is a
//! polygon, or lists of them nested in any way.

use extendr_api::prelude::*;
use moranspec_engine::weights::polygons::{self, Adjacency, Meeting, Outlines, RingKind, Rule, Snap};

use crate::choices::choose;
use crate::elements::{Element, Elements};
use crate::failure::{Failure, Fallible, Kind, answer};
use crate::fields::Fields;
use crate::settings::RunSettings;
use crate::values::{positions, record, stored_rows};

/// R flattens collections, so a ring in a polygon in a multipolygon in a collection lies no deeper.
const DEEPEST: usize = 4;

fn not_polygon(unit: usize) -> Failure {
    Failure::at(Kind::Argument, "The geometry of {} is not a polygon.", unit)
}

fn add_rings(outlines: &mut Outlines, unit: usize, parts: &Elements, depth: usize) -> Fallible<()> {
    for part in 0..parts.count() {
        let rows = parts.rows(part);
        let kind = if part == 0 { RingKind::Outer } else { RingKind::Hole };
        match parts.get(part) {
            Element::List(inner) if depth < DEEPEST => add_rings(outlines, unit, &inner, depth + 1)?,
            Element::Doubles(numbers) if numbers.len() >= 2 * rows => {
                outlines.add_ring(unit, kind, (0..rows).map(|row| [numbers[row], numbers[rows + row]]))?
            }
            Element::Integers(numbers) if numbers.len() >= 2 * rows => {
                let real = |number: i32| if number == i32::MIN { f64::NAN } else { number.into() };
                let point = |row: usize| [numbers[row], numbers[rows + row]].map(real);
                outlines.add_ring(unit, kind, (0..rows).map(point))?
            }
            _ => return Err(not_polygon(unit)),
        }
    }
    Ok(())
}

/// `system` says what a `full_circle` measures, if the coordinates are angles.
fn read(polygons: &Robj, system: &Fields) -> Fallible<Outlines> {
    let polygons = Elements::of(polygons).ok_or_else(|| not_polygon(0))?;
    let mut outlines = Outlines::new(polygons.count());
    for unit in 0..polygons.count() {
        match polygons.get(unit) {
            Element::List(parts) => add_rings(&mut outlines, unit, &parts, 1)?,
            Element::Doubles([]) => {}
            _ => return Err(not_polygon(unit)),
        }
    }
    if let Some(full_circle) = system.number("full_circle")? {
        outlines.set_full_circle(full_circle);
    }
    Ok(outlines)
}

/// The `rule` has the `type` of neighbours, the flag `edges`, and a `snap` or else a `default_snap`.
#[extendr]
fn link_polygons(polygons: Robj, system: Fields, rule: Fields, run: RunSettings) -> Robj {
    answer(|| {
        let outlines = read(&polygons, &system)?;
        let default_snap = Snap::AtMost(rule.number("default_snap")?.unwrap_or(0.0));
        let rule = Rule {
            adjacency: choose(rule.text("type")?, &[("queen", Adjacency::Queen), ("rook", Adjacency::Rook)])?,
            snap: rule.number("snap")?.map_or(default_snap, Snap::Exactly),
            meeting: if rule.flag("edges") { Meeting::Anywhere } else { Meeting::AtVertices },
        };
        let graph = polygons::link(&run.start(), &outlines, rule)?;
        Ok(record!(rows = stored_rows(&graph), empty = positions(outlines.empty_units())))
    })
}

/// Links `from` each of the `islands`, which count from 0, `to` its nearest polygon.
#[extendr]
fn nearest_polygons(polygons: Robj, system: Fields, islands: &[i32], run: RunSettings) -> Robj {
    answer(|| {
        let islands: Vec<usize> = islands.iter().map(|&unit| unit as usize).collect();
        let pairs = polygons::nearest_units(&run.start(), &read(&polygons, &system)?, &islands)?;
        let ends = |end: usize| positions(pairs.iter().map(|pair| pair[end] as usize));
        Ok(record!(from = ends(0), to = ends(1)))
    })
}

extendr_module! {
    mod polygons;
    fn link_polygons;
    fn nearest_polygons;
}
