use moranspec_engine::Run;
use moranspec_engine::weights::polygons::{Meeting, Outlines, Rule, link};

/// The neighbours of boxes, each given by its left, bottom, right and top.
fn neighbours(boxes: &[[f64; 4]], contacts: usize, meeting: Meeting) -> Vec<Vec<u32>> {
    let mut outlines = Outlines::default();
    for (unit, &[left, bottom, right, top]) in boxes.iter().enumerate() {
        let ring = [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]];
        outlines.add_ring(unit, ring.into_iter()).unwrap();
    }
    let found = link(&Run::new(1), &outlines, boxes.len(), Rule { contacts, snap: 1e-9, meeting }).unwrap();
    (0..boxes.len()).map(|unit| found.graph.neighbours(unit).to_vec()).collect()
}

#[test]
fn a_corner_makes_queen_neighbours_and_a_side_rook_ones() {
    let boxes = [[0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 2.0, 1.0], [1.0, 1.0, 2.0, 2.0]];
    for meeting in [Meeting::Vertices, Meeting::Edges] {
        assert_eq!(neighbours(&boxes, 1, meeting), [vec![1, 2], vec![0, 2], vec![0, 1]]);
        assert_eq!(neighbours(&boxes, 2, meeting), [vec![1], vec![0, 2], vec![1]]);
    }
}

#[test]
fn bricks_meet_along_edges_alone() {
    let bricks = [[0.0, 0.0, 2.0, 1.0], [1.0, 1.0, 3.0, 2.0]];
    assert_eq!(neighbours(&bricks, 2, Meeting::Edges), [[1], [0]]);
    assert_eq!(neighbours(&bricks, 1, Meeting::Vertices), [[]; 2]);
}
