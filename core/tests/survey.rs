//! Surveys against the same spectra computed in one place. With `--nocapture` it prints their rounds.

mod common;

use std::collections::VecDeque;

use common::{Matrix, assert_near, by_rows, links_of, nearest, rook, uniform};
use moranspec_core::Error;
use moranspec_core::network::{Link, Node, Spectrum, Survey};
use moranspec_core::operator::{Centred, Laplacian, Operator};
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;
use moranspec_core::weights::Weights;

/// What each node is told when it is installed. Parents come before their children.
struct Layout {
    links: Vec<Vec<Link>>,
    children: Vec<Vec<u16>>,
    order: Vec<usize>,
    parents: Vec<usize>,
}

impl Layout {
    /// The tree follows the links outward from node 0, which also takes the nodes that they do not reach.
    fn of(w: &Matrix) -> Self {
        let n = w.len();
        let links: Vec<_> = (0..n).map(|i| links_of(w, i)).collect();
        let mut layout = Self { links, children: vec![vec![]; n], order: vec![0], parents: vec![0; n] };
        for at in 0..n {
            let parent = layout.order[at];
            let mut next: Vec<usize> = layout.links[parent].iter().map(|link| link.id.into()).collect();
            next.retain(|node| !layout.order.contains(node));
            if next.is_empty() && at + 1 == layout.order.len() {
                next.extend((0..n).find(|node| !layout.order.contains(node)));
            }
            for child in next {
                layout.children[parent].push(child as u16);
                layout.parents[child] = parent;
                layout.order.push(child);
            }
        }
        layout
    }

    fn node(&self, id: usize) -> Node<'_> {
        Node::new(id as u16, &self.links[id], &self.children[id]).unwrap()
    }
}

/// Each message is lost with the chance `loss`. If that is above 0, it otherwise comes a second time
/// some rounds later.
struct Network<'a> {
    layout: &'a Layout,
    nodes: Vec<Node<'a>>,
    loss: f64,
    rng: Pcg32,
    echoes: VecDeque<(usize, Vec<u8>)>,
    dead: Option<usize>,
}

impl<'a> Network<'a> {
    fn new(layout: &'a Layout, loss: f64, seed: u64) -> Self {
        let nodes = (0..layout.links.len()).map(|id| layout.node(id)).collect();
        Self { layout, nodes, loss, rng: Pcg32::new(seed, 9), echoes: VecDeque::new(), dead: None }
    }

    fn send(&mut self, to: usize, message: &[u8]) {
        if f64::from(self.rng.next_u32()) >= self.loss * 4_294_967_296.0 && self.dead != Some(to) {
            self.nodes[to].receive(message).unwrap();
            self.echoes.extend((self.loss > 0.0).then(|| (to, message.to_vec())));
        }
        if self.echoes.len() > 2000 {
            let (to, echo) = self.echoes.pop_front().unwrap();
            self.nodes[to].receive(&echo).unwrap();
        }
    }

    fn round(&mut self) {
        let layout = self.layout;
        for &node in &layout.order {
            let Some(order) = self.nodes[node].order() else { continue };
            layout.children[node].iter().for_each(|&child| self.send(child.into(), &order));
        }
        for &node in &layout.order {
            let Some(value) = self.nodes[node].value() else { continue };
            layout.links[node].iter().for_each(|link| self.send(link.id.into(), &value));
        }
        for &node in layout.order[1..].iter().rev() {
            let Some(sums) = self.nodes[node].sums() else { continue };
            self.send(layout.parents[node], &sums);
        }
    }

    /// Runs for at most this many `rounds`, and gives those that it took.
    fn run(&mut self, survey: &mut Survey, rounds: usize) -> Result<usize, Error> {
        for round in 0..rounds {
            if survey.advance(&mut self.nodes[0])?.is_done {
                return Ok(round);
            }
            self.round();
        }
        Ok(rounds)
    }
}

fn survey_and_rounds(w: &Matrix, loss: f64) -> (Spectrum, usize) {
    let mut survey = Survey::new(1e-4).unwrap();
    let rounds = Network::new(&Layout::of(w), loss, 9).run(&mut survey, 50_000).unwrap();
    assert!(survey.progress().is_done && survey.spectrum().moran_max.converged);
    (survey.spectrum(), rounds)
}

fn survey(w: &Matrix, loss: f64) -> Spectrum {
    survey_and_rounds(w, loss).0
}

