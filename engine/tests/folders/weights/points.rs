use moranspec_core::weights::Weights;
use moranspec_engine::Run;
use moranspec_engine::weights::points::{Distances, Points, Reach, Surface, TieRule, link};

use crate::common::*;

const UNITS: usize = 300;

/// All other points with their distances, the nearest first and then the earliest.
fn by_distance(coordinates: &[f64], unit: usize) -> Vec<(f64, u32)> {
    let squared =
        |other: usize| coordinates.chunks(UNITS).map(|axis| (axis[unit] - axis[other]).powi(2)).sum::<f64>();
    let mut others: Vec<_> = (0..UNITS)
        .filter(|&other| other != unit)
        .map(|other| (squared(other).sqrt(), other as u32))
        .collect();
    others.sort_by(|a, b| a.partial_cmp(b).unwrap());
    others
}

fn sorted(units: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut units: Vec<u32> = units.collect();
    units.sort_unstable();
    units
}

#[test]
fn every_method_finds_the_nearest_that_brute_force_does() {
    // Rounding makes ties, and some points that coincide.
    for (axes, steps) in [(2, 1e9), (3, 1e9), (2, 16.0)] {
        let coordinates: Vec<f64> =
            skewed(1, axes * UNITS).iter().map(|value| (value * steps).round()).collect();
        let points = Points { coordinates: &coordinates, units: UNITS, surface: Surface::Flat, groups: &[] };
        for (method, k) in [("Gathered", 1), ("Gathered", 20), ("TreeSearch", 1), ("TreeSearch", 70)] {
            let found = by_method(method, |run| {
                link(run, points, Reach::Nearest(k, TieRule::First), Distances::Skipped).unwrap()
            });
            for unit in 0..UNITS {
                let nearest = sorted(by_distance(&coordinates, unit)[..k].iter().map(|other| other.1));
                assert_eq!(found.graph.neighbours(unit), nearest, "{method} at {unit}");
            }
        }
    }
}

#[test]
fn a_band_holds_the_points_within_its_distance() {
    let coordinates = skewed(2, 2 * UNITS);
    let points = Points { coordinates: &coordinates, units: UNITS, surface: Surface::Flat, groups: &[] };
    let found = link(&Run::new(1), points, Reach::Within(0.3), Distances::Skipped).unwrap().graph;
    for unit in 0..found.len() {
        let within = by_distance(&coordinates, unit).into_iter().filter(|other| other.0 <= 0.3);
        assert_eq!(found.neighbours(unit), sorted(within.map(|other| other.1)));
    }
}
