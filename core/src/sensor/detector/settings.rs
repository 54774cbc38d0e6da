use crate::Error;

/// What a [`Detector`](super::Detector) is asked for. The detector checks the ranges given here.
///
/// ```
/// use moranspec_core::sensor::detector::Settings;
///
/// // At 8 Hz, an alarm in about one quiet frame a day, and a minute of learning.
/// const SETTINGS: Settings = Settings::new(1.5e-6).persistence(3, 4).learning_frames(480);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Settings {
    pub(super) false_alarm_rate: f32,
    pub(super) needed: u32,
    pub(super) among: u32,
    pub(super) learning_frames: u32,
    pub(super) memory: u32,
    pub(super) full_scale: f32,
}

impl Settings {
    /// At most the share `false_alarm_rate` of quiet frames, from 1e-12 to 0.2, report a spot.
    pub const fn new(false_alarm_rate: f32) -> Self {
        Self { false_alarm_rate, needed: 1, among: 1, learning_frames: 256, memory: 64, full_scale: 4096.0 }
    }

    /// Reports a spot once it was seen in `needed` of the last `among` frames, up to 32, so that a
    /// glitch passes unreported. The default is 1 of 1.
    pub const fn persistence(self, needed: u32, among: u32) -> Self {
        Self { needed, among, ..self }
    }

    /// The number of frames to learn from, 64 to 65,536. The default is 256.
    pub const fn learning_frames(self, learning_frames: u32) -> Self {
        Self { learning_frames, ..self }
    }

    /// The background is a running mean over about this many frames, 8 to 256. The default is 64.
    /// Fewer follow faster drift, and more notice a spot that grows slowly: what changes by more than a
    /// standard deviation of its noise in 16 times this many frames becomes a spot in the end.
    pub const fn memory(self, memory: u32) -> Self {
        Self { memory, ..self }
    }

    /// The largest size of an `f32` reading; larger ones saturate. Noise must exceed a millionth of
    /// it. The default of 4096 suits degrees and kelvins.
    pub const fn full_scale(self, full_scale: f32) -> Self {
        Self { full_scale, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let is_valid = (1e-12..=0.2).contains(&self.false_alarm_rate)
            && (1..=self.among).contains(&self.needed)
            && self.among <= u32::BITS
            && (64..=65_536).contains(&self.learning_frames)
            && (8..=256).contains(&self.memory)
            && (1e-20..=1e30).contains(&self.full_scale);
        if is_valid { Ok(()) } else { Err(Error::Parameter) }
    }

    /// The part of learning that comes before any score is taken.
    pub(super) fn measuring_frames(&self) -> u32 {
        3 * self.learning_frames / 8
    }

    /// The share of quiet frames whose score may pass the threshold. By Markov's inequality it keeps
    /// the rate of alarms, however much successive frames resemble one another.
    pub(super) fn rate_of_one_frame(&self) -> f32 {
        self.false_alarm_rate * self.needed as f32 / self.among as f32
    }
}
