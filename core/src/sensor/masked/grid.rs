use super::layout::{Layout, ROW_TOTAL, full_count};
use super::marks::{DEAD, is_working, lacking};
use super::spread::Summed;
use crate::inference::{Alternative, Null, Test};
use crate::reading::number::STRIP;
use crate::reading::{Raw, Reading};
use crate::sensor::sweep::Shape;
use crate::sums::integer::IntegerSums;
use crate::sums::raw::Counts;
use crate::sums::{Pairing, ScoreSums, WeightSums};
use crate::weights::{Contiguity, Grid, Style, Weights, rook};
use crate::{Error, geary, moran};

/// Up to this many pixels, no integer sum can overflow.
const MAX_CELLS: usize = 1 << 20;

/// A sensor array with dead pixels, prepared so that they cost next to nothing.
///
/// Pixels are stored row after row, as `f32`, `i16`, `u16` or `u8`. What a dead pixel holds does not
/// matter, NaN included. The results are those of `moran.test` with `na.omit` and
/// `zero.policy = TRUE`. Floats are not rescaled, so a spread beyond about 1e-15 to 1e15 is
/// [`Error::Overflow`].
///
/// The storage `S` is one byte for each pixel: an array, or a borrowed slice.
///
/// ```
/// use moranspec_core::MaskedGrid;
/// use moranspec_core::inference::{Alternative, Null};
/// use moranspec_core::weights::{Contiguity, Style};
///
/// let mut grid = MaskedGrid::new(4, 6, Contiguity::Queen, Style::Binary, [0; 24])?;
/// let mut valid = [true; 24];
/// valid[8] = false;
/// grid.set_mask(&valid)?;
///
/// let frame: [u16; 24] = core::array::from_fn(|pixel| 30_000 + (pixel % 6) as u16);
/// let test = grid.moran_test(&frame, Null::Randomisation, Alternative::Greater)?;
/// assert!(test.statistic > 0.6 && test.p_value < 1e-6);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MaskedGrid<S> {
    layout: Layout,
    marks: S,
}

impl<S: AsRef<[u8]> + AsMut<[u8]>> MaskedGrid<S> {
    /// A grid in which every pixel works.
    ///
    /// It has rook or queen neighbours, binary or row-standardised weights, and at most 2²⁰ pixels.
    /// Anything else is [`Error::Parameter`], and is served by [`Styled`](crate::weights::Styled).
    pub fn new(
        rows: usize,
        columns: usize,
        contiguity: Contiguity,
        style: Style,
        storage: S,
    ) -> Result<Self, Error> {
        let cells = rows.checked_mul(columns).filter(|cells| (1..=MAX_CELLS).contains(cells));
        Error::unless_length(cells.ok_or(Error::Parameter)?, storage.as_ref().len())?;
        if contiguity == Contiguity::Hex || !matches!(style, Style::Binary | Style::RowStandardised) {
            return Err(Error::Parameter);
        }
        let layout = Layout {
            shape: Shape { rows, columns },
            is_queen: contiguity == Contiguity::Queen,
            is_row_standardised: style == Style::RowStandardised,
            counts: Counts::default(),
            sums: WeightSums::default(),
        };
        let mut grid = Self { layout, marks: storage };
        grid.layout.prepare(&[], grid.marks.as_mut());
        Ok(grid)
    }

    /// Says which pixels work from now on. It costs about as much as one score.
    pub fn set_mask(&mut self, valid: &[bool]) -> Result<(), Error> {
        Error::unless_length(self.layout.shape.cells(), valid.len())?;
        self.layout.prepare(valid, self.marks.as_mut());
        Ok(())
    }
}

impl<S: AsRef<[u8]>> MaskedGrid<S> {
    /// Moran's I.
    ///
    /// ```
    /// # use moranspec_core::{MaskedGrid, weights::{Contiguity, Style}};
    /// let grid = MaskedGrid::new(2, 2, Contiguity::Rook, Style::Binary, [0; 4])?;
    /// assert_eq!(grid.moran(&[0_u8, 2, 2, 0]), Ok(-1.0));
    /// # Ok::<(), moranspec_core::Error>(())
    /// ```
    pub fn moran<R: Reading>(&self, frame: &[R]) -> Result<f32, Error> {
        moran::from_sums(&self.reduce(frame, Pairing::Product, Null::Normality)?.0)
    }

