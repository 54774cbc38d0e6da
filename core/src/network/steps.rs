//! The three messages of a step of power iteration.

use super::wire::{self, Reader};
use crate::Error;

/// The length of the order that goes down the tree.
pub const ORDER_BYTES: usize = 27;
/// The length of the value that goes to the neighbours.
pub const VALUE_BYTES: usize = 11;
/// The length of the sums that go up the tree.
pub const SUMS_BYTES: usize = 35;

pub const ORDER_TAG: u8 = b'O';
pub const VALUE_TAG: u8 = b'V';
pub const SUMS_TAG: u8 = b'S';

/// The matrix by which nodes multiply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matrix {
    Weights,
    /// The symmetric part of the weights.
    Symmetric,
    /// The Laplacian of that.
    Laplacian,
}

/// How each node comes by its next entry `x`, and what it reports about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Order {
    pub step: u16,
    pub matrix: Matrix,
    /// Whether the entry is drawn afresh.
    pub is_start: bool,
    /// Otherwise it is `keep x + gain r + lift`, from the last entry and its remainder `r`.
    pub keep: f32,
    pub gain: f32,
    pub lift: f32,
    /// The remainder is `(Ax)_i - value x - mean`. It is small, so its sums keep their digits.
    pub value: f32,
    pub mean: f32,
}

/// A node's entry in one step.
pub struct Value {
    pub step: u16,
    pub sender: u16,
    pub entry: f32,
}

/// Sums over a subtree, of entries `x` and remainders `r`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sums {
    pub nodes: u16,
    pub linked: u16,
    pub weight: f32,
    pub x: f32,
    pub r: f32,
    pub xx: f32,
    pub xr: f32,
    pub rr: f32,
}

impl Order {
    pub const fn start(step: u16, matrix: Matrix) -> Self {
        Self { step, matrix, is_start: true, keep: 0.0, gain: 0.0, lift: 0.0, value: 0.0, mean: 0.0 }
    }

    pub fn encode(&self) -> [u8; ORDER_BYTES] {
        let kind = u16::from_le_bytes([self.matrix as u8, self.is_start.into()]);
        wire::write(ORDER_TAG, &[self.step, kind], &[self.keep, self.gain, self.lift, self.value, self.mean])
    }

    pub fn decode(message: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::open(message, ORDER_TAG, ORDER_BYTES)?;
        let step = reader.count();
        let [matrix, is_start] = reader.take();
        let matrices = [Matrix::Weights, Matrix::Symmetric, Matrix::Laplacian];
        let &matrix = matrices.get(usize::from(matrix)).ok_or(Error::Message)?;
        let [keep, gain, lift, value, mean] = reader.floats()?;
        Ok(Self { step, matrix, is_start: is_start != 0, keep, gain, lift, value, mean })
    }
}

impl Value {
    pub fn encode(&self) -> [u8; VALUE_BYTES] {
        wire::write(VALUE_TAG, &[self.step, self.sender], &[self.entry])
    }

    pub fn decode(message: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::open(message, VALUE_TAG, VALUE_BYTES)?;
        let [step, sender] = [(); 2].map(|()| reader.count());
        let [entry] = reader.floats()?;
        Ok(Self { step, sender, entry })
    }
}

impl Sums {
    pub fn add(&mut self, other: &Self) {
        self.nodes = self.nodes.saturating_add(other.nodes);
        self.linked = self.linked.saturating_add(other.linked);
        self.weight += other.weight;
        self.x += other.x;
        self.r += other.r;
        self.xx += other.xx;
        self.xr += other.xr;
        self.rr += other.rr;
    }

    /// The message of `sender` in `step`.
    pub fn encode(&self, step: u16, sender: u16) -> [u8; SUMS_BYTES] {
        let floats = [self.weight, self.x, self.r, self.xx, self.xr, self.rr];
        wire::write(SUMS_TAG, &[step, sender, self.nodes, self.linked], &floats)
    }

    /// The step, the sender and the sums.
    pub fn decode(message: &[u8]) -> Result<(u16, u16, Self), Error> {
        let mut reader = Reader::open(message, SUMS_TAG, SUMS_BYTES)?;
        let [step, sender, nodes, linked] = [(); 4].map(|()| reader.count());
        let [weight, x, r, xx, xr, rr] = reader.floats()?;
        if linked > nodes || weight < 0.0 || xx < 0.0 || rr < 0.0 {
            return Err(Error::Message);
        }
        Ok((step, sender, Self { nodes, linked, weight, x, r, xx, xr, rr }))
    }
}
