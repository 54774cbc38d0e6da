//! Tables of random places in a pool: a row for each neighbour and a column for each draw.

use std::ops::Range;

use crate::inference::local::Replacement;
use crate::runtime::{Stream, vectorised};

/// Up to this many neighbours, repeats are rare enough to be found and redrawn afterwards.
const FEW: usize = 16;
/// Entries in one table, so that it stays in the fastest caches.
const ENTRIES: usize = 1 << 14;

/// A draw that holds the place of one of the block's own members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Hit {
    /// The member, counted within the block.
    pub member: u32,
    pub draw: u32,
    /// The neighbour that got it.
    pub row: u32,
}

pub(super) struct Draws {
    /// The last place of the pool, which is never drawn. Those below it are.
    pub spare: usize,
    replacement: Replacement,
    places: Vec<u32>,
    width: usize,
    /// Every place in order, between draws.
    shuffled: Vec<u32>,
    pub hits: Vec<Hit>,
}

/// The numbers of draws in the successive tables of `rows` rows that make up `draws`.
pub(super) fn widths(draws: usize, rows: usize) -> impl Iterator<Item = usize> {
    let width = (ENTRIES / rows).clamp(32, 1024) / 32 * 32;
    (0..draws).step_by(width).map(move |done| width.min(draws - done))
}

impl Draws {
    /// For a pool of `places` places.
    pub fn new(places: usize, replacement: Replacement) -> Self {
        Self {
            spare: places - 1,
            replacement,
            places: Vec::new(),
            width: 0,
            shuffled: Vec::new(),
            hits: Vec::new(),
        }
    }

    /// Draws a new table, and notes its hits on the places in `members`.
    pub fn fill(&mut self, stream: &mut Stream, degree: usize, width: usize, members: Range<usize>) {
        self.width = width;
        self.places.resize(degree * width, 0);
        if self.replacement == Replacement::With || degree <= FEW {
            let fill = if self.spare <= 1 << 19 { fill_uniform::<3> } else { fill_uniform::<2> };
            fill(stream, self.spare, &mut self.places);
            if self.replacement == Replacement::Without {
                self.redraw_repeats(stream);
            }
        } else {
            self.fill_by_shuffling(stream, degree);
        }
        self.find_hits(members.start as u32, members.len() as u32);
    }

    /// The places that [`fill`](Self::fill) drew for each neighbour.
    pub fn rows(&self) -> impl Iterator<Item = &[u32]> {
        self.places.chunks(self.width)
    }

    /// The places of one draw as the member at place `own` sees them: its own is the spare's.
    pub fn seen_by(&self, own: usize, draw: u32) -> impl Iterator<Item = usize> {
        let drawn = self.rows().map(move |places| places[draw as usize] as usize);
        drawn.map(move |place| if place == own { self.spare } else { place })
    }

    fn find_hits(&mut self, first: u32, count: u32) {
        const CHUNK: usize = 32;
        self.hits.clear();
        vectorised(
            #[inline(always)]
            || {
                for (places, row) in self.places.chunks(self.width).zip(0..) {
                    for (index, chunk) in places.chunks(CHUNK).enumerate() {
                        let is_hit = |place: &u32| u32::from(place.wrapping_sub(first) < count);
                        let mut found =
                            chunk.iter().enumerate().fold(0, |bits, (at, place)| bits | is_hit(place) << at);
                        while found != 0 {
                            let at = found.trailing_zeros() as usize;
                            self.hits.push(Hit {
                                member: chunk[at] - first,
                                draw: (index * CHUNK + at) as u32,
                                row,
                            });
                            found &= found - 1;
                        }
                    }
                }
            },
        );
    }

    fn redraw_repeats(&mut self, stream: &mut Stream) {
        let width = self.width;
        for start in (width..self.places.len()).step_by(width) {
            let (earlier, rest) = self.places.split_at_mut(start);
            let row = &mut rest[..width];
            let has_repeat = vectorised(
                #[inline(always)]
                || {
                    earlier.chunks(width).fold(0, |any, other| {
                        other.iter().zip(&*row).fold(any, |any, (a, b)| any | u32::from(a == b))
                    })
                },
            );
            for (draw, place) in row.iter_mut().enumerate().take(if has_repeat == 0 { 0 } else { width }) {
                while earlier[draw..].iter().step_by(width).any(|other| other == place) {
                    *place = stream.below([self.spare])[0] as u32;
                }
            }
        }
    }

    /// A partial shuffle for each draw, undone afterwards so that no block depends on another.
    fn fill_by_shuffling(&mut self, stream: &mut Stream, degree: usize) {
        if self.shuffled.is_empty() {
            self.shuffled.extend(0..self.spare as u32);
        }
        let mut swapped = vec![0; degree];
        for draw in 0..self.width {
            for (neighbour, other) in swapped.iter_mut().enumerate() {
                *other = neighbour + stream.below([self.spare - neighbour])[0];
                self.shuffled.swap(neighbour, *other);
                self.places[neighbour * self.width + draw] = self.shuffled[neighbour];
            }
            for (neighbour, &other) in swapped.iter().enumerate() {
                self.shuffled[neighbour] = neighbour as u32;
                self.shuffled[other] = other as u32;
            }
        }
    }
}

/// One random word gives `K` places.
fn fill_uniform<const K: usize>(shared: &mut Stream, bound: usize, places: &mut [u32]) {
    // A copy stays in registers.
    let mut stream = shared.clone();
    let (batches, rest) = places.as_chunks_mut::<K>();
    batches.iter_mut().for_each(|batch| *batch = stream.below([bound; K]).map(|place| place as u32));
    rest.fill_with(|| stream.below([bound])[0] as u32);
    *shared = stream;
}