    /// Geary's c.
    ///
    /// ```
    /// # use moranspec_core::{MaskedGrid, weights::{Contiguity, Style}};
    /// let grid = MaskedGrid::new(2, 2, Contiguity::Rook, Style::Binary, [0; 4])?;
    /// assert_eq!(grid.geary(&[0.0, 2.0, 2.0, 0.0]), Ok(1.5));
    /// # Ok::<(), moranspec_core::Error>(())
    /// ```
    pub fn geary<R: Reading>(&self, frame: &[R]) -> Result<f32, Error> {
        geary::from_sums(&self.reduce(frame, Pairing::SquaredDifference, Null::Normality)?.0)
    }

    /// Tests Moran's I by the normal approximation; the type's example shows it.
    ///
    /// The null is that pixels are independent, which those of a real sensor seldom are. For an
    /// alarm, use the [`detector`](crate::sensor::detector).
    pub fn moran_test<R: Reading>(
        &self,
        frame: &[R],
        null: Null,
        alternative: Alternative,
    ) -> Result<Test<f32>, Error> {
        let (sums, kurtosis) = self.reduce(frame, Pairing::Product, null)?;
        moran::moments(self.sums(), kurtosis)?.test(moran::from_sums(&sums)?, alternative)
    }

    /// Tests Geary's c, as [`moran_test`](Self::moran_test) does I.
    ///
    /// ```
    /// # use moranspec_core::{MaskedGrid, weights::{Contiguity, Style}};
    /// use moranspec_core::inference::{Alternative, Null};
    ///
    /// let grid = MaskedGrid::new(1, 8, Contiguity::Rook, Style::RowStandardised, [0; 8])?;
    /// let ramp = [1_i16, 2, 3, 4, 5, 6, 7, 8];
    /// assert!(grid.geary_test(&ramp, Null::Normality, Alternative::Greater)?.z > 2.0);
    /// # Ok::<(), moranspec_core::Error>(())
    /// ```
    pub fn geary_test<R: Reading>(
        &self,
        frame: &[R],
        null: Null,
        alternative: Alternative,
    ) -> Result<Test<f32>, Error> {
        let (sums, kurtosis) = self.reduce(frame, Pairing::SquaredDifference, null)?;
        geary::compare(geary::moments(self.sums(), kurtosis)?, geary::from_sums(&sums)?, alternative)
    }

    /// Writes local Moran for each pixel: NaN if it is dead, and 0 if all its neighbours are.
    /// Integer readings give four digits.
    ///
    /// ```
    /// # use moranspec_core::{MaskedGrid, weights::{Contiguity, Style}};
    /// let grid = MaskedGrid::new(1, 4, Contiguity::Rook, Style::Binary, [0; 4])?;
    /// let mut local = [0.0; 4];
    /// grid.local_moran(&[0.0, 0.0, 2.0, 2.0], &mut local)?;
    /// assert_eq!(local, [1.0, 0.0, 0.0, 1.0]);
    /// # Ok::<(), moranspec_core::Error>(())
    /// ```
    pub fn local_moran<R: Reading>(&self, frame: &[R], results: &mut [f32]) -> Result<(), Error> {
        self.write_local(frame, Pairing::Product, results)
    }

    /// Writes local Geary, as [`local_moran`](Self::local_moran) does. The largest marks a faulty pixel.
    ///
    /// ```
    /// # use moranspec_core::{MaskedGrid, weights::{Contiguity, Style}};
    /// let grid = MaskedGrid::new(1, 5, Contiguity::Rook, Style::Binary, [0; 5])?;
    /// let mut local = [0.0; 5];
    /// grid.local_geary(&[20_i16, 21, 85, 22, 21], &mut local)?;
    /// assert!(local.iter().all(|&other| other <= local[2]));
    /// # Ok::<(), moranspec_core::Error>(())
    /// ```
    pub fn local_geary<R: Reading>(&self, frame: &[R], results: &mut [f32]) -> Result<(), Error> {
        self.write_local(frame, Pairing::SquaredDifference, results)
    }

