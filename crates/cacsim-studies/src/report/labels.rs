//! Names of columns and keys, as words for an axis or a sentence.

pub fn of(name: &str) -> String {
    let words = name.replace("calls_", "calls of ").replace("_bps", " (Mb/s)").replace('_', " ");
    words.chars().take(1).flat_map(char::to_uppercase).chain(words.chars().skip(1)).collect()
}

/// A label without its capital, unless that belongs to an abbreviation.
pub fn in_sentence(label: &str) -> String {
    let is_plain = label.chars().nth(1).is_none_or(|second| !second.is_uppercase());
    let first = label.chars().take(is_plain.into()).flat_map(char::to_lowercase);
    first.chain(label.chars().skip(is_plain.into())).collect()
}