/// The smallest and the largest eigenvalue among centred vectors, by 200 steps of Lanczos's method in
/// `f64` with every vector kept and orthogonalised.
fn ends(operator: &impl Operator<Scalar = f64>) -> [f64; 2] {
    let n = operator.dim();
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let mut basis = vec![vec![(n as f64).powf(-0.5); n]];
    let mut next = uniform(77, n);
    let mut rows = Vec::new();
    for step in 0..200.min(n - 1) {
        for earlier in basis.iter().chain(&basis) {
            let overlap = dot(earlier, &next);
            next.iter_mut().zip(earlier).for_each(|(x, y)| *x -= overlap * y);
        }
        let length = dot(&next, &next).sqrt();
        let vector: Vec<f64> = next.iter().map(|x| x / length).collect();
        operator.apply(&vector, &mut next);
        rows.push((dot(&vector, &next), if step == 0 { 0.0 } else { length }));
        basis.push(vector);
    }
    [1, rows.len()].map(|rank| {
        (0..60).fold([-100.0, 100.0], |[low, high], _| {
            let middle = (low + high) / 2.0;
            let pivots = rows.iter().scan(1.0, |pivot, (diagonal, beside)| {
                *pivot = diagonal - middle - beside * beside / *pivot;
                Some(*pivot)
            });
            if pivots.filter(|&pivot| pivot < 0.0).count() >= rank { [low, middle] } else { [middle, high] }
        })[0]
    })
}

struct Sparse<'a>(&'a [Vec<Link>]);

impl Weights for Sparse<'_> {
    type Scalar = f64;
    fn len(&self) -> usize {
        self.0.len()
    }
    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        self.0[unit].iter().map(|link| (link.id.into(), link.weight.into()))
    }
}

fn expected(w: &Matrix) -> [f64; 4] {
    let links: Vec<_> = (0..w.len()).map(|i| links_of(w, i)).collect();
    let mut vector = vec![1.0; w.len()];
    let mut largest = 0.0;
    for _ in 0..3000 {
        let lag = |links: &Vec<Link>| {
            links.iter().map(|link| f64::from(link.weight) * vector[usize::from(link.id)]).sum::<f64>()
        };
        let image: Vec<f64> = links.iter().zip(&vector).map(|(links, own)| lag(links) + own).collect();
        largest = image.iter().copied().fold(0.0, f64::max);
        vector = image.iter().map(|value| value / largest).collect();
    }
    let scale = w.len() as f64 / w.iter().flatten().sum::<f64>();
    let sparse = Sparse(&links);
    let [min, max] = ends(&Centred(&sparse));
    [largest - 1.0, ends(&Laplacian(&sparse))[0], scale * min, scale * max]
}

/// The largest error, relative to each value or for a cut network to 1.
fn error(found: Spectrum, expected: [f64; 4]) -> f64 {
    let size = |value: f64| if value.abs() < 1e-6 { 1.0 } else { value.abs() };
    values(found)
        .iter()
        .zip(expected)
        .map(|(found, expected)| (found - expected).abs() / size(expected))
        .fold(0.0, f64::max)
}

fn both_ways(w: &Matrix) -> Matrix {
    (0..w.len()).map(|i| (0..w.len()).map(|j| w[i][j].max(w[j][i])).collect()).collect()
}

fn values(spectrum: Spectrum) -> [f64; 4] {
    [spectrum.largest, spectrum.fiedler, spectrum.moran_min, spectrum.moran_max]
        .map(|estimate| estimate.value.into())
}

#[test]
fn a_survey_finds_known_spectra_whatever_is_lost() {
    let ring: Matrix = (0..12_usize)
        .map(|i| (0..12).map(|j| f64::from([1, 11].contains(&i.abs_diff(j)))).collect())
        .collect();
    let cosine = (std::f64::consts::PI / 6.0).cos();
    let star: Matrix = (0..10).map(|i| (0..10).map(|j| f64::from((i == 0) != (j == 0))).collect()).collect();
    let complete: Matrix = (0..5).map(|i| (0..5).map(|j| f64::from(i != j)).collect()).collect();
    for loss in [0.0, 0.3] {
        assert_near(values(survey(&ring, loss)), [2.0, 2.0 - 2.0 * cosine, -1.0, cosine], 1e-3);
        assert_near(values(survey(&star, loss)), [3.0, 1.0, -1.0, 0.0], 1e-3);
        assert_near(values(survey(&complete, loss)), [4.0, 5.0, -0.25, -0.25], 1e-3);
        assert_near(values(survey(&rook(1, 2), loss)), [1.0, 2.0, -1.0, -1.0], 1e-3);
    }
}

#[test]
fn a_survey_agrees_with_one_node_that_holds_one_way_weights() {
    for seed in 0..4 {
        let mut uneven = nearest(seed, 30, 4);
        uneven
            .iter_mut()
            .flatten()
            .zip(uniform(seed, 900))
            .for_each(|(weight, factor)| *weight *= 0.5 + factor);
        for w in [by_rows(&nearest(seed, 30, 4)), uneven] {
            assert_near(values(survey(&w, 0.1)), expected(&w), 2e-3);
        }
    }
}

