use moranspec_engine::Run;
use moranspec_engine::weights::polygons::{Adjacency, Meeting, Outlines, RingKind, Rule, Snap, link};

/// The neighbours of boxes, each given by its left, bottom, right and top.
fn neighbours(boxes: &[[f64; 4]], adjacency: Adjacency, meeting: Meeting) -> Vec<Vec<u32>> {
    let mut outlines = Outlines::new(boxes.len());
    for (unit, &[left, bottom, right, top]) in boxes.iter().enumerate() {
        let ring = [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]];
        outlines.add_ring(unit, RingKind::Outer, ring.into_iter()).unwrap();
    }
    let graph =
        link(&Run::new(1), &outlines, Rule { adjacency, snap: Snap::Exactly(1e-9), meeting }).unwrap();
    (0..boxes.len()).map(|unit| graph.neighbours(unit).to_vec()).collect()
}

#[test]
fn a_corner_makes_queen_neighbours_and_a_side_rook_ones() {
    let boxes = [[0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 2.0, 1.0], [1.0, 1.0, 2.0, 2.0]];
    for meeting in [Meeting::AtVertices, Meeting::Anywhere] {
        assert_eq!(neighbours(&boxes, Adjacency::Queen, meeting), [vec![1, 2], vec![0, 2], vec![0, 1]]);
        assert_eq!(neighbours(&boxes, Adjacency::Rook, meeting), [vec![1], vec![0, 2], vec![1]]);
    }
}

#[test]
fn bricks_crosses_and_nested_boxes_meet_without_a_shared_vertex() {
    for other in [[1.0, 3.0, 9.0, 4.0], [1.0, -1.0, 2.0, 4.0], [1.0, 1.0, 2.0, 2.0]] {
        let pair = [[0.0, 0.0, 3.0, 3.0], other];
        assert_eq!(neighbours(&pair, Adjacency::Rook, Meeting::Anywhere), [[1], [0]]);
        assert_eq!(neighbours(&pair, Adjacency::Queen, Meeting::AtVertices), [[]; 2]);
    }
}
