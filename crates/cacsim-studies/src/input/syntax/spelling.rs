//! How people spell things, the same in every format: missing values, totals, headings and the units in them.

use cacsim_core::units::{BufferSize, Kilometres, Rate, Seconds};

/// Of an amount. A name is never missing: a node may be called `NA`.
pub fn is_missing(text: &str) -> bool {
    const WORDS: [&str; 11] = ["", "-", "–", "—", "na", "n/a", "#n/a", "nan", ".nan", "null", "none"];
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(text.trim()))
}

/// What a spreadsheet shows in place of a value. It starts as a comment does.
pub fn is_spreadsheet_error(text: &str) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"].iter().any(|error| text.starts_with(error))
}

pub fn is_total(text: &str) -> bool {
    const WORDS: [&str; 10] = ["total", "totals", "sum", "σ", "summe", "gesamt", "итого", "всего", "合計", "合计"];
    text.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| WORDS.contains(&word))
}

/// Whether it starts as a number does, with or without a unit after it.
pub fn is_amount(text: &str) -> bool {
    text.trim().trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// `1` for `1.0` and `1.0` for `1`: tools that hold ids as floats write the one for the other.
pub fn twin(id: &str) -> Option<String> {
    let whole = id.strip_suffix(".0").unwrap_or(id);
    whole.parse::<i64>().ok().map(|_| if whole == id { format!("{id}.0") } else { whole.into() })
}

/// The Erlangs in one `unit`, if it is one of traffic.
pub fn erlangs_in(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "e" | "erl" | "erlang" | "erlangs" => Some(1.0),
        "me" | "merl" => Some(1e-3),
        "ccs" => Some(1.0 / 36.0),
        _ => None,
    }
}

/// The seconds in one `unit`, if it is one of time.
pub fn seconds_in(unit: &str) -> Option<f64> {
    format!("1 {unit}").parse::<Seconds>().ok().filter(|_| unit.starts_with(char::is_alphabetic)).map(|one| one.0)
}

pub fn is_unit(text: &str) -> bool {
    let one = format!("1 {text}");
    text.starts_with(char::is_alphabetic)
        && (erlangs_in(text).is_some()
            || one.parse::<Rate>().is_ok()
            || one.parse::<BufferSize>().is_ok()
            || one.parse::<Kilometres>().is_ok())
}

pub fn unbracketed(text: &str) -> &str {
    text.trim_matches(['_', '-', '.', ',', ' ', '(', ')', '[', ']'])
}

/// If `heading` is `name`, whatever its case and spacing: the unit after it, or nothing. `Capacity (Mb/s)`,
/// `capacity_mbps`, `capacitymbps` and `capacityInMbps` are all `capacity`. `name` is in lower case, without spaces.
pub fn unit_after(heading: &str, name: &str) -> Option<String> {
    let mut rest = heading.trim();
    for letter in name.chars() {
        rest = rest.trim_start_matches(['_', '-', ' ']).strip_prefix([letter, letter.to_ascii_uppercase()])?;
    }
    let word = unbracketed(rest);
    let without_in = word.get(..2).filter(|head| head.eq_ignore_ascii_case("in")).map(|_| unbracketed(&word[2..]));
    let word = without_in.filter(|unit| is_unit(unit)).unwrap_or(word);
    // igraph drops the slash too.
    let slashed = word.strip_suffix('s').map(|head| format!("{head}/s")).filter(|unit| is_unit(unit) && !is_unit(word));
    let word = slashed.unwrap_or(word.into());
    let is_apart = rest.is_empty() || rest.starts_with(['_', ' ', '(', '[']);
    (is_apart || word.len() > 1 && is_unit(&word)).then_some(word)
}

/// The unit at the end of a heading, whatever its name: in brackets, or as its last word.
pub fn unit_of(heading: &str) -> Option<&str> {
    let last = unbracketed(heading).rsplit([' ', '_', '(', '[']).next()?;
    is_unit(last).then_some(last)
}

/// The unit of size that a heading ends in, however it is joined on, with its bits: `size (kilobytes)`, `size/kB`
/// and `FrameSizeBits` all have one.
pub fn size_unit_of(heading: &str) -> Option<(&'static str, f64)> {
    const WORDS: [(&str, f64); 13] = [
        ("kilobyte", 8e3),
        ("kbyte", 8e3),
        ("kib", 8192.0),
        ("megabyte", 8e6),
        ("mbyte", 8e6),
        ("mib", 8_388_608.0),
        ("byte", 8.0),
        ("octet", 8.0),
        ("kilobit", 1e3),
        ("kbit", 1e3),
        ("megabit", 1e6),
        ("mbit", 1e6),
        ("bit", 1.0),
    ];
    let (heading, lower) = (unbracketed(heading), unbracketed(heading).to_lowercase());
    let symbol = [("kB", 8e3), ("KB", 8e3), ("MB", 8e6)].into_iter().find(|unit| heading.ends_with(unit.0));
    // In `numbytes`, the m belongs to the name.
    let is_apart = |word: &str| {
        let start = lower.trim_end_matches('s').len() - word.len();
        !word.starts_with(['k', 'm'])
            || !lower[..start].ends_with(char::is_alphabetic)
            || heading.get(start..).is_some_and(|unit| unit.starts_with(char::is_uppercase))
    };
    symbol.or(WORDS.into_iter().find(|unit| lower.trim_end_matches('s').ends_with(unit.0) && is_apart(unit.0)))
}

/// Whether `key` is one of `names`, with no unit.
pub fn is_key(key: &str, names: &[&str]) -> bool {
    names.iter().any(|name| unit_after(key, name).is_some_and(|unit| unit.is_empty()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_gives_its_unit_however_it_is_spelt() {
        for heading in
            ["Capacity (Mb/s)", "capacity_mbps", "capacitymbps", "capacityInMbps", "capacityMbs", "CAPACITY [Mbit/s]"]
        {
            let unit = unit_after(heading, "capacity").unwrap();
            assert_eq!(format!("2 {unit}").parse(), Ok(Rate::BitsPerSecond(2e6)), "{heading}");
        }
        assert_eq!(
            [unit_after("total", "to"), unit_after("speeds", "speed"), unit_after("district", "dist")],
            [None, None, None]
        );
    }
}
