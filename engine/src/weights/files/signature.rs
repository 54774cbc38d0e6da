//! The word by which a written file says that this package made it, and in which layout.
//!
//! `moranspec_v1` is every layout but one. GWT has no line for an island that other programs read
//! as such, so a GWT file with islands is `moranspec_v2`, and lists them in the same word:
//! `moranspec_v2:3=a,7=b` says that the third unit is `a` and the seventh `b`.

/// The word of every file that needs no list of islands.
pub const PLAIN: &str = "moranspec_v1";
const WITH_ISLANDS: &str = "moranspec_v2:";

/// The key by which GeoDa matches units to rows by position.
pub const ROW_NUMBER_KEY: &str = "ogc_fid";
/// The key of ids whose column is not known.
pub const ANY_KEY: &str = "id";
/// What a written file has in place of a key.
pub const UNKNOWN_KEYS: [&str; 2] = [ROW_NUMBER_KEY, ANY_KEY];

/// A unit that has no line of its own.
pub struct Island<'a> {
    pub unit: usize,
    pub id: &'a str,
}

/// The word for a file that leaves out these `islands`.
pub fn spell<'a>(islands: impl Iterator<Item = Island<'a>>) -> String {
    let listed: Vec<String> = islands.map(|island| format!("{}={}", island.unit + 1, island.id)).collect();
    if listed.is_empty() { PLAIN.into() } else { format!("{WITH_ISLANDS}{}", listed.join(",")) }
}

/// The islands that `word` lists, if it is a signature.
pub fn read(word: &str) -> Option<Vec<Island<'_>>> {
    if word.eq_ignore_ascii_case(PLAIN) {
        return Some(Vec::new());
    }
    let (_, list) = word
        .split_at_checked(WITH_ISLANDS.len())
        .filter(|(start, _)| start.eq_ignore_ascii_case(WITH_ISLANDS))?;
    list.split(',').map(island).collect()
}

fn island(entry: &str) -> Option<Island<'_>> {
    let (position, id) = entry.split_once('=')?;
    Some(Island { unit: position.parse::<usize>().ok()?.checked_sub(1)?, id })
}
