//! ArcGIS spatial weights matrices: one line of text, and then little-endian records.
//!
//! After the count of units and a flag come, for each unit, its id, its count of neighbours and,
//! if that is not 0, their ids, their weights and one sum. A header with `FIXEDWEIGHTS@True` has
//! one weight for the whole row.

use super::collector::{Collector, Parsed};
use super::text::{claimed_units, malformed};
use crate::{Result, Run};

/// The header and the rest, if the bytes look like this format.
pub fn split(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = bytes.iter().take(1 << 16).position(|&byte| byte == b'\n')?;
    let header = &bytes[..end];
    let records = &bytes[end + 1..];
    let is_binary = records.iter().take(8).any(|&byte| byte == 0);
    (header.contains(&b';') && !header.contains(&0) && is_binary).then_some((header, records))
}

fn take<'a, const SIZE: usize>(rest: &mut &'a [u8], count: usize) -> Option<&'a [[u8; SIZE]]> {
    let taken;
    (taken, *rest) = rest.split_at_checked(count.checked_mul(SIZE)?)?;
    Some(taken.as_chunks().0)
}

fn two_integers(rest: &mut &[u8]) -> Option<[i32; 2]> {
    take(rest, 2).map(|words| [words[0], words[1]].map(i32::from_le_bytes))
}

pub fn parse(run: &Run, header: &[u8], mut rest: &[u8]) -> Result<Parsed> {
    let is_fixed = String::from_utf8_lossy(header).to_ascii_uppercase().contains("FIXEDWEIGHTS@TRUE");
    let [claimed, _] =
        two_integers(&mut rest).ok_or_else(|| malformed("The file is truncated in its header."))?;
    let claimed = claimed_units((claimed as u32).into())?;
    let mut collector = Collector::new(run, rest.len(), "record");
    for record in 1..=claimed {
        let Some([id, count]) = two_integers(&mut rest) else {
            return Err(collector
                .error(record, format!("the file is truncated, for its header claims {claimed} units")));
        };
        let unit = collector.record(&id.to_string(), record)?;
        let count = count as u32 as usize;
        if count == 0 {
            continue;
        }
        let (Some(neighbours), Some(weights)) =
            (take(&mut rest, count), take(&mut rest, if is_fixed { 2 } else { count.saturating_add(1) }))
        else {
            return Err(collector.error(
                record,
                format!("the file is truncated within the {count} neighbours of id \"{id}\""),
            ));
        };
        for (at, &neighbour) in neighbours.iter().enumerate() {
            let weight = f64::from_le_bytes(weights[if is_fixed { 0 } else { at }]);
            if !weight.is_finite() {
                return Err(collector.error(record, format!("a weight of id \"{id}\" is not finite")));
            }
            let neighbour = collector.unit(&i32::from_le_bytes(neighbour).to_string(), record)?;
            collector.link(unit, neighbour, weight, record)?;
        }
    }
    if !rest.is_empty() {
        return Err(collector.error(
            claimed + 1,
            format!("the file goes on beyond the {claimed} units that its header claims"),
        ));
    }
    collector.require_records()?;
    collector.finish(Some(claimed))
}
