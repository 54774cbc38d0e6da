//! What the exact skewness of a score needs from its links.

use moranspec_core::quadratic::{FormSums, UnitSums};
use moranspec_core::sums::WeightSums;

use super::links::LinkList;
use super::triangles::Upward;
use crate::Result;

/// The sums of `list`, whose links must be folded, for weights that have these `sums`.
pub fn form_sums(list: &LinkList, sums: &WeightSums<f64>) -> Result<FormSums> {
    // Skewness has no unit, and cubes of very large or small weights would leave the range of f64.
    let scale = 1.0 / sums.s1.sqrt();
    let links = list.links().iter().map(|link| (link.from as usize, link.to as usize, scale * link.weight));
    let triangles = Upward::new(list.links(), sums.units).triangles(scale);
    Ok(FormSums::of(links, list.pairing(), triangles, &mut vec![UnitSums::default(); sums.units])?)
}
