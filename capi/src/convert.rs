//! From C's pointers and numbers to the types of the core.

use core::ffi::c_int;

use moranspec_core::inference::{Alternative, Null};
use moranspec_core::sums::{IntegerSums, Pairing, ScoreSums};
use moranspec_core::weights::{Contiguity, Csr, Grid, Style, Styled, Weights};
use moranspec_core::{Error, Raw};

use crate::codes::MORANSPEC_SPARSE;

/// A grid of `rows` by `columns` cells stored row after row, or `rows` sparse rows. Sparse row i holds
/// `neighbours[offsets[i]]` up to `neighbours[offsets[i + 1]]`, rising, of `columns` links in all.
/// `values` is NULL for binary weights. Each call checks and sums the weights anew.
#[repr(C)]
pub struct CWeights {
    kind: u32,
    style: u32,
    rows: u32,
    columns: u32,
    offsets: *const u32,
    neighbours: *const u32,
    values: *const f32,
}

/// Either kind of weights, so that each function is compiled once.
pub enum Base<'a> {
    Grid(Grid<f32>),
    Sparse(Csr<'a, f32>),
}

impl Weights for Base<'_> {
    type Scalar = f32;

    fn len(&self) -> usize {
        match self {
            Self::Grid(grid) => grid.len(),
            Self::Sparse(rows) => rows.len(),
        }
    }

    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, f32)> {
        let (mut cells, mut links) = match self {
            Self::Grid(grid) => (Some(grid.row(unit)), None),
            Self::Sparse(rows) => (None, Some(rows.row(unit))),
        };
        core::iter::from_fn(move || cells.as_mut().map_or_else(|| links.as_mut()?.next(), Iterator::next))
    }

    fn score_sums(&self, values: &[f32], pairing: Pairing) -> Result<ScoreSums<f32>, Error> {
        match self {
            Self::Grid(grid) => grid.score_sums(values, pairing),
            Self::Sparse(rows) => rows.score_sums(values, pairing),
        }
    }

    fn integer_sums<R: Raw>(&self, values: &[R]) -> Result<IntegerSums, Error> {
        match self {
            Self::Grid(grid) => grid.integer_sums(values),
            Self::Sparse(rows) => rows.integer_sums(values),
        }
    }
}

pub type StyledBase<'a> = Styled<'a, Base<'a>>;

/// # Safety
/// Unless it is null, `start` points to `length` values that nothing writes during `'a`.
pub unsafe fn slice<'a, T>(start: *const T, length: usize) -> Result<&'a [T], Error> {
    match length {
        0 => Ok(&[]),
        _ if start.is_null() => Err(Error::Parameter),
        // SAFETY: it is not null, and the caller vouches for the rest.
        _ => Ok(unsafe { core::slice::from_raw_parts(start, length) }),
    }
}

/// # Safety
/// Unless it is null, `start` points to `length` values that nothing else touches during `'a`.
pub unsafe fn slice_mut<'a, T>(start: *mut T, length: usize) -> Result<&'a mut [T], Error> {
    match length {
        0 => Ok(&mut []),
        _ if start.is_null() => Err(Error::Parameter),
        // SAFETY: it is not null, and the caller vouches for the rest.
        _ => Ok(unsafe { core::slice::from_raw_parts_mut(start, length) }),
    }
}

/// Checks the weights and the mask, and hands them to `work`.
///
/// # Safety
/// `weights` is null or as the header describes, and `valid` is null or points to `units` booleans.
pub unsafe fn with_layout<R>(
    weights: *const CWeights,
    valid: *const bool,
    units: usize,
    work: impl FnOnce(&StyledBase) -> Result<R, Error>,
) -> Result<R, Error> {
    // SAFETY: the caller passes null or valid weights.
    let weights = unsafe { weights.as_ref() }.ok_or(Error::Parameter)?;
    // Sparse rows are read as they are checked, so their number is checked first.
    if weights.kind == MORANSPEC_SPARSE && weights.rows as usize != units {
        return Err(Error::Length { expected: weights.rows as usize, found: units });
    }
    // SAFETY: valid weights point to arrays of the sizes that they state.
    let base = unsafe { base(weights) }?;
    if base.len() != units {
        return Err(Error::Length { expected: base.len(), found: units });
    }
    let style = Style::from_code(weights.style)?;
    work(&if valid.is_null() {
        Styled::new(&base, style)
    } else {
        // SAFETY: the caller passes a mask of `units` bytes.
        Styled::masked(&base, style, unsafe { mask(valid, units) }?)?
    })
}

/// C lets any byte into a `bool` through a cast or `memset`, and Rust may not even look at one.
///
/// # Safety
/// As [`slice`].
pub unsafe fn mask<'a>(valid: *const bool, units: usize) -> Result<&'a [bool], Error> {
    // SAFETY: a `bool` is one byte, and the caller vouches for `units` of them.
    if unsafe { slice(valid.cast::<u8>(), units) }?.iter().fold(0, |bits, byte| bits | byte) > 1 {
        return Err(Error::Parameter);
    }
    // SAFETY: each of those bytes is 0 or 1.
    unsafe { slice(valid, units) }
}

/// # Safety
/// Sparse weights have `rows + 1` offsets, `columns` neighbours, and as many values or null.
unsafe fn base(weights: &CWeights) -> Result<Base<'_>, Error> {
    let rows = weights.rows as usize;
    let columns = weights.columns as usize;
    if weights.kind != MORANSPEC_SPARSE {
        let contiguity = option(weights.kind - 1, &[Contiguity::Rook, Contiguity::Queen, Contiguity::Hex])?;
        return Grid::new(rows, columns, contiguity).map(Base::Grid);
    }
    // SAFETY: the caller vouches for `rows + 1` offsets.
    let offsets = unsafe { slice(weights.offsets, rows.wrapping_add(1)) }?;
    // SAFETY: and for `columns` neighbours.
    let neighbours = unsafe { slice(weights.neighbours, columns) }?;
    // SAFETY: and for as many values, unless they are null, which means all ones.
    let values = unsafe { slice(weights.values, columns) }.ok();
    Csr::new(offsets, neighbours, values).map(Base::Sparse)
}

pub fn option<T: Copy>(code: u32, options: &[T]) -> Result<T, Error> {
    options.get(code as usize).copied().ok_or(Error::Parameter)
}

pub fn null(code: u32) -> Result<Null, Error> {
    option(code, &[Null::Normality, Null::Randomisation])
}

pub fn alternative(code: u32) -> Result<Alternative, Error> {
    option(code, &[Alternative::Greater, Alternative::Less, Alternative::TwoSided])
}

pub fn status(result: Result<(), Error>) -> c_int {
    result.map_or_else(|error| error.code().into(), |()| 0)
}

/// Writes what `compute` gives to `place`, or returns its error code.
///
/// # Safety
/// Unless it is null, `place` is aligned and can be written once `compute` has returned.
pub unsafe fn answer<R>(place: *mut R, compute: impl FnOnce() -> Result<R, Error>) -> c_int {
    status(if place.is_null() {
        Err(Error::Parameter)
    } else {
        // SAFETY: it is not null, and the caller vouches for the rest.
        compute().map(|result| unsafe { place.write(result) })
    })
}

/// Fails to compile unless a `T` fits the `Storage` that C reserves for it.
pub const fn assert_fits<T, Storage>() {
    assert!(size_of::<T>() <= size_of::<Storage>() && align_of::<T>() <= align_of::<Storage>());
}
