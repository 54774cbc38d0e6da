//! The sum over triangles of the product of their three weights.

use std::borrow::Cow;
use std::ops::Range;

use super::links::Link;
use crate::random::Stream;
use crate::simd::{Lanes, WIDE, Wide, vectorised};

/// Triangles are counted exactly if that takes no more steps than this many a link...
const STEPS_PER_LINK: usize = 32;
/// ...or than this many in all. Only weights with some hundreds of neighbours a unit exceed both.
const FREE_STEPS: usize = 1 << 24;

/// Links that are multiplied without a branch.
const CHUNK: usize = 4;

/// Each link between two units, listed under whichever of its ends comes first in some order of them.
pub(super) struct Upward<'a> {
    starts: Vec<u32>,
    links: Cow<'a, [Link]>,
    /// The number of paths of two links, each of which may close a triangle.
    steps: usize,
}

/// Where the links of each unit start, once they are listed by the unit that is `from`.
fn starts_of(links: impl Iterator<Item = Link>, units: usize) -> Vec<u32> {
    let mut starts = vec![0; units + 1];
    links.for_each(|link| starts[link.from as usize + 1] += 1);
    (0..units).for_each(|unit| starts[unit + 1] += starts[unit]);
    starts
}

impl<'a> Upward<'a> {
    /// Folded links are listed so already, but that may take too many steps, as it does around a hub.
    /// Then units go by their number of links, so that no list is longer than the root of twice all
    /// links (Chiba and Nishizeki 1985).
    pub fn new(links: &'a [Link], units: usize) -> Self {
        if links.iter().all(|link| link.from < link.to) {
            let as_listed = Self::of(starts_of(links.iter().copied(), units), links.into());
            if as_listed.steps <= STEPS_PER_LINK * links.len() {
                return as_listed;
            }
        }
        let mut degrees = vec![0u32; units];
        for link in links {
            degrees[link.from as usize] += 1;
            degrees[link.to as usize] += 1;
        }
        let rank = |unit: u32| (degrees[unit as usize], unit);
        let upward = links.iter().filter(|link| link.from != link.to).map(|&link| {
            if rank(link.from) < rank(link.to) { link } else { Link { from: link.to, to: link.from, ..link } }
        });
        let starts = starts_of(upward.clone(), units);
        let mut ends = starts.clone();
        let mut listed = links[..starts[units] as usize].to_vec();
        for link in upward {
            listed[ends[link.from as usize] as usize] = link;
            ends[link.from as usize] += 1;
        }
        Self::of(starts, listed.into())
    }

    fn of(starts: Vec<u32>, links: Cow<'a, [Link]>) -> Self {
        let mut upward = Self { starts, links, steps: 0 };
        upward.steps = upward.links.iter().map(|link| upward.span(link.to as usize).len()).sum();
        upward
    }

