//! What a detector reports after a clean start.

use moranspec_core::Error;
use moranspec_core::detector::{Detector, Health, Pixel, Place, Report, Settings, Sign};
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;

use crate::scene::{Kind, Scene, USUAL, distance, has_spot, normal, spots};

const ROWS: usize = 24;
const COLUMNS: usize = 32;
const CELLS: usize = ROWS * COLUMNS;

/// The ten columns on the left, in the upper sixteen rows.
fn chill_window(values: &mut [f32]) {
    (0..16).for_each(|row| values[row * COLUMNS..][..10].iter_mut().for_each(|value| *value -= 8.0));
}

#[test]
fn false_alarms_stay_within_the_rate() {
    for kind in [Kind::Plain, Kind::Rough, Kind::Harsh] {
        for (rate, needed, among) in [(0.05, 1, 1), (0.002, 1, 1), (0.01, 2, 5)] {
            let mut alarms = 0;
            for seed in 0..6 {
                let mut scene = Scene::new(kind, seed);
                let mut detector = scene.learnt(Settings::new(rate).persistence(needed, among));
                for _ in 0..1500 {
                    let report = detector.update(&scene.frame()).unwrap();
                    alarms += u32::from(has_spot(&report));
                    assert_eq!(report.stuck, None);
                }
            }
            let found = alarms as f32 / 9000.0;
            println!("{kind:?}, {needed} of {among}, asked for {rate}: {found:.4}");
            assert!(found <= 2.0 * rate);
        }
    }
}

#[test]
fn a_faint_spot_is_found_and_kept_beside_a_cold_window() {
    for (kind, window) in
        [(Kind::Plain, "no"), (Kind::Rough, "no"), (Kind::Rough, "learnt"), (Kind::Rough, "new")]
    {
        let mut scene = Scene::new(kind, 11);
        if window == "learnt" {
            chill_window(&mut scene.fixed);
        }
        let mut detector = scene.learnt(Settings::new(1e-4));
        if window == "new" {
            chill_window(&mut scene.fixed);
        }
        let mut found = 0;
        for visit in 0..10 {
            let place = Place { row: 1 + 7 * visit % 22, column: 12 + 2 * visit };
            for _ in 0..200 {
                let report = detector.update(&scene.with_spot(place, 3.0)).unwrap();
                found += u32::from(report.hot.is_some_and(|spot| distance(spot.place, place) <= 1));
                assert_eq!(report.cold.is_some_and(|spot| spot.place.column < 11), window == "new");
            }
        }
        println!("{kind:?}, {window} window: found in {}%", found as f32 / 20.0);
        assert!(found >= 1900);
        detector.accept_scene();
        let later = (0..200).filter(|_| has_spot(&detector.update(&scene.frame()).unwrap())).count();
        assert!(later <= 2, "{later} alarms");
    }
}

#[test]
fn stuck_pixels_are_named_and_make_no_spot() {
    let mut scene = Scene::new(Kind::Rough, 3);
    let mut detector = scene.learnt(Settings::new(1e-4));
    let frozen = scene.frame()[500];
    for time in 0..300 {
        let mut frame = scene.frame();
        frame[0] = f32::NAN;
        frame[100] = 85.0 + 0.01 * time as f32;
        frame[103] = f32::INFINITY;
        frame[500] = frozen;
        let report = detector.update(&frame).unwrap();
        assert!(!has_spot(&report));
        if time >= 10 {
            assert_eq!(report.stuck, Some(scene.place(100)));
            assert_eq!(report.silent, (time >= 15).then_some(scene.place(0)));
            assert!(detector.stuck_pixels().eq([100, 103, 500].map(|unit| scene.place(unit))));
        }
    }
    let recovered = (0..3).map(|_| detector.update(&scene.frame()).unwrap()).last().unwrap();
    assert!(detector.stuck_pixels().all(|place| place == scene.place(500)) && !has_spot(&recovered));
}

#[test]
fn coarse_integers_and_saturation_work() {
    let mut scene = Scene::new(Kind::Rough, 4);
    let bytes = |frame: Vec<f32>| -> Vec<u8> { frame.iter().map(|value| (4.0 * value) as u8).collect() };
    let mut detector = Detector::new(ROWS, COLUMNS, Settings::new(1e-3), [Pixel::NEW; CELLS]).unwrap();
    detector.set_mask(&std::array::from_fn::<_, CELLS, _>(|unit| unit % 100 != 0)).unwrap();
    let quiet: Vec<Report> = (0..2256).map(|_| detector.update(&bytes(scene.frame())).unwrap()).collect();
    assert!(quiet.iter().filter(|report| has_spot(report)).count() <= 4);
    assert!(quiet.iter().all(|report| report.stuck.is_none()));
    let place = Place { row: 5, column: 9 };
    for _ in 0..300 {
        let spot = detector.update(&bytes(scene.with_spot(place, 1e4))).unwrap().hot;
        assert_eq!(spot.map(|spot| spot.place), Some(place));
    }
}

