//! When learning is over, and the threshold that it gives.

use super::background::Stage;
use super::settings::Settings;
use super::threshold::{Gumbel, Scores, independent_threshold};

/// After learning, the threshold is checked against each run of this many frames.
const REVIEW_FRAMES: u32 = 256;
/// A run that gives less than this share of the learnt threshold shows that learning was disturbed.
const TOO_HIGH: f32 = 0.9;
/// Until there is a threshold, what lies this many times beyond that of independent pixels is a spot.
const PROVISIONAL: f32 = 1.5;

/// Too few frames of learning were quiet.
pub struct Restless;

/// A law of quiet scores, and its threshold at the rate of the settings.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub law: Gumbel,
    pub threshold: f32,
}

#[derive(Clone, Debug)]
pub struct Calibration {
    scores: Scores,
    /// The typical noise when the first of the scores was taken.
    noise: i32,
    /// What learning gave, and what holds now.
    learnt: Option<Fit>,
    pub current: Option<Fit>,
}

impl Calibration {
    pub const NEW: Self = Self { scores: Scores::NONE, noise: 0, learnt: None, current: None };

    /// That of a detector which has learnt this `law`.
    pub fn from_law(law: Gumbel, settings: &Settings, cells: usize) -> Self {
        let fit = Some(Fit { law, threshold: law.threshold(settings.rate_of_one_frame(), cells) });
        Self { learnt: fit, current: fit, ..Self::NEW }
    }

    /// The stage of the frame that follows this many `frames`.
    pub fn stage(&self, frames: u32, settings: &Settings) -> Stage {
        match self.current {
            Some(_) => Stage::Watching,
            None if frames < settings.measuring_frames() => Stage::Measuring,
            None => Stage::Scoring,
        }
    }

    /// The score above which a window teaches nothing.
    pub fn threshold(&self, cells: usize) -> f32 {
        self.current.map_or_else(|| PROVISIONAL * independent_threshold(1e-4, cells), |fit| fit.threshold)
    }

    /// Takes the `score` of a frame, at which pixels had this typical `noise`.
    pub fn add(&mut self, score: f32, noise: i32, settings: &Settings, cells: usize) -> Result<(), Restless> {
        if self.scores.count == 0 {
            self.noise = noise;
        }
        self.scores.add(score);
        let scoring_frames = settings.learning_frames - settings.measuring_frames();
        if self.scores.count < self.learnt.map_or(scoring_frames, |_| REVIEW_FRAMES) {
            return Ok(());
        }
        let law = self.scores.fit();
        self.scores = Scores::NONE;
        // Scores are in units of the noise, so they mean nothing while that is still changing.
        let is_settled = (noise - self.noise).abs() <= noise / 4;
        match (law, self.learnt) {
            (None, None) => return Err(Restless),
            (Some(law), None) if is_settled => *self = Self::from_law(law, settings, cells),
            (Some(law), Some(learnt)) if is_settled => {
                let threshold = law.threshold(settings.rate_of_one_frame(), cells);
                let is_lower = threshold < TOO_HIGH * learnt.threshold;
                self.current = Some(if is_lower { Fit { law, threshold } } else { learnt });
            }
            _ => {}
        }
        Ok(())
    }
}