    #[inline(always)]
    fn units(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    fn span(&self, unit: usize) -> Range<usize> {
        self.starts[unit] as usize..self.starts[unit + 1] as usize
    }

    /// The links of some successive `units`.
    #[inline(always)]
    fn of_units(&self, units: Range<usize>) -> &[Link] {
        &self.links[self.starts[units.start] as usize..self.starts[units.end.min(self.units())] as usize]
    }

    /// The sum over the links of `unit` of their weight times the `value` at their other end. Most
    /// lists are shorter than a chunk, and a loop of their own length would often be mispredicted.
    #[inline(always)]
    fn lag<V: Lanes>(&self, unit: usize, values: &[V]) -> V {
        let Range { mut start, end } = self.span(unit);
        let mut sums = [V::splat(0.0); CHUNK];
        while let Some(chunk) = self.links.get(start..start + CHUNK) {
            for (slot, link) in chunk.iter().enumerate() {
                let weight = f64::from(u8::from(start + slot < end)) * link.weight;
                sums[slot] += V::splat(weight) * values[link.to as usize];
            }
            start += CHUNK;
            if start >= end {
                break;
            }
        }
        for link in &self.links[start.min(end)..end] {
            sums[0] += V::splat(link.weight) * values[link.to as usize];
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    /// Reads a little of the list of each of the `units`, and keeps nothing. In this short loop the
    /// waits for memory overlap.
    #[inline(always)]
    fn bring_into_cache(&self, units: &[u32]) {
        let read = |at: usize| self.links.get(at).map_or(0, |link| link.to);
        let spans = units.iter().map(|&unit| self.span(unit as usize));
        let all = spans
            .fold(0, |all, Range { start, end }| all ^ read(start) ^ read(start.midpoint(end)) ^ read(end));
        std::hint::black_box(all);
    }

    /// Whether lists are long, and those of successive units have most of their ends in common.
    fn has_shared_lists(&self) -> bool {
        const TRIALS: usize = 16;
        let (mut listed, mut distinct) = (0, 0);
        for first in (0..TRIALS).map(|trial| trial * self.units() / TRIALS) {
            let mut ends: Vec<u32> = self.of_units(first..first + WIDE).iter().map(|link| link.to).collect();
            listed += ends.len();
            ends.sort_unstable();
            distinct += ends.chunk_by(u32::eq).count();
        }
        self.steps > 2 * CHUNK * self.links.len() && 2 * distinct < listed
    }

    /// The sum over triangles of the product of their weights, each times `scale`. If that would take
    /// too long, it is estimated from a fixed sample of the links, which is large enough for an error
    /// below 1%.
    pub fn triangles(&self, scale: f64) -> f64 {
        let stride = self.steps.div_ceil(FREE_STEPS.max(STEPS_PER_LINK * self.links.len())).max(1);
        if stride == 1 && self.has_shared_lists() {
            vectorised(
                #[inline(always)]
                || self.sampled_triangles::<Wide>(scale, 1),
            )
        } else {
            self.sampled_triangles::<f64>(scale, stride)
        }
    }

    /// Finds the triangles of a unit in each lane at once, through one in `stride` of their links.
    #[inline(always)]
    fn sampled_triangles<V: Lanes>(&self, scale: f64, stride: usize) -> f64 {
        let mut stream = Stream::new(0, 0);
        let mut weights_to = vec![V::splat(0.0); self.units()];
        let mut middles = Vec::new();
        let mut total = V::splat(0.0);
        for first in (0..self.units()).step_by(V::WIDTH) {
            let own = self.of_units(first..first + V::WIDTH);
            if own.len() < 2 {
                continue;
            }
            let mut count = 0;
            middles.resize(middles.len().max(own.len()), 0);
            for link in own {
                let weights = &mut weights_to[link.to as usize];
                let was_empty = *weights == V::splat(0.0);
                let weight = scale * link.weight;
                *weights += V::from_fn(|lane| {
                    if first + lane == link.from as usize || V::WIDTH == 1 { weight } else { 0.0 }
                });
                middles[count] = link.to;
                count += usize::from(was_empty & (weight != 0.0));
            }
            let middles = &middles[..count];
            if V::WIDTH == 1 && count > 2 * CHUNK {
                self.bring_into_cache(middles);
            }
            let mut next = if stride > 1 { stream.below([stride])[0] } else { 0 };
            while let Some(&middle) = middles.get(next) {
                total +=
                    weights_to[middle as usize] * (V::splat(scale) * self.lag(middle as usize, &weights_to));
                next += stride;
            }
            middles.iter().for_each(|&middle| weights_to[middle as usize] = V::splat(0.0));
        }
        total.total() * stride as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_of_dense_weights_is_within_a_percent() {
        let mut stream = Stream::new(1, 0);
        let pairs = (0..700u32).flat_map(|from| (0..from).map(move |to| (from, to)));
        let links: Vec<Link> =
            pairs.map(|(from, to)| Link { from, to, weight: stream.normal().exp() }).collect();
        let upward = Upward::new(&links, 700);
        let error = upward.triangles(1.0) / upward.sampled_triangles::<f64>(1.0, 1) - 1.0;
        assert!(error != 0.0 && error.abs() < 0.01, "{error}");
    }

    #[test]
    fn shared_lists_give_the_sum_over_all_triples() {
        const UNITS: u32 = 83;
        let weight = |from: u32, to: u32| if to - from < 30 { f64::from((from * to) % 7) - 2.0 } else { 0.0 };
        let pairs = (0..UNITS).flat_map(|from| (from + 1..UNITS.min(from + 30)).map(move |to| (from, to)));
        let links: Vec<Link> = pairs.map(|(from, to)| Link { from, to, weight: weight(from, to) }).collect();
        let closing = |link: &Link| {
            (link.to + 1..UNITS).map(|last| weight(link.from, last) * weight(link.to, last)).sum::<f64>()
        };
        let expected: f64 = links.iter().map(|link| link.weight * closing(link)).sum();
        let upward = Upward::new(&links, UNITS as usize);
        assert!(upward.has_shared_lists());
        assert_eq!(upward.triangles(2.0), 8.0 * expected);
        assert_eq!(upward.sampled_triangles::<f64>(1.0, 1), expected);
    }

    #[test]
    fn a_hub_lists_no_links_of_its_own() {
        let spokes = (0..999).filter(|&to| to != 500).map(|to| Link { from: 500, to, weight: 2.0 });
        let rim = (0..499).map(|from| Link { from, to: from + 1, weight: 1.0 });
        let links: Vec<Link> = spokes.chain(rim).collect();
        let upward = Upward::new(&links, 999);
        assert!((0..999).all(|unit| upward.span(unit).len() <= 3));
        assert_eq!(upward.triangles(1.0), 4.0 * 499.0);
    }
}
