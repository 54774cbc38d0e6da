//! Seeded graphs and data.
#![allow(dead_code)]

use moranspec_engine::Run;
use moranspec_engine::data::{Orientation, Storage, Table};
use moranspec_engine::runtime::Stream;
use moranspec_engine::weights::{Builder, Graph};

/// Links along a band, some of them one-way or to oneself, with weights of 1 or uneven ones.
pub fn random_graph(seed: u64, units: usize, is_even: bool) -> Graph<'static> {
    let mut stream = Stream::new(seed, 99);
    Builder::from_rows(units, 0, |unit, row| {
        for other in unit.saturating_sub(4)..units.min(unit + 5) {
            if other.abs_diff(unit) == 1 || stream.uniform() < 0.3 {
                row.push((other, if is_even { 1.0 } else { 0.1 + stream.uniform() }));
            }
        }
        Ok(())
    })
    .unwrap()
}

pub fn skewed(seed: u64, count: usize) -> Vec<f64> {
    let mut stream = Stream::new(seed, 98);
    (0..count).map(|_| stream.normal().exp()).collect()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-10 * expected.abs().max(1.0), "{found} for {expected}");
}

/// `count` permutations of `units` units, laid end to end.
pub fn random_orders(units: u32, count: u32) -> Vec<u32> {
    let mut orders: Vec<u32> = (0..units * count).map(|place| place % units).collect();
    orders
        .chunks_mut(units as usize)
        .zip(0..)
        .for_each(|(order, block)| Stream::new(1, block).shuffle(order));
    orders
}

pub fn rearranged(values: &[f64], order: &[u32]) -> Vec<f64> {
    order.iter().map(|&unit| values[unit as usize]).collect()
}

/// Runs `work` with one `method` forced, and checks that it ran.
#[track_caller]
pub fn by_method<R>(method: &str, work: impl FnOnce(&Run) -> R) -> R {
    let run = Run::new(1).forcing(&[method]);
    let result = work(&run);
    assert!(run.methods.used().contains(&method.into()), "{method} is not in {:?}", run.methods.used());
    result
}

/// A path whose links have the weight 1.
pub fn path_graph(units: usize) -> Graph<'static> {
    let graph = Builder::from_rows(units, 0, |unit, row| {
        row.extend([unit.wrapping_sub(1), unit + 1].into_iter().filter(|&j| j < units).map(|j| (j, 1.0)));
        Ok(())
    });
    graph.unwrap()
}

pub fn table(values: &[f64], variables: usize) -> Table<'_> {
    Table { storage: Storage::Dense(values), variables, orientation: Orientation::Columns, units: &[] }
}
