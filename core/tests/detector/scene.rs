//! A simulated thermal array.

use std::ops::Range;

use moranspec_core::detector::{Detector, Health, Pixel, Place, Report, Settings, Spot};
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;

pub type Watcher = Detector<Vec<Pixel>>;

/// In kelvins, in the middle of the frame.
const NOISE: f32 = 0.15;
pub const USUAL: Settings = Settings::new(1e-4).persistence(2, 3);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// 22 degrees everywhere, with noise that is uniform over one degree.
    Flat,
    /// Fixed offsets and vignetting.
    Plain,
    /// Also row noise, noisier corners, and drift of level and gradient.
    Rough,
    /// As rough, where noise also lingers from frame to frame and has rare spikes.
    Harsh,
}

pub struct Scene {
    pub kind: Kind,
    pub rows: usize,
    pub columns: usize,
    pub rng: Pcg32,
    pub fixed: Vec<f32>,
    time: f32,
    noise: Vec<f32>,
}

pub fn uniform(rng: &mut Pcg32) -> f32 {
    (rng.next_u32() as f32 + 0.5) / 4_294_967_296.0
}

pub fn normal(rng: &mut Pcg32) -> f32 {
    (-2.0 * uniform(rng).ln()).sqrt() * (std::f32::consts::TAU * uniform(rng)).cos()
}

impl Scene {
    /// Of 24 x 32 pixels.
    pub fn new(kind: Kind, seed: u64) -> Self {
        Self::sized(kind, seed, 24, 32)
    }

    pub fn sized(kind: Kind, seed: u64, rows: usize, columns: usize) -> Self {
        let zeros = vec![0.0; rows * columns];
        let rng = Pcg32::new(seed, 5);
        let mut scene = Self { kind, rows, columns, rng, time: 0.0, fixed: zeros.clone(), noise: zeros };
        for unit in 0..rows * columns {
            let pattern = 0.5 * normal(&mut scene.rng) - 2.0 * scene.vignette(unit);
            scene.fixed[unit] = 22.0 + if kind == Kind::Flat { 0.0 } else { pattern };
        }
        scene
    }

    /// From 0 in the middle to 1 in a corner.
    fn vignette(&self, unit: usize) -> f32 {
        let off_centre = |position: usize, length: usize| 2.0 * position as f32 / (length - 1) as f32 - 1.0;
        off_centre(unit / self.columns, self.rows)
            .hypot(off_centre(unit % self.columns, self.columns))
            .powi(2)
            / 2.0
    }

    pub fn deviation(&self, unit: usize) -> f32 {
        match self.kind {
            Kind::Flat => 0.29,
            Kind::Plain => NOISE,
            _ => NOISE * (1.0 + self.vignette(unit)),
        }
    }

    pub fn frame(&mut self) -> Vec<f32> {
        if self.kind == Kind::Flat {
            return self.fixed.iter().map(|fixed| fixed + uniform(&mut self.rng)).collect();
        }
        self.time += 1.0;
        let roughness = f32::from(self.kind != Kind::Plain);
        let linger = if self.kind == Kind::Harsh { 0.6 } else { 0.0 };
        let level = 2.0 * (self.time / 700.0).sin() + 0.1 * normal(&mut self.rng);
        let gradient = 0.3 * (self.time / 400.0).sin() / (self.columns - 1) as f32;
        let stripes: Vec<f32> = (0..self.rows).map(|_| NOISE * normal(&mut self.rng)).collect();
        (0..self.fixed.len())
            .map(|unit| {
                let fresh = f32::sqrt(1.0 - linger * linger) * normal(&mut self.rng);
                self.noise[unit] = linger * self.noise[unit] + fresh;
                let spike = 20.0 * f32::from(linger > 0.0 && self.rng.next_u32().is_multiple_of(5000));
                let shared = level + gradient * (unit % self.columns) as f32 + stripes[unit / self.columns];
                self.fixed[unit] + roughness * shared + self.deviation(unit) * (self.noise[unit] + spike)
            })
            .collect()
    }

    pub fn units(&self, rows: Range<usize>, columns: Range<usize>) -> Vec<usize> {
        rows.flat_map(|row| columns.clone().map(move |column| row * self.columns + column)).collect()
    }

    /// The 3 x 3 pixels about a `place`.
    pub fn around(&self, place: Place) -> Vec<usize> {
        (0..self.fixed.len()).filter(|&unit| distance(self.place(unit), place) <= 1).collect()
    }

    pub fn place(&self, unit: usize) -> Place {
        Place { row: (unit / self.columns) as u32, column: (unit % self.columns) as u32 }
    }

    pub fn warmed(&mut self, units: &[usize], kelvins: f32) -> Vec<f32> {
        let mut frame = self.frame();
        units.iter().for_each(|&unit| frame[unit] += kelvins);
        frame
    }

    pub fn with_spot(&mut self, place: Place, deviations: f32) -> Vec<f32> {
        let mut frame = self.frame();
        self.around(place).into_iter().for_each(|unit| frame[unit] += deviations * self.deviation(unit));
        frame
    }

    pub fn detector(&self, settings: Settings) -> Watcher {
        Detector::new(self.rows, self.columns, settings, vec![Pixel::NEW; self.fixed.len()]).unwrap()
    }

    pub fn learnt(&mut self, settings: Settings) -> Watcher {
        let mut detector = self.detector(settings);
        assert!((0..1000).any(|_| !detector.update(&self.frame()).unwrap().is_learning));
        detector
    }

    /// What keeps a `detector` with the usual settings from working as after a clean start: it is fine,
    /// silent on quiet frames, and finds a spot of five deviations wherever that is.
    pub fn fault_of(&mut self, detector: &mut Watcher) -> Option<String> {
        let quiet: Vec<Report> = (0..100).map(|_| detector.update(&self.frame()).unwrap()).collect();
        let is_wrong = |report: &&Report| {
            report.health != Health::Fine || has_spot(report) || report.stuck.or(report.silent).is_some()
        };
        if quiet.iter().filter(is_wrong).count() > 3 {
            return Some(format!("quiet frames give {:?}", quiet.iter().rfind(is_wrong)));
        }
        let rows = (1..self.rows as u32 - 1).step_by(3);
        let columns = (1..self.columns as u32 - 1).step_by(3);
        for place in rows.flat_map(|row| columns.clone().map(move |column| Place { row, column })) {
            let reports = [(); 4].map(|()| detector.update(&self.with_spot(place, 5.0)).unwrap());
            if !reports.iter().flat_map(spots).any(|spot| distance(spot.place, place) <= 1) {
                return Some(format!("no spot at {place:?}, with a threshold of {:?}", detector.threshold()));
            }
        }
        None
    }
}

pub fn distance(first: Place, second: Place) -> u32 {
    first.row.abs_diff(second.row).max(first.column.abs_diff(second.column))
}

pub fn spots(report: &Report) -> Vec<Spot> {
    report.spots.into_iter().flatten().collect()
}

pub fn has_spot(report: &Report) -> bool {
    report.hot.or(report.cold).is_some()
}
