//! What the exact skewness of a score needs from its links.

use moranspec_core::quadratic::{FormSums, UnitSums};

use super::links::{Link, LinkList};
use crate::Result;
use crate::random::Stream;

/// Triangles are counted exactly if that takes no more steps than this many a link...
const STEPS_PER_LINK: usize = 32;
/// ...or than this many in all. Only weights with some hundreds of neighbours a unit exceed both.
const FREE_STEPS: usize = 1 << 24;

/// The sums of `list`, whose links must be folded, on a map of `units` units.
pub fn form_sums(list: &LinkList, units: usize) -> Result<FormSums> {
    // Skewness has no unit, and cubes of very large or small weights would leave the range of f64.
    let scale = 1.0 / list.links().iter().fold(0.0, |largest, link| link.weight.abs().max(largest));
    let links = list.links().iter().map(|link| (link.from as usize, link.to as usize, scale * link.weight));
    let triangles = Upward::new(list.links(), units, scale).triangles(FREE_STEPS);
    Ok(FormSums::of(links, list.pairing(), triangles, &mut vec![UnitSums::default(); units])?)
}

/// Each link, listed under the end that has fewer links. No list is then longer than the root of
/// twice the links, however large a hub is (Chiba and Nishizeki 1985).
struct Upward {
    starts: Vec<u32>,
    links: Vec<(u32, f64)>,
}

impl Upward {
    fn new(links: &[Link], units: usize, scale: f64) -> Self {
        let between_units = || links.iter().filter(|link| link.from != link.to);
        let mut degrees = vec![0u32; units];
        for link in between_units() {
            degrees[link.from as usize] += 1;
            degrees[link.to as usize] += 1;
        }
        let rank = |unit: u32| u64::from(degrees[unit as usize]) << 32 | u64::from(unit);
        let lower_end = |link: &Link| rank(link.from).min(rank(link.to)) as u32;
        let mut starts = vec![0u32; units + 1];
        between_units().for_each(|link| starts[lower_end(link) as usize] += 1);
        for unit in 0..units {
            starts[unit + 1] += starts[unit];
        }
        // Each list is filled from its end, which leaves `starts` at the starts.
        let mut upward = vec![(0, 0.0); starts[units] as usize];
        for link in between_units() {
            let lower = lower_end(link);
            starts[lower as usize] -= 1;
            upward[starts[lower as usize] as usize] = (link.from ^ link.to ^ lower, scale * link.weight);
        }
        Self { starts, links: upward }
    }

    fn of(&self, unit: usize) -> &[(u32, f64)] {
        &self.links[self.starts[unit] as usize..self.starts[unit + 1] as usize]
    }

    /// The sum over triangles of the product of their weights. If that would take too long, it is
    /// estimated from a fixed sample of the links, which is large enough for an error below 1%.
    fn triangles(&self, free_steps: usize) -> f64 {
        let units = self.starts.len() - 1;
        let steps: usize = self.links.iter().map(|link| self.of(link.0 as usize).len()).sum();
        let stride = steps.div_ceil(free_steps.max(STEPS_PER_LINK * self.links.len())).max(1);
        let mut stream = Stream::new(0, 0);
        let mut weight_to = vec![0.0; units];
        let mut total = 0.0;
        for unit in 0..units {
            let own = self.of(unit);
            own.iter().for_each(|&(to, weight)| weight_to[to as usize] = weight);
            let mut next = if stride > 1 { stream.below([stride])[0] } else { 0 };
            while let Some(&(middle, weight)) = own.get(next) {
                let closing = self.of(middle as usize).iter().map(|&(to, on)| on * weight_to[to as usize]);
                total += weight * closing.sum::<f64>();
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
        assert!((0..999).all(|unit| upward.of(unit).len() <= 3));
        assert_eq!(upward.triangles(FREE_STEPS), 4.0 * 499.0);
    }
}
