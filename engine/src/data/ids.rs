//! The one rule for when two ids are the same, in files and in data alike.

/// What makes two spellings the same id.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// A whole number, however it is written.
    Number(u64),
    /// Anything else.
    Text(Box<str>),
}

impl Key {
    /// The key of `id`.
    pub fn of(id: &str) -> Self {
        whole(id).map_or_else(|| Self::Text(id.into()), Self::Number)
    }
}

/// A spelling that also passes over case and outer spaces. It may match an id that has no exact
/// match, provided that it fits only one.
pub fn plain_spelling(id: &str) -> String {
    match Key::of(id.trim()) {
        Key::Number(number) => number.to_string(),
        Key::Text(text) => text.to_lowercase(),
    }
}

/// The whole number that `token` spells, also as `007`, `7.000`, `7,0` or `7e+00`.
pub fn whole(token: &str) -> Option<u64> {
    token.parse().ok().or_else(|| {
        let (digits, rest) = token.split_once(['.', ',', 'e', 'E'])?;
        if rest.contains('+') {
            let number = token.parse::<f64>().ok()?;
            return (number.fract() == 0.0 && (0.0..1e15).contains(&number)).then_some(number as u64);
        }
        // "1,000" and "1e0" are more likely a thousand and a code than the number 1.
        let mark = &token[digits.len()..][..1];
        let is_fraction = mark == "." || mark == "," && rest.len() != 3;
        digits.parse().ok().filter(|_| is_fraction && rest.bytes().all(|byte| byte == b'0'))
    })
}
