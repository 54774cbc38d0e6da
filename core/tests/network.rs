//! Summaries against the same quantities computed in one place.

mod common;

use common::{Matrix, Rows, assert_near, by_rows, links_of, nearest, rook, uniform};
use moranspec_core::inference::{Alternative::Greater, Null};
use moranspec_core::network::{Coverage, Link, ROUND_BYTES, RoundSummary};
use moranspec_core::sums::WeightSums;
use moranspec_core::{Error, geary, moran};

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
    for w in [by_rows(&nearest(1, 200, 4)), with_island] {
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

#[test]
fn a_neighbour_that_is_heard_twice_is_refused() {
    let heard = [(Link::binary(1), 2.0), (Link::binary(4), 3.0), (Link::binary(1), 2.0)];
    assert_eq!(RoundSummary::of_node(7, 0, 1.0, heard), Err(Error::Link { unit: 0, neighbour: 3 }));
}
