//! The learnt state as bytes.

use moranspec_core::Error;
use moranspec_core::detector::{Health, Place, saved_bytes};

use crate::scene::{Kind, Scene, USUAL};

/// What version 1 wrote once it had learnt [`scene`].
const VERSION_1: &[u8] = include_bytes!("../fixtures/detector-v1.bin");

fn scene() -> Scene {
    Scene::sized(Kind::Rough, 21, 8, 8)
}

#[test]
fn a_state_of_version_1_watches_from_the_first_frame() {
    let mut scene = scene();
    // The room has warmed while the power was off.
    scene.fixed.iter_mut().for_each(|value| *value += 6.0);
    let mut detector = scene.detector(USUAL);
    detector.restore(&[VERSION_1, &[0xff; 100]].concat()).unwrap();
    let place = Place { row: 4, column: 2 };
    let reports = [(); 2].map(|()| detector.update(&scene.with_spot(place, 10.0)).unwrap());
    assert!(reports.iter().all(|report| report.health == Health::Fine && !report.is_learning));
    assert_eq!(reports[1].hot.map(|spot| spot.place), Some(place));
    assert_eq!(scene.fault_of(&mut detector), None);
}

#[test]
fn a_state_is_the_same_whole_in_pages_and_after_a_restore() {
    let mut scene = scene();
    let mut whole = [0; saved_bytes(64)];
    assert_eq!(scene.detector(USUAL).save(&mut whole), Err(Error::Learning));
    let detector = scene.learnt(USUAL);
    assert_eq!(detector.save(&mut whole[..100]), Err(Error::Length { expected: 560, found: 100 }));
    assert_eq!(detector.save(&mut whole), Ok(560));
    let mut restored = scene.detector(USUAL);
    restored.restore(&whole).unwrap();
    assert_eq!(restored.threshold(), detector.threshold());
    let mut page = [0; 64];
    let mut pages = Vec::new();
    while let Ok(length @ 1..) = restored.save_part(pages.len(), &mut page) {
        pages.extend_from_slice(&page[..length]);
    }
    assert_eq!(pages, whole);
}

#[test]
fn a_damaged_or_foreign_state_is_refused_and_changes_nothing() {
    let mut detector = scene().detector(USUAL);
    for bit in 0..8 * VERSION_1.len() {
        let mut damaged = VERSION_1.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(detector.restore(&damaged).is_err());
    }
    for bytes in [&VERSION_1[..559], &[0xff; 600], &[0; 600], &[]] {
        assert_eq!(detector.restore(bytes), Err(Error::Message));
    }
    assert_eq!(detector.threshold(), None);
    assert_eq!(scene().detector(USUAL.full_scale(100.0)).restore(VERSION_1), Err(Error::Parameter));
    assert_eq!(Scene::sized(Kind::Flat, 1, 4, 16).detector(USUAL).restore(VERSION_1), Err(Error::Parameter));
}

#[test]
fn the_state_of_another_scene_is_learnt_over() {
    let mut scene = Scene::sized(Kind::Rough, 22, 8, 8);
    scene.fixed.iter_mut().for_each(|value| *value *= 3.0);
    let mut detector = scene.detector(USUAL);
    detector.restore(VERSION_1).unwrap();
    let last = (0..1000).map(|_| detector.update(&scene.frame()).unwrap()).last().unwrap();
    assert_eq!(last.restarts, 1);
    assert_eq!(scene.fault_of(&mut detector), None);
}
