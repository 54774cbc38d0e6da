//! Weights from coordinates, which are laid column after column.

use extendr_api::prelude::*;
use moranspec_engine::neighbours::{self, LinkValue, Reach, Surface};

use crate::choices::choose;
use crate::failure::answer;
use crate::fields::RunSettings;
use crate::values::stored_rows;

fn link(
    coordinates: &[f64],
    units: usize,
    surface: &str,
    reach: Reach,
    value: &str,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let surfaces =
            [("flat", Surface::Flat), ("sphere", Surface::Sphere), ("ellipsoid", Surface::Ellipsoid)];
        let surface = choose(surface, &surfaces)?;
        let value = choose(value, &[("one", LinkValue::One), ("distance", LinkValue::Distance)])?;
        Ok(stored_rows(&neighbours::link(&run.start(), coordinates, units, surface, reach, value)?))
    })
}

#[extendr]
fn link_nearest(
    coordinates: &[f64],
    units: usize,
    surface: &str,
    value: &str,
    k: usize,
    run: RunSettings,
) -> Robj {
    link(coordinates, units, surface, Reach::Nearest(k), value, run)
}

#[extendr]
fn link_within(
    coordinates: &[f64],
    units: usize,
    surface: &str,
    value: &str,
    distance: f64,
    run: RunSettings,
) -> Robj {
    link(coordinates, units, surface, Reach::Within(distance), value, run)
}

extendr_module! {
    mod points;
    fn link_nearest;
    fn link_within;
}
