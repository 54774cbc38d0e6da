//! Summaries and surveys against the same quantities computed in one place.

mod common;

use common::{Matrix, assert_near, by_rows, rook, uniform};
use moranspec_core::inference::{Alternative::Greater, Null};
use moranspec_core::network::{Coverage, Link, Node, ROUND_BYTES, RoundSummary, Spectrum, Survey};
use moranspec_core::operator::Laplacian;
use moranspec_core::power::{End, PowerIteration};
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::Weights;
use moranspec_core::{Error, geary, moran};

struct Rows<'a>(&'a Matrix);

impl Weights for Rows<'_> {
    type Scalar = f64;
    fn len(&self) -> usize {
        self.0.len()
    }
    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        self.0[unit].iter().copied().enumerate().filter(|link| link.1 != 0.0)
    }
}

/// Each of `n` random points links to its four nearest.
fn nearest(seed: u64, n: usize) -> Matrix {
    let [x, y] = [seed, seed + 50].map(|seed| uniform(seed, n));
    let distance = |i: usize, j: usize| (x[i] - x[j]).hypot(y[i] - y[j]);
    let rank = |i, j| (0..n).filter(|&k| distance(i, k) < distance(i, j)).count();
    (0..n).map(|i| (0..n).map(|j| f64::from((1..=4).contains(&rank(i, j)))).collect()).collect()
}

fn links_of(w: &Matrix, i: usize) -> Vec<Link> {
    let link = |j: usize| Link { id: j as u16, weight: w[i][j] as f32, back: w[j][i] as f32 };
    (0..w.len()).filter(|&j| w[i][j] + w[j][i] > 0.0).map(link).collect()
}

fn node_summary(w: &Matrix, x: &[f32], i: usize) -> RoundSummary {
    let heard: Vec<_> = links_of(w, i).into_iter().map(|link| (link, x[usize::from(link.id)])).collect();
    RoundSummary::of_node(7, i as u16, x[i], heard).unwrap()
}

/// What node `i` sends up a binary tree.
fn subtree(w: &Matrix, x: &[f32], i: usize) -> [u8; ROUND_BYTES] {
    let children =
        (2 * i + 1..w.len().min(2 * i + 3)).map(|child| RoundSummary::decode(&subtree(w, x, child)).unwrap());
    children.fold(node_summary(w, x, i), |sum, child| sum.merge(&child).unwrap()).encode().unwrap()
}

#[test]
fn a_tree_of_round_summaries_gives_the_central_tests() {
    let mut with_island = rook(7, 9);
    (0..63).for_each(|j| (with_island[5][j], with_island[j][5]) = (0.0, 0.0));
    for w in [by_rows(&nearest(1, 200)), with_island] {
        for (level, scale, within) in
            [(0.0, 1.0, 1e-4), (0.0, 1e12, 1e-4), (0.0, 1e-12, 1e-4), (1013.0, 1.0, 1e-3)]
        {
            let x: Vec<f32> =
                uniform(3, w.len()).iter().map(|u| (level + scale * (4.0 * u).exp()) as f32).collect();
            let exact: Vec<f64> = x.iter().map(|&x| x.into()).collect();
            let root = RoundSummary::decode(&subtree(&w, &x, 0)).unwrap();
            let sums = WeightSums::of(&Rows(&w));
            for null in [Null::Normality, Null::Randomisation] {
                let found = [root.moran_test(null, Greater), root.geary_test(null, Greater)];
                let expected =
                    [moran::test, geary::test].map(|test| test(&Rows(&w), &sums, &exact, null, Greater));
                assert_near(found.map(|test| test.unwrap().z), expected.map(|test| test.unwrap().z), within);
            }
        }
    }
}

#[test]
fn a_duplicate_shows_even_when_a_loss_hides_it() {
    let w = rook(5, 8);
    let x: Vec<f32> = (0..40).map(|i| i as f32).collect();
    let coverage = |ids: &mut dyn Iterator<Item = usize>| {
        ids.fold(RoundSummary::empty(7), |sum, i| sum.merge(&node_summary(&w, &x, i)).unwrap())
            .coverage(0..40)
    };
    assert_eq!(coverage(&mut (0..40)), Coverage::Complete);
    assert_eq!(coverage(&mut (3..40)), Coverage::Missing(3));
    assert_eq!(coverage(&mut (0..40).chain([4])), Coverage::Duplicate);
    for lost in 0..40 {
        let others = (0..40).filter(|&i| i != lost);
        assert_eq!(coverage(&mut others.clone()), Coverage::Missing(1));
        for twice in others.clone() {
            assert_eq!(coverage(&mut others.clone().chain([twice])), Coverage::Duplicate);
        }
    }
    // The sums of the ids themselves would agree.
    assert_eq!(coverage(&mut (0..40).filter(|i| ![1, 4].contains(i)).chain([2, 3])), Coverage::Duplicate);
}

