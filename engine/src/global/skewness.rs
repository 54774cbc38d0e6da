//! What the exact skewness of a score needs from its links.

use std::ops::Range;

use moranspec_core::quadratic::{FormSums, UnitSums};
use moranspec_core::sums::WeightSums;

use super::links::{Link, LinkList};
use crate::Result;
use crate::random::Stream;

/// Triangles are counted exactly if that takes no more steps than this many a link...
const STEPS_PER_LINK: usize = 32;
/// ...or than this many in all. Only weights with some hundreds of neighbours a unit exceed both.
const FREE_STEPS: usize = 1 << 24;

/// Links that are multiplied without a branch.
const CHUNK: usize = 4;

/// The sums of `list`, whose links must be folded, for weights that have these `sums`.
pub fn form_sums(list: &LinkList, sums: &WeightSums<f64>) -> Result<FormSums> {
    // Skewness has no unit, and cubes of very large or small weights would leave the range of f64.
    let scale = 1.0 / sums.s1.sqrt();
    let links = list.links().iter().map(|link| (link.from as usize, link.to as usize, scale * link.weight));
    let triangles = Upward::new(list.links(), sums.units, scale).triangles(FREE_STEPS);
    Ok(FormSums::of(links, list.pairing(), triangles, &mut vec![UnitSums::default(); sums.units])?)
}

/// Each link, listed under whichever of its ends comes first in some order of the units.
struct Upward {
    starts: Vec<u32>,
    /// Followed by a chunk of zeros.
    links: Vec<(u32, f64)>,
    /// The number of paths of two links, each of which may close a triangle.
    steps: usize,
}

impl Upward {
    /// Units go in their own order, unless that takes too many steps, as it does around a hub. Then
    /// they go by their number of links, so that no list is longer than the root of twice all links
    /// (Chiba and Nishizeki 1985).
    fn new(links: &[Link], units: usize, scale: f64) -> Self {
        let in_order = Self::ranked(links, units, scale, u64::from);
        if in_order.steps <= STEPS_PER_LINK * links.len() {
            return in_order;
        }
        drop(in_order);
        let mut degrees = vec![0u32; units];
        for link in links {
            degrees[link.from as usize] += 1;
            degrees[link.to as usize] += 1;
        }
        Self::ranked(links, units, scale, |unit| u64::from(degrees[unit as usize]) << 32 | u64::from(unit))
    }

    /// The lower half of a unit's `rank` is its number.
    fn ranked(links: &[Link], units: usize, scale: f64, rank: impl Fn(u32) -> u64) -> Self {
        let between_units = || links.iter().filter(|link| link.from != link.to);
        let lower_end = |link: &Link| rank(link.from).min(rank(link.to)) as u32;
        let mut counts = vec![0u32; units + 1];
        between_units().for_each(|link| counts[lower_end(link) as usize] += 1);
        let mut total = 0;
        let mut end_after = |count: &u32| {
            total += count;
            total
        };
        // Each list is filled from its end, which leaves these at the starts.
        let mut starts: Vec<u32> = counts.iter().map(&mut end_after).collect();
        let mut upward = vec![(0, 0.0); starts[units] as usize + CHUNK];
        let mut steps = 0;
        for link in between_units() {
            let lower = lower_end(link);
            let upper = link.from ^ link.to ^ lower;
            starts[lower as usize] -= 1;
            upward[starts[lower as usize] as usize] = (upper, scale * link.weight);
            steps += counts[upper as usize] as usize;
        }
        Self { starts, links: upward, steps }
    }

    #[inline(always)]
    fn span(&self, unit: usize) -> Range<usize> {
        self.starts[unit] as usize..self.starts[unit + 1] as usize
    }

    /// The sum over the links of `unit` of their weight times the `value` at their other end. Most
    /// lists are shorter than a chunk, and a loop of their own length would often be mispredicted.
    #[inline(always)]
    fn lag(&self, unit: usize, values: &[f64]) -> f64 {
        let Range { mut start, end } = self.span(unit);
        let mut sums = [0.0; CHUNK];
        loop {
            for (slot, &(to, weight)) in self.links[start..start + CHUNK].iter().enumerate() {
                sums[slot] += f64::from(u8::from(start + slot < end)) * weight * values[to as usize];
            }
            start += CHUNK;
            if start >= end {
                return sums.iter().sum();
            }
        }
    }

    /// The sum over triangles of the product of their weights. If that would take too long, it is
    /// estimated from a fixed sample of the links, which is large enough for an error below 1%.
    fn triangles(&self, free_steps: usize) -> f64 {
        let units = self.starts.len() - 1;
        let stride = self.steps.div_ceil(free_steps.max(STEPS_PER_LINK * self.links.len())).max(1);
        let mut stream = Stream::new(0, 0);
        let mut weight_to = vec![0.0; units];
        let mut total = 0.0;
        for unit in 0..units {
            let own = &self.links[self.span(unit)];
            own.iter().for_each(|&(to, weight)| weight_to[to as usize] = weight);
            let mut next = if stride > 1 { stream.below([stride])[0] } else { 0 };
            while let Some(&(middle, weight)) = own.get(next) {
                total += weight * self.lag(middle as usize, &weight_to);
                next += stride;
            }
            own.iter().for_each(|&(to, _)| weight_to[to as usize] = 0.0);
        }
        total * stride as f64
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
        let upward = Upward::new(&links, 700, 1.0);
        let error = upward.triangles(FREE_STEPS) / upward.triangles(usize::MAX) - 1.0;
        assert!(error != 0.0 && error.abs() < 0.01, "{error}");
    }

    #[test]
    fn a_hub_lists_no_links_of_its_own() {
        let spokes = (0..999).filter(|&to| to != 500).map(|to| Link { from: 500, to, weight: 2.0 });
        let rim = (0..499).map(|from| Link { from, to: from + 1, weight: 1.0 });
        let upward = Upward::new(&spokes.chain(rim).collect::<Vec<_>>(), 999, 1.0);
        assert!((0..999).all(|unit| upward.span(unit).len() <= 3));
        assert_eq!(upward.triangles(FREE_STEPS), 4.0 * 499.0);
    }
}
