//! An alarm for a sensor array, with a false-alarm rate that holds on real noise.
//!
//! A p-value of Moran's I asks whether pixels are independent, and those of a real sensor never
//! are: they have fixed offsets, share the noise of their row, and drift. A [`Detector`] learns all
//! that from frames of the empty scene, and then looks for what is new.
//!
//! ```
//! use moranspec_core::sensor::detector::{Detector, Pixel, Place, Settings};
//! use moranspec_core::rand_core::Rng;
//!
//! # let mut rng = moranspec_core::rand_pcg::Pcg32::new(1, 1);
//! # let mut read_sensor = || [(); 24 * 32].map(|()| 2200 + (rng.next_u32() % 40) as i16);
//! let settings = Settings::new(1e-4).persistence(2, 3);
//! let mut detector = Detector::new(24, 32, settings, [Pixel::NEW; 24 * 32])?;
//! while detector.update(&read_sensor())?.is_learning {}
//!
//! let mut frame = read_sensor();
//! for row in 9..12 {
//!     frame[32 * row + 19..][..3].fill(2270);
//! }
//! assert_eq!(detector.update(&frame)?.hot, None);
//! let spot = detector.update(&frame)?.hot.expect("it was seen in two frames of three");
//! assert_eq!(spot.place, Place { row: 10, column: 20 });
//! # Ok::<(), moranspec_core::Error>(())
//! ```
//!
//! # Method
//!
//! From each reading go the pixel's background, the median of the frame and that of the row. What
//! is left is divided by the pixel's own noise, and summed over each 3 x 3 window, as in the Gi* of
//! Getis and Ord. The score of a frame is the largest such sum of either sign. A Gumbel
//! distribution is fitted to the squared scores of quiet frames, and gives the threshold.
//!
//! The background follows slow drift, except under a spot. A spot covers at least three pixels, and
//! less than half of the frame.

mod alarm;
mod offsets;
mod pixel;
mod report;
mod scan;
mod settings;
mod watch;

pub use pixel::Pixel;
pub use report::{Place, Report, Spot};
pub use settings::Settings;
pub use watch::Detector;
