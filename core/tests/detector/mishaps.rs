//! What goes wrong around an installed sensor, and the detector's way back.

use moranspec_core::detector::{Health, Place, Report, Settings};
use moranspec_core::rand_core::Rng;

use crate::scene::{Kind, Scene, USUAL, Watcher, has_spot, normal, uniform};

#[derive(Clone, Copy, Debug)]
enum Mishap {
    Nothing,
    Blank(f32),
    /// Every other pixel, or the later half, has this value.
    Chequered(f32),
    HalfWritten(f32),
    Frozen,
    HalfFrozen,
    Garbage,
    /// The noise is this many times as large.
    Noisy(f32),
    Shifted(f32),
    Covered,
    /// Someone this much warmer than the room, who sits and fidgets, walks, or fills most of the view.
    Sitting(f32),
    Walking(f32),
    Close(f32),
    /// A patch that warms by this much in each frame.
    Warming(f32),
    FaultyPixel(f32),
    DeadRow,
    /// From now on each pixel sees something else, which differs by this standard deviation.
    Turned(f32),
}

const MISHAPS: [Mishap; 30] = {
    use Mishap::*;
    [
        Nothing,
        Blank(0.0),
        Blank(300.0),
        Blank(f32::NAN),
        Blank(f32::INFINITY),
        Chequered(0.0),
        Chequered(f32::NAN),
        HalfWritten(0.0),
        HalfWritten(300.0),
        HalfWritten(f32::NAN),
        Frozen,
        HalfFrozen,
        Garbage,
        Noisy(3.0),
        Noisy(30.0),
        Shifted(10.0),
        Shifted(-200.0),
        Covered,
        Sitting(3.0),
        Sitting(10.0),
        Sitting(-8.0),
        Walking(2.0),
        Walking(10.0),
        Close(8.0),
        Warming(0.002),
        Warming(0.05),
        FaultyPixel(85.0),
        DeadRow,
        Turned(2.0),
        Turned(5.0),
    ]
};

/// Gives the detector this many `frames` of a mishap, and returns its reports.
fn suffer(scene: &mut Scene, detector: &mut Watcher, mishap: Mishap, frames: usize) -> Vec<Report> {
    let Scene { rows, columns, .. } = *scene;
    let cells = rows * columns;
    if let Mishap::Turned(kelvins) = mishap {
        scene.fixed.iter_mut().for_each(|value| *value += kelvins * normal(&mut scene.rng));
    }
    let first = scene.frame();
    let top = scene.rng.next_u32() as usize % (rows - 2);
    let left = scene.rng.next_u32() as usize % (columns - 2);
    let seat = scene.units(top..top + 3, left..left + 3);
    let frame_at = |time: usize| {
        let mut frame = scene.frame();
        let aisle = time / 4 % (columns - 1);
        let walker = scene.units(rows / 4..rows, aisle..aisle + 2);
        let fidget = 1.0 + 0.1 * normal(&mut scene.rng);
        for (unit, value) in frame.iter_mut().enumerate() {
            *value = match mishap {
                Mishap::Blank(filler) => filler,
                Mishap::Chequered(filler) if (unit + unit / columns) % 2 == 0 => filler,
                Mishap::HalfWritten(filler) if unit >= cells / 2 => filler,
                Mishap::Frozen => first[unit],
                Mishap::HalfFrozen if unit >= cells / 2 => first[unit],
                Mishap::Garbage => 600.0 * uniform(&mut scene.rng) - 300.0,
                Mishap::Noisy(factor) => *value + factor * scene.deviation(unit) * normal(&mut scene.rng),
                Mishap::Shifted(step) => *value + step,
                Mishap::Covered => *value - scene.fixed[unit] + 33.0,
                Mishap::Sitting(kelvins) if seat.contains(&unit) => *value + fidget * kelvins,
                Mishap::Walking(kelvins) if walker.contains(&unit) => *value + kelvins,
                Mishap::Close(kelvins) if unit % columns >= columns / 4 => *value + fidget * kelvins,
                Mishap::Warming(rate) if seat.contains(&unit) => *value + rate * time as f32,
                Mishap::FaultyPixel(filler) if unit == seat[4] => filler,
                Mishap::DeadRow if unit / columns == top => 0.0,
                _ => *value,
            };
        }
        detector.update(&frame).unwrap()
    };
    (0..frames).map(frame_at).collect()
}

/// `MISHAP_RUNS` asks for more runs.
#[test]
fn a_thousand_quiet_frames_mend_any_sequence_of_mishaps() {
    let runs: u64 = std::env::var("MISHAP_RUNS").map_or(150, |runs| runs.parse().unwrap());
    let mut faults = 0;
    for seed in 0..runs {
        let kind = [Kind::Flat, Kind::Plain, Kind::Rough][seed as usize % 3];
        let (rows, columns) = if seed % 2 == 0 { (8, 8) } else { (12, 16) };
        let mut scene = Scene::sized(kind, seed, rows, columns);
        let mut detector = scene.detector(USUAL);
        let mut history = Vec::new();
        for _ in 0..1 + scene.rng.next_u32() % 5 {
            let quiet = [0, 0, 40, 150, 400][scene.rng.next_u32() as usize % 5];
            let mishap = MISHAPS[scene.rng.next_u32() as usize % MISHAPS.len()];
            let frames = [1, 16, 85, 200, 300, 700][scene.rng.next_u32() as usize % 6];
            suffer(&mut scene, &mut detector, Mishap::Nothing, quiet);
            suffer(&mut scene, &mut detector, mishap, frames);
            history.push((quiet, mishap, frames));
        }
        suffer(&mut scene, &mut detector, Mishap::Nothing, 1000);
        if let Some(fault) = scene.fault_of(&mut detector) {
            println!("seed {seed}, {kind:?} {rows} x {columns}, after {history:?}: {fault}");
            faults += 1;
        }
    }
    assert_eq!(faults, 0, "of {runs}");
}

