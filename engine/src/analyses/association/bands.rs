//! The bands into which the modes of a map are split, and a variable's share in each.

use moranspec_core::weights::{Weights, components};

use super::effective_size::{band_count, band_shares, damp, weighted_share};
use crate::linalg::traces::chebyshev::Chebyshev;
use crate::runtime::{Stream, WIDE, memory};
use crate::weights::Graph;
use crate::{Result, Run};

/// So many moments for the root of the units set the smoothest modes of a compact map apart.
const MOMENTS_PER_ROOT: f64 = 4.0;
/// The moments grow while the smoothest bands hold more modes than this, as on a long strip...
const MOST_SMOOTHEST_MODES: f64 = 3.5;
/// ...unless one vector would then take more steps than this.
const MOST_STEPS: f64 = 2e8;
const SMOOTHEST_BANDS: usize = 2;
/// Up to this many units, the modes of each band are counted exactly. Beyond, random probes count them.
const EXACT_UNITS: usize = 256;
/// The probes hold about this many values in all.
const PROBED_VALUES: usize = 200_000;
const MOST_PROBES: usize = 128;
/// A variable is too smooth if it has this share in bands that hold this many modes.
const SMOOTH_SHARE: f64 = 0.2;
const MANY_MODES: f64 = 8.0;

/// The connected parts of a map. Each has a mode that is constant on it, with the eigenvalue 0.
///
/// Among the smoothest modes, those of islands would dilute a trend. So they get bands of their own,
/// one for each power of two in the size of a part.
struct Components {
    /// The lowest unit of each unit's part, and the size of the part that starts at each unit.
    labels: Vec<u32>,
    sizes: Vec<u32>,
}

impl Components {
    const BANDS: usize = u32::BITS as usize;

    fn of(links: &Graph) -> Result<Self> {
        let mut labels = vec![0; links.len()];
        components(links, &mut labels)?;
        let mut sizes = vec![0; links.len()];
        labels.iter().for_each(|&label| sizes[label as usize] += 1);
        Ok(Self { labels, sizes })
    }

    /// Adds up `term(first unit, size)` of the parts in each band.
    fn by_band(&self, term: impl Fn(usize, f64) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; Self::BANDS];
        for (first, &size) in self.sizes.iter().enumerate().filter(|part| *part.1 > 0) {
            totals[size.ilog2() as usize] += term(first, f64::from(size));
        }
        totals
    }

    /// The modes in each band, less their part in the constant, which centred variables lack.
    fn modes(&self) -> Vec<f64> {
        self.by_band(|_, size| 1.0 - size / self.labels.len() as f64)
    }

    fn totals(&self, vector: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; vector.len()];
        self.labels.iter().zip(vector).for_each(|(&label, value)| totals[label as usize] += value);
        totals
    }

    fn shares(&self, vector: &[f64]) -> Vec<f64> {
        let totals = self.totals(vector);
        self.by_band(|first, size| totals[first].powi(2) / size)
    }

    /// `vector` less its mean in each part.
    fn within(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let totals = self.totals(&vector);
        for (value, &label) in vector.iter_mut().zip(&self.labels) {
            *value -= totals[label as usize] / f64::from(self.sizes[label as usize]);
        }
        vector
    }
}

/// A variable's spectrum.
#[derive(Clone, Debug)]
pub(super) struct BandSpectrum {
    /// Its [`weighted_share`] in each band.
    pub shares: Vec<f64>,
    /// Whether much of it lies among modes that the bands do not tell apart.
    pub is_too_smooth: bool,
}

pub(super) struct Bands {
    chebyshev: Chebyshev,
    components: Components,
    moments: usize,
    /// The modes in each band: first within parts, from the smoothest, and then of whole parts.
    modes: Vec<f64>,
}

fn shares_of(mut moments: Vec<f64>) -> Vec<f64> {
    let mut shares = vec![0.0; band_count(moments.len())];
    damp(&mut moments);
    band_shares(&moments, &mut shares);
    shares
}

fn in_smoothest(by_band: &[f64]) -> f64 {
    by_band[..SMOOTHEST_BANDS].iter().sum()
}

impl Bands {
    /// Chooses bands for these `weights`, and counts their modes. No random number of the user's is drawn.
    pub fn new(run: &Run, weights: &Graph) -> Result<Self> {
        let links = weights.between_units(Some)?.symmetric_part()?;
        let mut bands = Self {
            chebyshev: Chebyshev::new(&links)?,
            components: Components::of(&links)?,
            moments: ((MOMENTS_PER_ROOT * (links.len() as f64).sqrt()) as usize).next_multiple_of(2),
            modes: Vec::new(),
        };
        loop {
            bands.modes = bands.count_modes(run, links.len())?;
            // In the plane, the modes of a band fall with the square of the moments.
            let growth = (in_smoothest(&bands.modes) / MOST_SMOOTHEST_MODES).sqrt().clamp(1.25, 2.0);
            let finer = ((growth * bands.moments as f64) as usize).next_multiple_of(2);
            let can_refine = bands.chebyshev.cost(finer).max((finer as f64).powi(2)) <= MOST_STEPS;
            if in_smoothest(&bands.modes) <= MOST_SMOOTHEST_MODES || !can_refine {
                break;
            }
            bands.moments = finer;
        }
        bands.modes.extend(bands.components.modes());
        Ok(bands)
    }

    /// A band's count is its share of all the axes together, or on average that of random signs.
    fn count_modes(&self, run: &Run, units: usize) -> Result<Vec<f64>> {
        let is_exact = units <= EXACT_UNITS;
        let probes = if is_exact {
            units
        } else {
            (PROBED_VALUES / units).clamp(1, MOST_PROBES).next_multiple_of(WIDE)
        };
        let probe = |index: usize| {
            let mut stream = Stream::new(0, index as u64);
            let size = (probes as f64).sqrt().recip();
            let entry = |unit| if is_exact { f64::from(unit == index) } else { size * stream.sign() };
            Ok(self.components.within((0..units).map(entry).collect()))
        };
        let each = self.chebyshev.for_each(run, probes, self.moments, &probe, &|moments| moments)?;
        Ok(shares_of(
            (0..self.moments).map(|order| each.iter().map(|moments| moments[order]).sum()).collect(),
        ))
    }

    /// The spectrum of `vector(index)`, which is centred and of length 1, for each index below `count`.
    pub fn spectra(
        &self,
        run: &Run,
        count: usize,
        vector: &(dyn Fn(usize) -> Result<Vec<f64>> + Sync),
    ) -> Result<Vec<BandSpectrum>> {
        memory::require(16.0 * count as f64 * (self.moments + Components::BANDS) as f64, "So many spectra")?;
        let within = |index| Ok(self.components.within(vector(index)?));
        let spectrum = |(index, mut shares): (usize, Vec<f64>)| {
            shares.extend(self.components.shares(&vector(index)?));
            run.check()?;
            Ok(BandSpectrum {
                is_too_smooth: in_smoothest(&self.modes) > MANY_MODES && in_smoothest(&shares) > SMOOTH_SHARE,
                shares: shares
                    .iter()
                    .zip(&self.modes)
                    .map(|(&share, &modes)| weighted_share(share, modes))
                    .collect(),
            })
        };
        let shares = self.chebyshev.for_each(run, count, self.moments, &within, &shares_of)?;
        shares.into_iter().enumerate().map(spectrum).collect()
    }
}