#[test]
fn round_messages_keep_their_format_and_refuse_faults() {
    let message = subtree(&rook(2, 3), &[1.0, 2.0, 4.0, 1.5, 3.0, 9.0], 0);
    let saved = include_bytes!("fixtures/summary-v2.bin");
    assert_eq!(&message, saved);
    let summary = RoundSummary::decode(&[&saved[..], &[0xcc; 13]].concat()).unwrap();
    let expected = common::scores(&rook(2, 3), &[1.0, 2.0, 4.0, 1.5, 3.0, 9.0]);
    assert_near([summary.moran().unwrap(), summary.geary().unwrap()], expected, 1e-6);
    for bit in 0..8 * ROUND_BYTES {
        let mut damaged = message;
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(RoundSummary::decode(&damaged), Err(Error::Message));
    }
    assert_eq!(RoundSummary::decode(&message[..50]), Err(Error::Message));
    assert_eq!(RoundSummary::decode(include_bytes!("fixtures/summary-v1.bin")), Err(Error::Message));
    assert_eq!(summary.merge(&RoundSummary::empty(8)), Err(Error::Round { expected: 7, found: 8 }));
    let far = RoundSummary::of_node(7, 0, 1e30, [(Link::binary(1), 0.0)]).unwrap();
    assert_eq!(far.encode(), Err(Error::Overflow));
}

/// Runs a survey over a binary tree, where each message is lost with the chance `loss`, and otherwise
/// comes a second time some rounds later.
fn survey(w: &Matrix, loss: f64) -> Spectrum {
    let n = w.len();
    let links: Vec<_> = (0..n).map(|i| links_of(w, i)).collect();
    let children: Vec<Vec<u16>> =
        (0..n as u16).map(|i| (2 * i + 1..(n as u16).min(2 * i + 3)).collect()).collect();
    let mut nodes: Vec<_> = (0..n).map(|i| Node::new(i as u16, &links[i], &children[i]).unwrap()).collect();
    let mut rng = Pcg32::new(9, 9);
    let mut echoes = std::collections::VecDeque::new();
    let mut send = |nodes: &mut [Node], to: u16, message: &[u8]| {
        if f64::from(rng.next_u32()) >= loss * 4_294_967_296.0 {
            nodes[usize::from(to)].receive(message).unwrap();
            echoes.extend((loss > 0.0).then(|| (usize::from(to), message.to_vec())));
        }
        if echoes.len() > 2000 {
            let (to, echo) = echoes.pop_front().unwrap();
            nodes[to].receive(&echo).unwrap();
        }
    };
    let mut survey = Survey::new(1e-4).unwrap();
    for _ in 0..200_000 {
        let Some(order) = survey.order() else { return survey.spectrum() };
        nodes[0].receive(&order).unwrap();
        for i in 0..n {
            let Some(order) = nodes[i].order() else { continue };
            children[i].iter().for_each(|&child| send(&mut nodes, child, &order));
        }
        for i in 0..n {
            let Some(value) = nodes[i].value() else { continue };
            links[i].iter().for_each(|link| send(&mut nodes, link.id, &value));
        }
        for i in (1..n).rev() {
            let Some(sums) = nodes[i].sums() else { continue };
            send(&mut nodes, (i as u16 - 1) / 2, &sums);
        }
        nodes[0].sums().iter().for_each(|sums| survey.receive(sums).unwrap());
    }
    panic!("the survey stalled at {:?}", survey.spectrum());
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
        let w = by_rows(&nearest(seed, 30));
        let sums = WeightSums::of(&Rows(&w));
        let (vector, scratch) = (&mut [0.0; 30], &mut [0.0; 30]);
        let search = |end| PowerIteration::new(end, 1e-7);
        let fiedler = search(End::Smallest).advance(&Laplacian(&Rows(&w)), vector, scratch, 1_000_000);
        let [min, max] = [End::Smallest, End::Largest].map(|end| {
            search(end).advance_moran(&Rows(&w), &sums, vector, scratch, 1_000_000).unwrap().value
        });
        assert_near(values(survey(&w, 0.1)), [1.0, fiedler.unwrap().value, min, max], 1e-3);
    }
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
