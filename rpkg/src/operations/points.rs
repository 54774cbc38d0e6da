//! Weights and correlograms from coordinates, which are laid column after column.

use extendr_api::prelude::*;
use moranspec_engine::analyses::correlogram::{DistanceClass, by_distance};
use moranspec_engine::runtime::{Work, memory};
use moranspec_engine::weights::points::{self, Distances, Points, Reach, Surface, TieRule};

use crate::choices::choose;
use crate::failure::{Fallible, answer};
use crate::fields::Fields;
use crate::settings::{RunSettings, TestSettings};
use crate::values::{column, number, numbers, record, stored_rows};

/// What the search needs, beside the links that it finds.
const BYTES_PER_POINT: f64 = 170.0;

/// The `coordinates` of so many `units` on a `surface`, perhaps in `groups`.
fn read(points: &Fields, units: usize) -> Fallible<Points<'_>> {
    memory::room(Work::Light.bytes(units, 0))?;
    memory::require(BYTES_PER_POINT * units as f64, "So many points")?;
    let surfaces = [("flat", Surface::Flat), ("sphere", Surface::Sphere), ("ellipsoid", Surface::Ellipsoid)];
    let surface = choose(points.text("surface")?, &surfaces)?;
    Ok(Points {
        coordinates: points.doubles("coordinates")?,
        units,
        surface,
        groups: points.indices("groups")?,
    })
}

fn link(points: Points, reach: Reach, measures: bool, run: RunSettings) -> Fallible<Robj> {
    let distances = if measures { Distances::Measured } else { Distances::Skipped };
    let found = points::link(&run.start(), points, reach, distances)?;
    Ok(record!(rows = stored_rows(&found.graph), distances = numbers(&found.distances),))
}

#[extendr]
fn link_nearest(
    points: Fields,
    units: usize,
    measures: bool,
    k: usize,
    ties: &str,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let ties = choose(ties, &[("first", TieRule::First), ("share", TieRule::Share)])?;
        link(read(&points, units)?, Reach::Nearest(k, ties), measures, run)
    })
}

#[extendr]
fn link_within(points: Fields, units: usize, measures: bool, distance: f64, run: RunSettings) -> Robj {
    answer(|| link(read(&points, units)?, Reach::Within(distance), measures, run))
}

#[extendr]
fn typical_distance(points: Fields, units: usize) -> Robj {
    answer(|| Ok(number(read(&points, units)?.typical_distance()?)))
}

/// The `replicates` come class after class.
#[extendr]
fn distance_classes(points: Fields, x: &[f64], breaks: &[f64], test: TestSettings, run: RunSettings) -> Robj {
    answer(|| {
        let draws = test.draws()?;
        let seed = test.seed()?;
        let alternative = test.alternative()?;
        let classes =
            by_distance(&run.start(), &read(&points, x.len())?, x, breaks, draws, seed, alternative)?;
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
