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

/// A patch that differs from the background.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Spot {
    /// The middle of the 3 x 3 window in which it is strongest.
    pub place: Place,
    /// The size of that window's sum, in standard deviations of independent pixels. It stops at 24.
    pub score: f32,
}

/// What a frame showed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Report {
    /// Whether the frame was taken to be quiet and learnt from. Nothing else is then reported.
    pub is_learning: bool,
    /// The strongest spot above the background.
    pub hot: Option<Spot>,
    /// The strongest spot below the background.
    pub cold: Option<Spot>,
    /// The first pixel that is stuck; [`stuck_pixels`](super::Detector::stuck_pixels) lists all.
    pub stuck: Option<Place>,
}
