//! The detector on simulated thermal scenes. With `--nocapture` it prints the rates that it found.

use moranspec_core::Error;
use moranspec_core::detector::{Detector, Pixel, Place, Report, Settings};
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;

const ROWS: usize = 24;
const COLUMNS: usize = 32;
const CELLS: usize = ROWS * COLUMNS;
/// In kelvins, in the middle of the frame.
const NOISE: f32 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Plain,
    /// Fixed offsets, row noise, vignetting with noisier corners, and drift of level and gradient.
    Rough,
    /// As rough, where noise also lingers from frame to frame and has rare spikes.
    Harsh,
}

struct Scene {
    kind: Kind,
    rng: Pcg32,
    time: f32,
    fixed: Vec<f32>,
    noise: Vec<f32>,
}

fn normal(rng: &mut Pcg32) -> f32 {
    let [radius, angle] = [(); 2].map(|()| (rng.next_u32() as f32 + 0.5) / 4_294_967_296.0);
    (-2.0 * radius.ln()).sqrt() * (std::f32::consts::TAU * angle).cos()
}

/// From 0 in the middle to 1 in a corner.
fn vignette(unit: usize) -> f32 {
    ((unit / COLUMNS) as f32 / 11.5 - 1.0).hypot((unit % COLUMNS) as f32 / 15.5 - 1.0).powi(2) / 2.0
}

impl Scene {
    fn new(kind: Kind, seed: u64) -> Self {
        let mut rng = Pcg32::new(seed, 5);
        let fixed = (0..CELLS).map(|unit| 22.0 + 0.5 * normal(&mut rng) - 2.0 * vignette(unit)).collect();
        Self { kind, rng, time: 0.0, fixed, noise: vec![0.0; CELLS] }
    }

    fn deviation(&self, unit: usize) -> f32 {
        if self.kind == Kind::Plain { NOISE } else { NOISE * (1.0 + vignette(unit)) }
    }

    fn frame(&mut self) -> Vec<f32> {
        self.time += 1.0;
        let roughness = f32::from(self.kind != Kind::Plain);
        let linger = if self.kind == Kind::Harsh { 0.6 } else { 0.0 };
        let level = 2.0 * (self.time / 700.0).sin() + 0.1 * normal(&mut self.rng);
        let gradient = 0.3 * (self.time / 400.0).sin();
        let stripes = [(); ROWS].map(|()| NOISE * normal(&mut self.rng));
        (0..CELLS)
            .map(|unit| {
                let fresh = f32::sqrt(1.0 - linger * linger) * normal(&mut self.rng);
                self.noise[unit] = linger * self.noise[unit] + fresh;
                let spike = 20.0 * f32::from(linger > 0.0 && self.rng.next_u32().is_multiple_of(5000));
                let shared = level + gradient * (unit % COLUMNS) as f32 / 31.0 + stripes[unit / COLUMNS];
                self.fixed[unit] + roughness * shared + self.deviation(unit) * (self.noise[unit] + spike)
            })
            .collect()
    }

    fn with_spot(&mut self, place: Place, deviations: f32) -> Vec<f32> {
        let mut frame = self.frame();
        for unit in (0..CELLS).filter(|&unit| distance(place_of(unit), place) <= 1) {
            frame[unit] += deviations * self.deviation(unit);
        }
        frame
    }

    fn learnt(&mut self, settings: Settings) -> Detector<Vec<Pixel>> {
        let mut detector = Detector::new(ROWS, COLUMNS, settings, vec![Pixel::NEW; CELLS]).unwrap();
        while detector.update(&self.frame()).unwrap().is_learning {}
        detector
    }
}

fn place_of(unit: usize) -> Place {
    Place { row: (unit / COLUMNS) as u32, column: (unit % COLUMNS) as u32 }
}

fn distance(first: Place, second: Place) -> u32 {
    first.row.abs_diff(second.row).max(first.column.abs_diff(second.column))
}

fn has_spot(report: Report) -> bool {
    report.hot.or(report.cold).is_some()
}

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
                    alarms += u32::from(has_spot(report));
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
        let later = (0..200).filter(|_| has_spot(detector.update(&scene.frame()).unwrap())).count();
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
        frame[101] = f32::INFINITY;
        frame[500] = frozen;
        let report = detector.update(&frame).unwrap();
        assert!(!has_spot(report));
        if time >= 10 {
            assert_eq!(report.stuck, Some(place_of(100)));
            assert!(detector.stuck_pixels().eq([100, 101, 500].map(place_of)));
        }
    }
    let recovered = (0..3).map(|_| detector.update(&scene.frame()).unwrap()).last().unwrap();
    assert!(detector.stuck_pixels().all(|place| place == place_of(500)) && !has_spot(recovered));
}

#[test]
fn coarse_integers_and_saturation_work() {
    let mut scene = Scene::new(Kind::Rough, 4);
    let bytes = |frame: Vec<f32>| -> Vec<u8> { frame.iter().map(|value| (4.0 * value) as u8).collect() };
    let mut detector = Detector::new(ROWS, COLUMNS, Settings::new(1e-3), [Pixel::NEW; CELLS]).unwrap();
    detector.set_mask(&std::array::from_fn::<_, CELLS, _>(|unit| unit % 100 != 0)).unwrap();
    let quiet: Vec<Report> = (0..2256).map(|_| detector.update(&bytes(scene.frame())).unwrap()).collect();
    assert!(quiet.iter().filter(|&&report| has_spot(report)).count() <= 4);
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
    assert_eq!((0..200).find_map(|_| detector.update(&[1.0; 8]).err()), Some(Error::Constant));
    let mut rng = Pcg32::new(1, 1);
    let extremes = [f32::MAX, f32::MIN, f32::NAN, 0.0];
    for _ in 0..20_000 {
        detector.update(&[(); 8].map(|()| extremes[rng.next_u32() as usize % 4])).unwrap();
    }
    assert!(detector.threshold().is_some_and(f32::is_finite));
}
