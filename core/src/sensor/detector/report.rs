/// The most spots in a [`Report`].
pub const MAX_SPOTS: usize = 4;

/// The position of a pixel, counted from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Place {
    /// Its row.
    pub row: u32,
    /// Its column.
    pub column: u32,
}

impl Place {
    pub(super) fn of(unit: usize, columns: usize) -> Self {
        let row = unit.checked_div(columns).unwrap_or(0);
        Self { row: row as u32, column: (unit - row * columns) as u32 }
    }
}

/// Whether a spot lies above or below the background.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(i8)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Sign {
    /// Its readings are higher.
    #[default]
    Hot = 1,
    /// Its readings are lower.
    Cold = -1,
}

/// A patch that differs from the background.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Spot {
    /// The middle of its pixels, each weighted by how far it stands out.
    pub place: Place,
    /// The size of the sum of its strongest 3 x 3 window, in standard deviations of independent
    /// pixels. It stops at 72.
    pub score: f32,
    /// Whether it is hot or cold.
    pub sign: Sign,
    /// The number of its pixels.
    pub size: u32,
    /// For how many frames it has been there, this one included.
    pub age: u32,
}

/// Whether a detector can see. Only when it is fine does the lack of a spot mean that nothing is there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Health {
    /// It is learning the empty scene.
    #[default]
    Learning,
    /// It is watching.
    Fine,
    /// The frame is blank, saturated, half-written or mostly NaN, or the sensor keeps giving the same
    /// one. It teaches nothing.
    NoData,
    /// The frame as a whole is not of the scene that was learnt. If that lasts, the detector learns again.
    FrameChanged,
}

/// What a frame showed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Report {
    /// Whether the detector can see.
    pub health: Health,
    /// Whether learning is not yet over, whatever the health. No spot is then reported.
    pub is_learning: bool,
    /// How often learning has started again, because the scene did not keep still or changed for good.
    pub restarts: u32,
    /// The strongest spots, the oldest first. Go through them with `spots.iter().flatten()`.
    pub spots: [Option<Spot>; MAX_SPOTS],
    /// The strongest spot above the background.
    pub hot: Option<Spot>,
    /// The strongest spot below the background.
    pub cold: Option<Spot>,
    /// The first pixel that is stuck; [`stuck_pixels`](super::Detector::stuck_pixels) lists all.
    pub stuck: Option<Place>,
    /// The first pixel that gives no readings; [`silent_pixels`](super::Detector::silent_pixels) lists all.
    pub silent: Option<Place>,
}