#[test]
fn wild_frames_and_bad_settings_are_survived() {
    let new = |settings| Detector::new(2, 4, settings, [Pixel::NEW; 8]);
    let fine = Settings::new(0.01);
    let bad = [Settings::new(f32::NAN), fine.persistence(3, 2), fine.persistence(0, 33), fine.memory(0)];
    assert!(bad.into_iter().all(|settings| new(settings).err() == Some(Error::Parameter)));
    let mut detector = new(fine).unwrap();
    assert_eq!(detector.update(&[1.0; 7]), Err(Error::Length { expected: 8, found: 7 }));
    assert!((0..300).all(|_| detector.update(&[1.0; 8]).unwrap().health == Health::NoData));
    let mut rng = Pcg32::new(1, 1);
    // Tests check for overflow, which these would cause if anything can.
    for _ in 0..400 {
        let extremes = [f32::MAX, f32::MIN, f32::NAN, 0.0, 4000.0, -4000.0, 1e-4];
        let choices = [(); 8].map(|()| [(); 3].map(|()| extremes[rng.next_u32() as usize % 7]));
        let noise = [1e-4, 1.0, 3000.0][rng.next_u32() as usize % 3];
        let wildness = [0, 1, 8, 16][rng.next_u32() as usize % 4];
        for _ in 0..rng.next_u32() % 600 {
            let frame = choices.map(|choices| {
                let choice = if rng.next_u32() % 16 < wildness { rng.next_u32() % 3 } else { 0 };
                choices[choice as usize] + noise * normal(&mut rng)
            });
            detector.update(&frame).unwrap();
            assert!(detector.threshold().is_none_or(f32::is_finite));
        }
    }
}

#[test]
fn four_spots_keep_their_places_signs_sizes_and_ages() {
    let mut scene = Scene::new(Kind::Rough, 6);
    let mut detector = scene.learnt(Settings::new(1e-4));
    // Their middles, half their sides and their warmth. The last is the faintest.
    let things = [(4, 5, 1, 4.0), (18, 6, 2, -6.0), (5, 24, 3, 8.0), (17, 20, 1, 5.0), (11, 13, 1, 1.5)];
    for time in 0..200 {
        let present = &things[..(1 + time / 30).min(5)];
        let mut frame = scene.frame();
        for &(row, column, half, kelvins) in present {
            let units = scene.units(row - half..row + half + 1, column - half..column + half + 1);
            units.into_iter().for_each(|unit| frame[unit] += kelvins);
        }
        let found = spots(&detector.update(&frame).unwrap());
        assert_eq!(found.len(), present.len().min(4));
        for (order, (spot, &(row, column, half, kelvins))) in found.iter().zip(present).enumerate() {
            assert!(distance(spot.place, scene.place(row * COLUMNS + column)) <= 1, "{spot:?}");
            assert_eq!(spot.sign, if kelvins > 0.0 { Sign::Hot } else { Sign::Cold });
            let side = 2 * half as u32 + 1;
            assert!((side * side..side * side + side + 4).contains(&spot.size), "{spot:?}");
            assert_eq!(spot.age as usize, time + 1 - 30 * order);
        }
    }
}

#[test]
fn a_very_hot_pair_is_a_spot() {
    let mut scene = Scene::sized(Kind::Flat, 1, 8, 8);
    let mut detector = scene.learnt(USUAL);
    for time in 0..200 {
        let mut frame = scene.warmed(&[27], 100.0);
        frame[28] += if time >= 50 { 200.0 } else { 0.0 };
        let report = detector.update(&frame).unwrap();
        assert_eq!(report.hot.is_some_and(|spot| distance(spot.place, scene.place(27)) <= 1), time > 50);
    }
}

#[test]
fn warmth_over_most_of_the_frame_is_a_hot_spot() {
    for (kind, columns, kelvins) in [(Kind::Flat, 10, 8.0), (Kind::Rough, 13, 8.0), (Kind::Plain, 10, 2.0)] {
        let mut scene = Scene::sized(kind, 2, 12, 16);
        let mut detector = scene.learnt(Settings::new(1e-6));
        let warm = scene.units(0..12, 0..columns);
        let reports: Vec<Report> =
            (0..600).map(|_| detector.update(&scene.warmed(&warm, kelvins)).unwrap()).collect();
        let is_found = |report: &&Report| report.hot.is_some_and(|spot| spot.size as usize >= warm.len());
        assert!(reports.iter().filter(is_found).count() >= 590, "{kind:?}");
        assert!(reports.iter().filter(|report| report.cold.is_some()).count() <= 6, "{kind:?}");
    }
}

#[test]
fn a_patch_that_warms_slowly_is_reported() {
    // At 16 frames a second.
    for (kind, kelvins_a_minute, latest) in
        [(Kind::Flat, 2.0, 2.0), (Kind::Rough, 2.0, 2.0), (Kind::Flat, 0.5, 5.0), (Kind::Plain, 0.25, 2.5)]
    {
        let mut scene = Scene::sized(kind, 7, 8, 8);
        let mut detector = scene.learnt(USUAL);
        let patch = scene.units(2..5, 3..6);
        let mut warmth = (0..100_000).map(|time| kelvins_a_minute * time as f32 / 960.0);
        let reached =
            warmth.find(|&kelvins| detector.update(&scene.warmed(&patch, kelvins)).unwrap().hot.is_some());
        println!("{kind:?}, {kelvins_a_minute} K a minute: reported at {reached:.1?} K");
        assert!(reached.is_some_and(|kelvins| kelvins < latest));
    }
}

#[test]
fn skewed_noise_does_not_use_up_the_allowance_for_drift() {
    let mut scene = Scene::sized(Kind::Flat, 8, 8, 8);
    let mut detector = scene.detector(USUAL);
    let mut alarms = 0;
    for time in 0..6000 {
        let mut frame: Vec<f32> = scene.frame().iter().map(|value| 22.0 + (value - 22.0).powi(3)).collect();
        // Two deviations, over 600 frames.
        let drift = 0.56 * ((time - 5000) as f32 / 600.0).clamp(0.0, 1.0);
        scene.units(2..5, 2..5).into_iter().for_each(|unit| frame[unit] += drift);
        alarms += u32::from(has_spot(&detector.update(&frame).unwrap()));
    }
    assert!(alarms <= 6, "{alarms}");
}
