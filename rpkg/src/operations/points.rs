//! Weights and correlograms from coordinates, which are laid column after column.

use extendr_api::prelude::*;
use moranspec_engine::analyses::correlogram::{DistanceClass, by_distance};
use moranspec_engine::runtime::memory;
use moranspec_engine::weights::points::{self, Distances, Points, Reach, Surface, TieRule};

use crate::choices::{alternative_named, choose, seed_of};
use crate::failure::{Fallible, answer};
use crate::fields::RunSettings;
use crate::values::{column, number, numbers, positions, record, stored_rows};

/// What the search needs, beside the links that it finds.
const BYTES_PER_POINT: f64 = 220.0;

fn points<'a>(
    coordinates: &'a [f64],
    units: usize,
    surface: &str,
    groups: Option<&'a [i32]>,
) -> Fallible<Points<'a>> {
    memory::room(BYTES_PER_POINT * units as f64)?;
    let surfaces = [("flat", Surface::Flat), ("sphere", Surface::Sphere), ("ellipsoid", Surface::Ellipsoid)];
    let groups = bytemuck::cast_slice(groups.unwrap_or_default());
    Ok(Points { coordinates, units, surface: choose(surface, &surfaces)?, groups })
}

fn link(points: Points, reach: Reach, measures: bool, run: RunSettings) -> Fallible<Robj> {
    let distances = if measures { Distances::Measured } else { Distances::Skipped };
    let found = points::link(&run.start(), points, reach, distances)?;
    Ok(record!(
        rows = stored_rows(&found.graph),
        distances = numbers(&found.distances),
        tied = positions(found.tied.iter().map(|&unit| unit as usize)),
    ))
}

#[extendr]
fn link_nearest(
    coordinates: &[f64],
    units: usize,
    surface: &str,
    groups: Option<&[i32]>,
    measures: bool,
    k: usize,
    ties: &str,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let ties = choose(ties, &[("first", TieRule::First), ("share", TieRule::Share)])?;
        link(points(coordinates, units, surface, groups)?, Reach::Nearest(k, ties), measures, run)
    })
}

#[extendr]
fn link_within(
    coordinates: &[f64],
    units: usize,
    surface: &str,
    groups: Option<&[i32]>,
    measures: bool,
    distance: f64,
    run: RunSettings,
) -> Robj {
    answer(|| link(points(coordinates, units, surface, groups)?, Reach::Within(distance), measures, run))
}

#[extendr]
fn typical_distance(coordinates: &[f64], units: usize, surface: &str) -> Robj {
    answer(|| Ok(number(points(coordinates, units, surface, None)?.typical_distance()?)))
}

/// The `replicates` come class after class.
#[extendr]
fn distance_classes(
    coordinates: &[f64],
    surface: &str,
    x: &[f64],
    breaks: &[f64],
    alternative: &str,
    nsim: usize,
    seed: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let points = points(coordinates, x.len(), surface, None)?;
        let alternative = alternative_named(alternative)?;
        let classes = by_distance(&run.start(), &points, x, breaks, nsim, seed_of(seed), alternative)?;
        let field = |read: fn(&DistanceClass) -> f64| column(&classes, read);
        let replicates: Vec<f64> = classes.iter().flat_map(|class| &class.replicates).copied().collect();
        Ok(record!(
            pairs = field(|class| class.pairs as f64),
            linked = field(|class| class.linked as f64),
            statistic = field(|class| class.statistic),
            p = field(|class| class.p_value),
            replicates = numbers(&replicates),
        ))
    })
}

extendr_module! {
    mod points;
    fn link_nearest;
    fn link_within;
    fn typical_distance;
    fn distance_classes;
}
