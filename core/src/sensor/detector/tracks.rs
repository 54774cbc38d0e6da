//! Follows patches from frame to frame, and says which of them to report.

use super::patch::{Bounds, MOST_PATCHES, Patch, Patches};
use super::report::{MAX_SPOTS, Report, Sign, Spot};
use super::scan::UNIT_SUM;
use super::settings::Settings;

/// A patch continues a track that lies within this many pixels.
const NEAR: u32 = 2;
/// A track that is not seen is kept for at least this many frames, so that a faint one keeps its age.
const KEPT_FRAMES: u32 = 8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Track {
    /// A bit for each frame in which it was seen, with the latest lowest. It is 0 for no track.
    history: u32,
    pub bounds: Bounds,
    pub spot: Spot,
    /// How many more times it has looked like a ghost than not.
    pub ghost_votes: u8,
}

impl Track {
    pub fn is_seen(&self) -> bool {
        self.history & 1 == 1
    }

    fn sightings(&self, frames: u32) -> u32 {
        self.history.wrapping_shl(u32::BITS - frames).count_ones()
    }

    fn is_waiting(&self) -> bool {
        self.history != 0 && !self.is_seen()
    }

    #[inline(never)]
    fn see(&mut self, patch: &Patch, age: u32) {
        self.history |= 1;
        self.bounds = patch.bounds;
        let score = patch.strength as f32 / UNIT_SUM;
        self.spot = Spot { place: patch.middle(), score, sign: patch.sign, size: patch.size, age };
    }

    /// What orders tracks by their strength. The bits of positive floats rise with them.
    fn strength(&self) -> (u32, u32) {
        (self.spot.score.to_bits(), self.spot.size)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Tracks(pub [Track; MOST_PATCHES]);

impl Tracks {
    /// Takes the patches of the next frame.
    #[inline(never)]
    pub fn follow(&mut self, patches: &mut Patches, settings: &Settings) {
        for track in &mut self.0 {
            track.history <<= 1;
            if track.sightings(settings.among.max(KEPT_FRAMES)) == 0 {
                *track = Track::default();
            }
            let Track { spot, bounds, .. } = *track;
            track.spot.age = spot.age.saturating_add(1);
            let is_near = |patch: &&mut Option<Patch>| {
                patch.is_some_and(|patch| patch.sign == spot.sign && patch.bounds.distance(&bounds) <= NEAR)
            };
            let near = patches.0.iter_mut().filter(|_| track.is_waiting()).filter(is_near);
            let largest = near.max_by_key(|patch| patch.map_or(0, |patch| patch.size));
            if let Some(patch) = largest.and_then(Option::take) {
                track.see(&patch, track.spot.age);
            }
        }
        while let Some(patch) = patches.take(|_| true) {
            // What moves fast lands far from where it was, and must still count as seen again.
            let has_lost_it = |track: &Track| track.is_waiting() && track.spot.sign == patch.sign;
            let unseen = self.0.iter_mut().filter(|track| !track.is_seen());
            if let Some(track) = unseen.min_by_key(|track| (!has_lost_it(track), track.history != 0)) {
                *track =
                    Track { history: if has_lost_it(track) { track.history } else { 0 }, ..Track::default() };
                track.see(&patch, 1);
            }
        }
    }

    /// Writes the spots of a `report`: the strongest of those that were seen often enough.
    #[inline(never)]
    pub fn report(&self, settings: &Settings, report: &mut Report) {
        let mut due = self
            .0
            .each_ref()
            .map(|track| (track.sightings(settings.among) >= settings.needed).then_some(track));
        let strongest = |sign: Sign| {
            let of_sign = due.iter().flatten().filter(|track| track.spot.sign == sign);
            of_sign.max_by_key(|track| track.strength()).map(|track| track.spot)
        };
        report.hot = strongest(Sign::Hot);
        report.cold = strongest(Sign::Cold);
        for _ in MAX_SPOTS..MOST_PATCHES {
            if due.iter().flatten().count() > MAX_SPOTS {
                let kept = due.iter_mut().filter(|track| track.is_some());
                kept.min_by_key(|track| track.map(Track::strength)).map(Option::take);
            }
        }
        for slot in &mut report.spots {
            let oldest = due.iter_mut().max_by_key(|track| track.map(|track| track.spot.age));
            *slot = oldest.and_then(Option::take).map(|track| track.spot);
        }
    }
}