#[test]
fn learning_withstands_movement_in_a_third_of_its_frames() {
    let mut faults = 0;
    for (seed, kind) in [Kind::Flat, Kind::Plain, Kind::Rough].into_iter().enumerate() {
        for mishap in [Mishap::Sitting(3.0), Mishap::Walking(3.0), Mishap::Walking(10.0), Mishap::Close(8.0)]
        {
            for start in [0, 30, 85, 128, 171] {
                let mut scene = Scene::sized(kind, (seed + start) as u64, 12, 16);
                let mut detector = scene.detector(USUAL);
                suffer(&mut scene, &mut detector, Mishap::Nothing, start);
                suffer(&mut scene, &mut detector, mishap, 85);
                // Who fills the view makes frames useless, and those do not count.
                let allowed = if matches!(mishap, Mishap::Close(_)) { 600 } else { 260 };
                let rest = suffer(&mut scene, &mut detector, Mishap::Nothing, allowed - 85 - start);
                let is_on_time = !rest.last().unwrap().is_learning;
                let fault = scene.fault_of(&mut detector);
                if !is_on_time || fault.is_some() {
                    println!("{kind:?}, {mishap:?} from {start}: on time {is_on_time}, {fault:?}");
                    faults += 1;
                }
            }
        }
    }
    assert_eq!(faults, 0);
}

#[test]
fn a_scene_that_never_keeps_still_is_not_learnt() {
    let mut scene = Scene::sized(Kind::Plain, 1, 12, 16);
    let mut detector = scene.detector(USUAL);
    let reports = suffer(&mut scene, &mut detector, Mishap::Walking(10.0), 600);
    assert!(reports.iter().all(|report| report.is_learning));
    assert_eq!(reports[599].restarts, 2);
}

#[test]
fn frames_without_data_say_so_and_teach_nothing() {
    let blanks = [0.0, 300.0, f32::NAN].map(Mishap::Blank);
    for mishap in blanks.into_iter().chain([Mishap::Chequered(0.0), Mishap::HalfWritten(0.0)]) {
        for start in [0, 130, 400] {
            let mut scene = Scene::sized(Kind::Flat, 3, 8, 8);
            let frames: Vec<_> = (0..500).map(|_| scene.frame()).collect();
            let mut spared = scene.detector(USUAL);
            let mut troubled = scene.detector(USUAL);
            for (time, frame) in frames.iter().enumerate() {
                if time == start {
                    let reports = suffer(&mut scene, &mut troubled, mishap, 500);
                    assert!(
                        reports.iter().all(|report| report.health == Health::NoData && !has_spot(report))
                    );
                }
                assert_eq!(troubled.update(frame), spared.update(frame));
            }
            assert_eq!(troubled.threshold(), spared.threshold(), "{mishap:?} from {start}");
        }
    }
}

#[test]
fn a_frame_that_is_read_twice_keeps_its_spot_until_the_sensor_seems_frozen() {
    let mut scene = Scene::sized(Kind::Plain, 4, 8, 8);
    let mut detector = scene.learnt(Settings::new(1e-4));
    let frame = scene.with_spot(Place { row: 3, column: 3 }, 10.0);
    for time in 0..20 {
        let report = detector.update(&frame).unwrap();
        assert_eq!(report.hot.is_some(), time <= 8);
        assert_eq!(report.health, if time <= 8 { Health::Fine } else { Health::NoData });
    }
}

#[test]
fn a_change_of_the_whole_frame_is_named_and_then_accepted() {
    for (mishap, restarts) in [(Mishap::Shifted(10.0), 0), (Mishap::Noisy(30.0), 1)] {
        let mut scene = Scene::sized(Kind::Plain, 5, 12, 16);
        let mut detector = scene.learnt(USUAL);
        let reports = suffer(&mut scene, &mut detector, mishap, 700);
        assert!(reports[..20].iter().filter(|report| report.health == Health::FrameChanged).count() >= 15);
        assert!(reports[600..].iter().all(|report| report.health == Health::Fine && !has_spot(report)));
        assert_eq!(reports[699].restarts, restarts);
    }
}

#[test]
fn a_ghost_goes_and_what_has_arrived_stays() {
    for kelvins in [3.0, -3.0] {
        let mut scene = Scene::sized(Kind::Rough, 6, 12, 16);
        let sitter = scene.units(2..6, 2..5);
        let arrival = scene.units(6..10, 10..13);
        let mut detector = scene.detector(USUAL);
        while detector.update(&scene.warmed(&sitter, kelvins)).unwrap().is_learning {}
        for time in 0..2000 {
            let report = detector.update(&scene.warmed(&arrival, -kelvins)).unwrap();
            let columns: Vec<u32> = report.spots.iter().flatten().map(|spot| spot.place.column).collect();
            assert!(time < 300 || columns == [11], "{columns:?} at {time}");
        }
    }
}