/// `SURVEY_RUNS` asks for more layouts.
#[test]
fn random_layouts_take_few_rounds() {
    let runs: u64 = std::env::var("SURVEY_RUNS").map_or(3, |runs| runs.parse().unwrap());
    for (nodes, neighbours, most) in [(70, 4, 150), (500, 6, 300)] {
        let mut rounds = Vec::new();
        let mut errors = Vec::new();
        for seed in 0..runs {
            let w = both_ways(&nearest(seed, nodes, neighbours));
            let (spectrum, taken) = survey_and_rounds(&w, 0.0);
            rounds.push(taken);
            errors.push(error(spectrum, expected(&w)));
        }
        rounds.sort_unstable();
        let misses = errors.iter().filter(|&&error| error > 1e-3).count();
        let worst = errors.into_iter().fold(0.0, f64::max);
        println!(
            "{nodes} nodes: {} rounds, at most {:?}; {misses} beyond 1e-3, all within {worst:.0e}",
            rounds[rounds.len() / 2],
            rounds.last()
        );
        assert!(100 * misses as u64 <= runs && rounds[rounds.len() / 2] <= most);
    }
}

#[test]
fn a_long_chain_is_surveyed_or_refused() {
    let fiedler = 2.0 - 2.0 * (std::f64::consts::PI / 200.0).cos();
    assert_near([f64::from(survey(&rook(1, 200), 0.0).fiedler.value) / fiedler], [1.0], 2e-3);
    let outcome = Network::new(&Layout::of(&rook(1, 900)), 0.0, 1).run(&mut Survey::new(1e-4).unwrap(), 5000);
    assert_eq!(outcome, Err(Error::Full { capacity: 512 }));
}

#[test]
fn a_survey_recovers_from_a_reset_of_any_node_or_of_the_root() {
    let w = both_ways(&nearest(3, 25, 4));
    let layout = Layout::of(&w);
    let expected = expected(&w);
    for seed in 0..300 {
        let loss = if seed % 2 == 0 { 0.0 } else { 0.2 };
        let mut network = Network::new(&layout, loss, seed);
        // Without losses it must recover before its patience runs out.
        let new_survey = |id| {
            Survey::new(1e-4).unwrap().with_id(id).with_patience(if loss > 0.0 { 256 } else { u32::MAX })
        };
        let mut survey = new_survey(1);
        for _ in 0..3 {
            let rounds = network.rng.next_u32() % if loss > 0.0 { 200 } else { 30 };
            network.run(&mut survey, rounds as usize).unwrap();
            let node = network.rng.next_u32() as usize % 30;
            if node >= 25 {
                survey = new_survey(node as u16 % 3);
            }
            let node = if node < 25 { node } else { 0 };
            network.nodes[node] = layout.node(node);
        }
        network.run(&mut survey, 5000).unwrap();
        assert!(survey.progress().is_done && error(survey.spectrum(), expected) < 1e-3, "seed {seed}");
    }
}

#[test]
fn the_same_nodes_serve_a_second_survey() {
    let layout = Layout::of(&rook(3, 4));
    let mut network = Network::new(&layout, 0.1, 1);
    for id in [0, 0, 9] {
        let mut survey = Survey::new(1e-4).unwrap().with_id(id);
        network.run(&mut survey, 2000).unwrap();
        assert!(error(survey.spectrum(), expected(&rook(3, 4))) < 1e-3);
        assert_eq!((survey.progress().id, survey.progress().searches), (id, 3));
        assert!(network.nodes.iter().all(|node| node.survey() == Some(id)));
    }
}

#[test]
fn a_node_that_leaves_or_a_link_with_one_end_ends_the_survey_with_an_error() {
    let mut layout = Layout::of(&rook(4, 5));
    let mut network = Network::new(&layout, 0.0, 1);
    let mut survey = Survey::new(1e-4).unwrap();
    network.run(&mut survey, 10).unwrap();
    assert_eq!(survey.progress().steps, 9);
    network.dead = Some(13);
    assert_eq!(network.run(&mut survey, 600), Err(Error::Stalled));
    layout.links[3].push(Link::binary(17));
    let mut network = Network::new(&layout, 0.0, 1);
    assert_eq!(network.run(&mut Survey::new(1e-4).unwrap(), 600), Err(Error::Stalled));
}

#[test]
fn a_survey_never_calls_a_cut_network_connected() {
    for cut in 1..20 {
        let w: Matrix = (0..20)
            .map(|i| (0..20).map(|j| rook(4, 5)[i][j] * f64::from((i < cut) == (j < cut))).collect())
            .collect();
        assert_eq!(survey(&w, 0.0).fiedler.value, 0.0, "cut at {cut}");
    }
}

#[test]
fn nodes_refuse_bad_tables() {
    let negative = Link { id: 1, weight: -1.0, back: 1.0 };
    assert_eq!(Node::new(0, &[negative], &[]).err(), Some(Error::Weight { unit: 0, neighbour: 1 }));
    assert_eq!(Node::new(0, &[Link::binary(1); 2], &[]).err(), Some(Error::Link { unit: 0, neighbour: 2 }));
    assert_eq!(Node::new(0, &[], &[3, 0]).err(), Some(Error::Link { unit: 0, neighbour: 2 }));
    assert_eq!(Node::new(0, &[], &[1; 65]).err(), Some(Error::Full { capacity: 64 }));
    assert_eq!(Node::new(0, &[], &[]).unwrap().receive(b"V"), Err(Error::Message));
    assert_eq!(Survey::new(f32::NAN).err(), Some(Error::Parameter));
}
