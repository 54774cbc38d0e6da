//! Real recordings, beside a plain baseline. They are read from the folder that `MORANSPEC_DATA` names.

use std::ops::Range;
use std::process::Command;

use moranspec_core::detector::{Detector, Health, Pixel, Report, Settings};

use crate::scene::{USUAL, has_spot};

/// Its author has the room empty until here, and someone in it from then on.
const ENTRY: usize = 2040;
/// The heater is a kelvin warmer here than at the start.
const HEATED: usize = 120;

fn recording(name: &str) -> Option<Vec<Vec<f32>>> {
    let Ok(folder) = std::env::var("MORANSPEC_DATA") else {
        println!("Skipped, as MORANSPEC_DATA is not set.");
        return None;
    };
    let text = Command::new("gzip").arg("-dc").arg(format!("{folder}/{name}")).output().unwrap().stdout;
    let numbers = |line: &str| line.split(',').map(|number| number.parse().unwrap()).collect();
    Some(String::from_utf8(text).unwrap().lines().map(numbers).collect())
}

/// The report of each frame, for a detector that is switched on at `start`.
fn watch(frames: &[Vec<f32>], columns: usize, settings: Settings, start: usize) -> Vec<Report> {
    let cells = frames[0].len();
    let mut detector = Detector::new(cells / columns, columns, settings, vec![Pixel::NEW; cells]).unwrap();
    let later = frames[start..].iter().map(|frame| detector.update(frame).unwrap());
    std::iter::repeat_n(Report::default(), start).chain(later).collect()
}

/// Whether each frame raises the baseline's alarm. Less the frame's median, each pixel has a running
/// mean and variance over 256 frames, which stand still while it is far out. The alarm is for a pixel
/// five deviations high in two frames of three.
fn baseline(frames: &[Vec<f32>], learning: usize, start: usize) -> Vec<bool> {
    let mut moments = vec![(0.0_f32, 0.0_f32); frames[0].len()];
    let mut seen = vec![false; frames.len()];
    for (time, frame) in frames[start..].iter().enumerate() {
        let mut sorted = frame.clone();
        sorted.sort_by(f32::total_cmp);
        for (reading, (mean, variance)) in frame.iter().zip(&mut moments) {
            let change = reading - sorted[sorted.len() / 2] - *mean;
            let z = if time < learning { 0.0 } else { change / variance.sqrt() };
            seen[start + time] |= z > 5.0;
            if z.abs() < 3.0 {
                let weight = 1.0 / (time + 1).min(256) as f32;
                *mean += weight * change;
                *variance = (1.0 - weight) * (*variance + weight * change * change);
            }
        }
    }
    (0..frames.len())
        .map(|time| seen[time.saturating_sub(2)..=time].iter().filter(|&&seen| seen).count() >= 2)
        .collect()
}

fn percent(frames: Range<usize>, holds: impl Fn(usize) -> bool) -> f32 {
    100.0 * frames.clone().filter(|&time| holds(time)).count() as f32 / frames.len() as f32
}

#[test]
fn the_person_in_the_room_is_found_from_any_start() {
    let Some(frames) = recording("thermal_room/frames_12x16.csv.gz") else { return };
    let mut least = [100.0_f32; 2];
    let mut false_alarms = [0; 2];
    for start in (0..=ENTRY - 300).step_by(20).chain([1830]) {
        let reports = watch(&frames, 16, USUAL, start);
        let alarms = baseline(&frames, 256, start);
        let occupied = ENTRY.max(start + 256)..frames.len();
        let found = [
            percent(occupied.clone(), |time| reports[time].hot.is_some()),
            percent(occupied, |time| alarms[time]),
        ];
        false_alarms[0] += reports[..ENTRY].iter().filter(|report| has_spot(report)).count();
        false_alarms[1] += alarms[..ENTRY].iter().filter(|&&alarm| alarm).count();
        if start == 1830 {
            println!("room, from frame 1830: found in {found:.1?}% by the detector and the baseline");
            assert!(found[0] >= 95.0);
        } else {
            least = [least[0].min(found[0]), least[1].min(found[1])];
        }
    }
    println!("room, from 88 starts: found in at least {least:.1?}%, with {false_alarms:?} false alarms");
    assert!(least[0] >= 95.0 && false_alarms[0] == 0);
}

#[test]
fn the_heater_is_found_or_the_report_says_why_not() {
    let Some(frames) = recording("thermal_heater/frames_24x32.csv.gz") else { return };
    for learning in [64, 128, 256] {
        let reports = watch(&frames, 32, USUAL.learning_frames(learning), 0);
        let alarms = baseline(&frames, learning as usize, 0);
        let heated = HEATED..frames.len();
        let found = percent(heated.clone(), |time| reports[time].hot.is_some());
        let blind = percent(heated.clone(), |time| {
            reports[time].hot.is_none() && reports[time].restarts == 0 && !reports[time].is_learning
        });
        let restarts = reports[frames.len() - 1].restarts;
        let early = reports[..100].iter().filter(|report| has_spot(report)).count();
        println!(
            "heater, learning for {learning}: found in {found:.1}%, missed with no reason given in {blind:.1}%, {restarts} \
             restarts, {early} false alarms; the baseline finds it in {:.1}%",
            percent(heated, |time| alarms[time])
        );
        assert_eq!(reports[0].health, Health::NoData);
        assert!(blind <= 5.0 && (found >= 95.0 || restarts > 0));
    }
}
