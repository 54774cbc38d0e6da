//! What the exact skewness of a score needs from its links.

use moranspec_core::sums::WeightSums;

use super::{LinkList, ListedLink};
use crate::Result;
use crate::data::bucketed;
use crate::inference::distributions::quadratic::{FormSums, UnitSums};
use crate::runtime::Stream;

/// Triangles are counted exactly if that takes no more steps than this many a link...
const STEPS_PER_LINK: usize = 32;
/// ...or than this many in all. Only weights with some hundreds of neighbours a unit exceed both.
const FREE_STEPS: usize = 1 << 24;

/// The sums of `list`, whose links must be folded, for weights that have these `sums`.
pub fn form_sums(list: &LinkList, sums: &WeightSums<f64>) -> Result<FormSums> {
    // Skewness has no unit, and cubes of very large or small weights would leave the range of f64.
    let scale = 1.0 / sums.s1.sqrt();
    let links = list.links().iter().map(|link| (link.from as usize, link.to as usize, scale * link.weight));
    let triangles = triangles(list.links(), sums.units, scale, FREE_STEPS);
    Ok(FormSums::of(links, list.pairing(), triangles, &mut vec![UnitSums::default(); sums.units])?)
}

/// The sum over triangles of the product of their weights, each times `scale`. If that would take too
/// long, it is estimated from a fixed sample of the links, which is large enough for an error below 1%.
fn triangles(links: &[ListedLink], units: usize, scale: f64, free_steps: usize) -> f64 {
    let (listed, starts) = by_lower_degree(links, units);
    let links_of = |unit: u32| &listed[starts[unit as usize]..starts[unit as usize + 1]];
    let steps: usize = listed.iter().map(|link| links_of(link.to).len()).sum();
    let stride = steps.div_ceil(free_steps.max(STEPS_PER_LINK * listed.len())).max(1);
    let mut stream = Stream::new(0, 0);
    let mut weights_to = vec![0.0; units];
    let mut total = 0.0;
    for own in (0..units as u32).map(links_of).filter(|own| own.len() > 1) {
        own.iter().for_each(|link| weights_to[link.to as usize] = scale * link.weight);
        let first = if stride > 1 { stream.below([stride])[0] } else { 0 };
        for link in own.iter().skip(first).step_by(stride) {
            let closing = links_of(link.to).iter().map(|last| last.weight * weights_to[last.to as usize]);
            total += scale * link.weight * (scale * closing.sum::<f64>());
        }
        own.iter().for_each(|link| weights_to[link.to as usize] = 0.0);
    }
    total * stride as f64
}

/// Each link between two units under the end that has fewer links, and where each unit's list starts. No
/// list is then longer than the root of twice all links, even around a hub (Chiba and Nishizeki 1985).
fn by_lower_degree(links: &[ListedLink], units: usize) -> (Vec<ListedLink>, Vec<usize>) {
    let mut degrees = vec![0u32; units];
    links.iter().flat_map(|link| [link.from, link.to]).for_each(|unit| degrees[unit as usize] += 1);
    let rank = |unit: u32| (degrees[unit as usize], unit);
    let upward = links.iter().filter(|link| link.from != link.to).map(|&link| {
        if rank(link.from) < rank(link.to) {
            link
        } else {
            ListedLink { from: link.to, to: link.from, ..link }
        }
    });
    bucketed(units, || upward.clone().map(|link| (link.from as usize, link)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_of_dense_weights_is_within_a_percent() {
        let mut stream = Stream::new(1, 0);
        let pairs = (0..700u32).flat_map(|from| (0..from).map(move |to| (from, to)));
        let links: Vec<_> =
            pairs.map(|(from, to)| ListedLink { from, to, weight: stream.normal().exp() }).collect();
        let error = triangles(&links, 700, 1.0, FREE_STEPS) / triangles(&links, 700, 1.0, usize::MAX) - 1.0;
        assert!(error != 0.0 && error.abs() < 0.01, "{error}");
    }

    #[test]
    fn the_sum_is_that_over_all_triples() {
        const UNITS: u32 = 83;
        let weight = |from: u32, to: u32| if to - from < 30 { f64::from((from * to) % 7) - 2.0 } else { 0.0 };
        let pairs = (0..UNITS).flat_map(|from| (from + 1..UNITS.min(from + 30)).map(move |to| (from, to)));
        let links: Vec<_> =
            pairs.map(|(from, to)| ListedLink { from, to, weight: weight(from, to) }).collect();
        let closing = |link: &ListedLink| {
            (link.to + 1..UNITS).map(|last| weight(link.from, last) * weight(link.to, last)).sum::<f64>()
        };
        let expected: f64 = links.iter().map(|link| link.weight * closing(link)).sum();
        assert_eq!(triangles(&links, UNITS as usize, 2.0, FREE_STEPS), 8.0 * expected);
    }

    #[test]
    fn a_hub_lists_no_links_of_its_own() {
        let spokes = (0..999).filter(|&to| to != 500).map(|to| ListedLink { from: 500, to, weight: 2.0 });
        let rim = (0..499).map(|from| ListedLink { from, to: from + 1, weight: 1.0 });
        let links: Vec<_> = spokes.chain(rim).collect();
        assert!(by_lower_degree(&links, 999).1.windows(2).all(|span| span[1] - span[0] <= 3));
        assert_eq!(triangles(&links, 999, 1.0, FREE_STEPS), 4.0 * 499.0);
    }
}