    /// The sums of the weights under the present mask, for functions that take any [`Weights`].
    pub fn sums(&self) -> &WeightSums<f32> {
        &self.layout.sums
    }

    fn write_local<R: Reading>(
        &self,
        frame: &[R],
        pairing: Pairing,
        results: &mut [f32],
    ) -> Result<(), Error> {
        Error::unless_length(self.layout.shape.cells(), results.len())?;
        let frame = Summed::new(&self.layout, self.marks.as_ref(), frame, None)?;
        if self.layout.is_queen {
            frame.write_local::<true>(pairing, results);
        } else {
            frame.write_local::<false>(pairing, results);
        }
        Ok(())
    }

    /// The sums of a score, and the kurtosis if the `null` needs it.
    #[inline(always)]
    fn reduce<R: Reading>(
        &self,
        frame: &[R],
        pairing: Pairing,
        null: Null,
    ) -> Result<(ScoreSums<f32>, Option<f32>), Error> {
        if let Some(floats) = R::floats(frame).filter(|_| null == Null::Normality && self.layout.is_stencil())
        {
            return Ok((stencil_sums(self.layout.shape.rows, floats, pairing)?, None));
        }
        let frame = Summed::new(&self.layout, self.marks.as_ref(), frame, Some(pairing))?;
        let sums = frame.sums.centred(self.layout.counts, frame.mean, pairing);
        Ok((sums, (null == Null::Randomisation).then(|| frame.kurtosis())))
    }
}

/// The kernel of a [`Stencil`](crate::weights::Stencil), which owes its speed to a known width.
#[inline(never)]
fn stencil_sums(rows: usize, frame: &[f32], pairing: Pairing) -> Result<ScoreSums<f32>, Error> {
    match pairing {
        Pairing::Product => rook::score_sums(rows, STRIP, frame, Pairing::Product),
        Pairing::SquaredDifference => rook::score_sums(rows, STRIP, frame, Pairing::SquaredDifference),
    }
}

impl<S: AsRef<[u8]>> Weights for MaskedGrid<S> {
    type Scalar = f32;

    fn len(&self) -> usize {
        self.layout.shape.cells()
    }

    fn is_present(&self, unit: usize) -> bool {
        self.marks.as_ref().get(unit).is_some_and(|&mark| is_working(mark))
    }

    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, f32)> {
        let Layout { shape, is_queen, is_row_standardised, .. } = self.layout;
        let lacking = self.marks.as_ref().get(unit).map_or(DEAD, |&mark| lacking(mark));
        let neighbours = f32::from(full_count(is_queen).saturating_sub(lacking));
        let weight = if is_row_standardised { 1.0 / neighbours } else { 1.0 };
        let contiguity = if is_queen { Contiguity::Queen } else { Contiguity::Rook };
        Grid::<f32>::sized(shape.rows, shape.columns, contiguity)
            .neighbours(unit)
            .filter(move |link| lacking != DEAD && self.is_present(link.0))
            .map(move |link| (link.0, weight))
    }

    fn is_symmetrisable(&self) -> bool {
        true
    }

    fn score_sums(&self, values: &[f32], pairing: Pairing) -> Result<ScoreSums<f32>, Error> {
        let sums = self.reduce(values, pairing, Null::Normality)?.0;
        let scale = if self.layout.is_row_standardised { f32::from(ROW_TOTAL) } else { 1.0 };
        Ok(ScoreSums { pairs: sums.pairs / scale, normaliser: self.layout.sums.normaliser, ..sums })
    }

    fn integer_sums<R: Raw>(&self, values: &[R]) -> Result<IntegerSums, Error> {
        if self.layout.is_row_standardised {
            return IntegerSums::of(self, values);
        }
        let sums = Summed::new(&self.layout, self.marks.as_ref(), values, Some(Pairing::Product))?.sums;
        Ok(IntegerSums { counts: self.layout.counts, sums })
    }
}
