//! ArcGIS spatial weights matrices: one line of text, and then little-endian records.
//!
//! After the count of units and a flag come, for each unit, its id, its count of neighbours and,
//! if that is not 0, their ids, their weights and one sum. A header with `FIXEDWEIGHTS@True` has
//! one weight for the whole row. Integers take four bytes, or eight with `HASID64@True`.

use super::Parsed;
use super::collector::Collector;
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

/// The next `count` integers, each of `size` bytes.
fn integers<'a>(
    rest: &mut &'a [u8],
    count: usize,
    size: usize,
) -> Option<impl Iterator<Item = i64> + use<'a>> {
    let bytes = take::<1>(rest, count.checked_mul(size)?)?.as_flattened();
    let read = |bytes: &[u8]| match *bytes {
        [a, b, c, d] => i32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes.try_into().map_or(0, i64::from_le_bytes),
    };
    Some(bytes.chunks(size).map(read))
}

fn two_integers(rest: &mut &[u8], size: usize) -> Option<[i64; 2]> {
    let mut both = integers(rest, 2, size)?;
    Some([both.next()?, both.next()?])
}

pub fn parse(run: &Run, header: &[u8], mut rest: &[u8]) -> Result<Parsed> {
    let spelled = String::from_utf8_lossy(header);
    let header = spelled.to_ascii_uppercase();
    let is_fixed = header.contains("FIXEDWEIGHTS@TRUE");
    let size = if header.contains("HASID64@TRUE") { 8 } else { 4 };
    let [claimed, _] =
        two_integers(&mut rest, size).ok_or_else(|| malformed("The file is truncated in its header."))?;
    let claimed = claimed_units(claimed as u64)?;
    let mut collector = Collector::new(run, rest.len(), "record");
    for record in 1..=claimed {
        let Some([id, count]) = two_integers(&mut rest, size) else {
            return Err(collector
                .error(record, format!("the file is truncated, for its header claims {claimed} units")));
        };
        let unit = collector.record(&id.to_string(), record)?;
        let count = count as usize;
        if count == 0 {
            continue;
        }
        let (Some(neighbours), Some(weights)) = (
            integers(&mut rest, count, size),
            take(&mut rest, if is_fixed { 2 } else { count.saturating_add(1) }),
        ) else {
            return Err(collector.error(
                record,
                format!("the file is truncated within the {count} neighbours of id \"{id}\""),
            ));
        };
        for (at, neighbour) in neighbours.enumerate() {
            let weight = f64::from_le_bytes(weights[if is_fixed { 0 } else { at }]);
            if !weight.is_finite() {
                return Err(collector.error(record, format!("a weight of id \"{id}\" is not finite")));
            }
            let neighbour = collector.unit(&neighbour.to_string(), record)?;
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
    // Older files start with the bare key.
    let key_start = header.find("UNIQUEID@").map(|start| start + "UNIQUEID@".len());
    let key = spelled[key_start.unwrap_or(0)..]
        .split(';')
        .next()
        .filter(|key| !key.contains('@') && *key != "Unknown")
        .map(str::to_owned);
    Ok(Parsed { key, ..collector.finish(Some(claimed))? })
}
