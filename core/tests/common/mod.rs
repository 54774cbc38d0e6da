//! Naive dense formulas and seeded inputs.
#![allow(dead_code)]

use moranspec_core::network::Link;
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;
use moranspec_core::weights::Weights;

pub type Matrix = Vec<Vec<f64>>;

pub fn uniform(seed: u64, count: usize) -> Vec<f64> {
    let mut rng = Pcg32::new(seed, 3);
    (0..count).map(|_| f64::from(rng.next_u32()) / 4_294_967_296.0).collect()
}

pub fn rook(rows: usize, columns: usize) -> Matrix {
    let touches =
        |i: usize, j: usize| (i / columns).abs_diff(j / columns) + (i % columns).abs_diff(j % columns) == 1;
    (0..rows * columns).map(|i| (0..rows * columns).map(|j| f64::from(touches(i, j))).collect()).collect()
}

pub fn by_rows(w: &Matrix) -> Matrix {
    w.iter().map(|row| row.iter().map(|x| x / row.iter().sum::<f64>().max(1e-300)).collect()).collect()
}

pub fn metropolis(w: &Matrix) -> Matrix {
    let p = by_rows(w);
    let mut m: Matrix = (0..w.len()).map(|i| (0..w.len()).map(|j| p[i][j].min(p[j][i])).collect()).collect();
    (0..w.len()).for_each(|i| m[i][i] = 1.0 - m[i].iter().sum::<f64>());
    m
}

/// Moran's I and Geary's c.
pub fn scores(w: &Matrix, x: &[f64]) -> [f64; 2] {
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    let linked = w.iter().filter(|row| row.iter().any(|&weight| weight != 0.0)).count() as f64;
    let divisor = w.iter().flatten().sum::<f64>() * x.iter().map(|x| (x - mean).powi(2)).sum::<f64>();
    let over_links = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        w.iter().zip(x).flat_map(|(row, &a)| row.iter().zip(x).map(move |(w, &b)| w * term(a, b))).sum()
    };
    [
        linked * over_links(&|a, b| (a - mean) * (b - mean)) / divisor,
        (linked - 1.0) * over_links(&|a, b| (a - b).powi(2)) / (2.0 * divisor),
    ]
}

pub fn both<W: Weights>(weights: &W, x: &[W::Scalar]) -> [f64; 2] {
    use moranspec_core::{Real, geary, moran};
    [moran::statistic(weights, x).unwrap().widen(), geary::statistic(weights, x).unwrap().widen()]
}

#[track_caller]
pub fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N], within: f64) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= within), "{found:?} for {expected:?}");
}

pub struct Rows<'a>(pub &'a Matrix);

impl Weights for Rows<'_> {
    type Scalar = f64;
    fn len(&self) -> usize {
        self.0.len()
    }
    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        self.0[unit].iter().copied().enumerate().filter(|link| link.1 != 0.0)
    }
}

/// Each of `n` random points links to its `count` nearest.
pub fn nearest(seed: u64, n: usize, count: usize) -> Matrix {
    let [x, y] = [seed, seed + 50].map(|seed| uniform(seed, n));
    let distance = |i: usize, j: usize| (x[i] - x[j]).hypot(y[i] - y[j]);
    let row = |i: usize| {
        let mut others: Vec<usize> = (0..n).collect();
        others.sort_by(|&j, &k| distance(i, j).total_cmp(&distance(i, k)));
        (0..n).map(|j| f64::from(others[1..=count].contains(&j))).collect()
    };
    (0..n).map(row).collect()
}

pub fn links_of(w: &Matrix, i: usize) -> Vec<Link> {
    let link = |j: usize| Link { id: j as u16, weight: w[i][j] as f32, back: w[j][i] as f32 };
    (0..w.len()).filter(|&j| w[i][j] + w[j][i] > 0.0).map(link).collect()
}
