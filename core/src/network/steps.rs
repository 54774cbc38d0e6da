//! The three messages of a step of a survey.

use crate::Error;
use crate::wire::{self, Reader};

/// The length of the order that goes down the tree.
pub const ORDER_BYTES: usize = 27;
/// The length of the value that goes to the neighbours.
pub const VALUE_BYTES: usize = 11;
/// The length of the sums that go up the tree.
pub const SUMS_BYTES: usize = 35;

/// A change to the messages takes other tags, so that nodes of two releases refuse each other's.
pub const ORDER_TAG: u8 = b'o';
pub const VALUE_TAG: u8 = b'v';
pub const SUMS_TAG: u8 = b's';

/// Which step of which survey a message belongs to. Steps are counted across all surveys of a network,
/// so that a node can tell a new start from the echo of an old one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    pub survey: u16,
    pub step: u16,
}

impl Moment {
    /// Both in two bytes, which is all that a value has room for.
    pub fn stamp(self) -> u16 {
        self.survey.wrapping_mul(0x9e37).wrapping_add(self.step)
    }

    pub fn is_after(self, other: Self) -> bool {
        other.step.wrapping_sub(self.step).cast_signed() < 0
    }

    pub fn later(self, steps: u16) -> Self {
        Self { step: self.step.wrapping_add(steps), ..self }
    }
}

/// The matrix by which nodes multiply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matrix {
    Weights,
    /// The symmetric part of the weights.
    Symmetric,
    /// The Laplacian of that.
    Laplacian,
}

/// What a node does with its entry `x` and its remainder `r`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// It draws `x` afresh, and `r` is the sum of its weights. No values are exchanged.
    Start,
    /// `x` becomes `keep x + gain r + lift`. Then `r` is its entry of the product, less `back` times
    /// the old `x`.
    Multiply,
    /// `r` becomes `keep x + gain r + lift`, which makes it small, so that its sums keep their digits.
    /// No values are exchanged.
    Reduce,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Order {
    pub moment: Moment,
    pub matrix: Matrix,
    pub action: Action,
    pub keep: f32,
    pub gain: f32,
    pub lift: f32,
    pub back: f32,
}

/// A node's entry in one step.
pub struct Value {
    pub stamp: u16,
    pub sender: u16,
    pub entry: f32,
}

/// Sums over a subtree, of entries `x` and remainders `r`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sums {
    pub nodes: u16,
    pub linked: u16,
    /// Whether any link has two different weights.
    pub is_asymmetric: bool,
    pub x: f32,
    pub r: f32,
    pub xx: f32,
    pub xr: f32,
    pub rr: f32,
}

/// What a node tells its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum News {
    Sums(Sums),
    /// A node of the subtree lacks the last step's entry, as it was reset. Only the stamp of the moment
    /// may be known.
    Lost,
    /// A node of the subtree was ordered to start at a step that it is past, as the root was reset.
    Ahead,
}

/// The message that goes up the tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Answer {
    pub moment: Moment,
    pub sender: u16,
    pub news: News,
}

impl Order {
    pub const fn start(moment: Moment, matrix: Matrix) -> Self {
        Self { moment, matrix, action: Action::Start, keep: 0.0, gain: 0.0, lift: 0.0, back: 0.0 }
    }

    pub fn encode(&self) -> [u8; ORDER_BYTES] {
        let counts = [self.moment.survey, self.moment.step, self.matrix as u16, self.action as u16];
        wire::write(ORDER_TAG, &counts, &[self.keep, self.gain, self.lift, self.back])
    }

    pub fn decode(message: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::open(message, ORDER_TAG, ORDER_BYTES)?;
        let [survey, step, matrix, action] = [(); 4].map(|()| reader.count());
        let matrices = [Matrix::Weights, Matrix::Symmetric, Matrix::Laplacian];
        let &matrix = matrices.get(usize::from(matrix)).ok_or(Error::Message)?;
        let actions = [Action::Start, Action::Multiply, Action::Reduce];
        let &action = actions.get(usize::from(action)).ok_or(Error::Message)?;
        let [keep, gain, lift, back] = reader.floats()?;
        Ok(Self { moment: Moment { survey, step }, matrix, action, keep, gain, lift, back })
    }
}

impl Value {
    pub fn encode(&self) -> [u8; VALUE_BYTES] {
        wire::write(VALUE_TAG, &[self.stamp, self.sender], &[self.entry])
    }

    pub fn decode(message: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::open(message, VALUE_TAG, VALUE_BYTES)?;
        let [stamp, sender] = [(); 2].map(|()| reader.count());
        let [entry] = reader.floats()?;
        Ok(Self { stamp, sender, entry })
    }
}

impl Sums {
    pub fn add(&mut self, other: &Self) {
        self.nodes = self.nodes.saturating_add(other.nodes);
        self.linked = self.linked.saturating_add(other.linked);
        self.is_asymmetric |= other.is_asymmetric;
        self.x += other.x;
        self.r += other.r;
        self.xx += other.xx;
        self.xr += other.xr;
        self.rr += other.rr;
    }
}

impl Answer {
    pub fn encode(&self) -> [u8; SUMS_BYTES] {
        let (kind, sums) = match self.news {
            News::Sums(sums) => (sums.is_asymmetric.into(), sums),
            News::Lost => (2, Sums::default()),
            News::Ahead => (3, Sums::default()),
        };
        let counts = [self.moment.survey, self.moment.step, self.sender, kind, sums.nodes, sums.linked];
        wire::write(SUMS_TAG, &counts, &[sums.x, sums.r, sums.xx, sums.xr, sums.rr])
    }

    pub fn decode(message: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::open(message, SUMS_TAG, SUMS_BYTES)?;
        let [survey, step, sender, kind, nodes, linked] = [(); 6].map(|()| reader.count());
        let [x, r, xx, xr, rr] = reader.floats()?;
        let news = match kind {
            0 | 1 if linked <= nodes && xx >= 0.0 && rr >= 0.0 => {
                News::Sums(Sums { nodes, linked, is_asymmetric: kind == 1, x, r, xx, xr, rr })
            }
            2 => News::Lost,
            3 => News::Ahead,
            _ => return Err(Error::Message),
        };
        Ok(Self { moment: Moment { survey, step }, sender, news })
    }
}
