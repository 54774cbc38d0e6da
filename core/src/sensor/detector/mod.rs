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
//! let mut pixels = [Pixel::NEW; 24 * 32]; // on a chip, in a `static`
//! let mut detector = Detector::new(24, 32, settings, &mut pixels)?;
//! while detector.update(&read_sensor())?.is_learning {}
//!
//! let mut with_visitor = || {
//!     let mut frame = read_sensor();
//!     (9..12).for_each(|row| frame[32 * row + 19..][..3].fill(2400));
//!     frame
//! };
//! assert_eq!(detector.update(&with_visitor())?.hot, None);
//! let spot = detector.update(&with_visitor())?.hot.expect("it was seen in two frames of three");
//! assert_eq!(spot.place, Place { row: 10, column: 20 });
//! # Ok::<(), moranspec_core::Error>(())
//! ```
//!
//! # Method
//!
//! A frame with no data is set aside first, and then one that as a whole is not of the learnt scene.
//! From each reading of the others go the pixel's background, the offset of the frame and that of
//! the row. What is left is divided by the pixel's own noise, and summed over each 3 x 3 window, as
//! in the Gi* of Getis and Ord. The score of a frame is the largest such sum of either sign. A Gumbel
//! distribution is fitted to the squared scores of quiet frames, and gives the threshold.
//!
//! In learning, each pixel keeps what it saw in most frames, and the fit leaves out the scores that it
//! cannot explain. Afterwards background and noise follow slow change, except under a spot, and the
//! threshold is lowered if later frames show that learning was disturbed.

mod background;
mod calibration;
mod comparison;
mod ghost;
mod inspect;
mod median;
mod offsets;
mod patch;
mod pixel;
mod report;
mod saved;
mod scan;
mod settings;
mod threshold;
mod tracks;
mod watch;

pub use pixel::Pixel;
pub use report::{Health, MAX_SPOTS, Place, Report, Sign, Spot};
pub use saved::saved_bytes;
pub use settings::Settings;
pub use watch::Detector;
