//! Reading quantities. Letter case is free, except where it alone would tell bits from bytes.

use std::str::FromStr;

use super::{BufferSize, CIRCUIT_BPS, CellSize, Fraction, Kilometres, Rate, Seconds};
use crate::error::excerpt;

/// Keeps the squares and ratios that the formulas take far from overflow.
const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-12..=1e15;

/// A finite number. A comma is refused, because 1,000 is a thousand or one by custom.
pub fn number(text: &str) -> Result<f64, String> {
    let in_base = |(prefix, base)| u32::from_str_radix(text.trim().strip_prefix(prefix)?, base).ok();
    match text.trim().parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ if let Some(whole) = [("0x", 16), ("0o", 8)].into_iter().find_map(in_base) => Ok(whole.into()),
        _ if text.contains(',') => Err(format!(
            "`{}` is ambiguous: a comma may mark decimals or thousands; write it like 1000 or 1.5",
            excerpt(text)
        )),
        _ => Err(format!("`{}` is not a finite number", excerpt(text))),
    }
}

/// Splits `1.5e3 Mb/s` into its amount and its unit, less spaces.
fn amount_and_unit(text: &str, example: &str) -> Result<(f64, String), String> {
    let text = text.trim();
    let in_number = |&(i, c): &(usize, char)| {
        let exponent =
            matches!(c, 'e' | 'E') && text[i + 1..].starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c));
        c.is_ascii_digit() || ".,+-".contains(c) || exponent
    };
    let (amount, unit) = text.split_at(text.char_indices().find(|at| !in_number(at)).map_or(text.len(), |(i, _)| i));
    let shown = excerpt(text);
    if amount.is_empty() {
        return Err(format!("`{shown}` is not a number with a unit, like {example}"));
    }
    let amount = number(amount)?;
    if unit.is_empty() {
        return Err(format!("`{shown}` has no unit; write it like {example}"));
    }
    if amount < 0.0 {
        return Err(format!("`{shown}` is negative"));
    }
    if amount != 0.0 && !MAGNITUDES.contains(&amount) {
        return Err(format!("`{shown}` is out of range: amounts run from 1e-12 to 1e15"));
    }
    Ok((amount, unit.split_whitespace().collect()))
}

fn unknown_unit(text: &str, example: &str) -> String {
    format!("unknown unit in `{}`; write it like {example}", excerpt(text))
}

/// The bits in one `unit`. In a rate, `B` is more often a slip than a byte, so it must be spelt out.
fn bits_in(unit: &str, in_rate: bool) -> Option<Result<f64, String>> {
    let prefixes = [("k", 1e3), ("M", 1e6), ("G", 1e9), ("T", 1e12), ("", 1.0)];
    let (prefix, scale) =
        prefixes.into_iter().find(|(p, _)| unit.get(..p.len()).is_some_and(|head| head.eq_ignore_ascii_case(p)))?;
    let (exact_prefix, rest) = (unit.starts_with(prefix), &unit[prefix.len()..]);
    let ambiguous = || Err(format!("`{unit}` is ambiguous: write {prefix}bit for bits or {prefix}byte for bytes"));
    Some(match (rest, rest.to_lowercase().as_str()) {
        (_, "bit" | "bits") => Ok(scale),
        (_, "byte" | "bytes") => Ok(8.0 * scale),
        ("b", _) if in_rate || exact_prefix || prefix == "k" => Ok(scale),
        ("B", _) if !in_rate && exact_prefix => Ok(8.0 * scale),
        (_, "b") => ambiguous(),
        _ => return None,
    })
}

fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit.to_lowercase().as_str() {
        "ns" | "nsec" | "nanoseconds" => 1e-9,
        "us" | "µs" | "μs" | "usec" | "microseconds" => 1e-6,
        "ms" | "msec" | "millis" | "milliseconds" => 1e-3,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hour" | "hours" => 3600.0,
        "d" | "day" | "days" => 86_400.0,
        _ => return None,
    })
}

fn is_cells(unit: &str) -> bool {
    matches!(unit.to_lowercase().as_str(), "cell" | "cells" | "packet" | "packets")
}

impl FromStr for Rate {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const EXAMPLE: &str = "150 Mb/s, 15000 cells/s or 100 circuits";
        let (amount, unit) = amount_and_unit(text, EXAMPLE)?;
        let lower = unit.to_ascii_lowercase();
        if matches!(lower.as_str(), "circuit" | "circuits") {
            return Ok(Self::InCircuits(amount * CIRCUIT_BPS));
        }
        let per_second = ["/s", "/sec", "ps"].iter().find_map(|end| lower.strip_suffix(end));
        let what = &unit[..per_second.ok_or_else(|| unknown_unit(text, EXAMPLE))?.len()];
        if is_cells(what) {
            return Ok(Self::CellsPerSecond(amount));
        }
        Ok(Self::BitsPerSecond(amount * bits_in(what, true).ok_or_else(|| unknown_unit(text, EXAMPLE))??))
    }
}

impl FromStr for BufferSize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const EXAMPLE: &str = "306 cells, 24 Mb, 64 kB or 2 ms";
        let (amount, unit) = amount_and_unit(text, EXAMPLE)?;
        if is_cells(&unit) {
            Ok(Self::Cells(amount))
        } else if let Some(seconds) = seconds_in(&unit) {
            Ok(Self::Seconds(amount * seconds))
        } else {
            Ok(Self::Bits(amount * bits_in(&unit, false).ok_or_else(|| unknown_unit(text, EXAMPLE))??))
        }
    }
}

impl FromStr for CellSize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (amount, unit) = amount_and_unit(text, "1500 B")?;
        let bits = amount * bits_in(&unit, false).ok_or_else(|| unknown_unit(text, "1500 B"))??;
        if bits >= 1.0 { Ok(Self { bits }) } else { Err("a cell holds at least one bit".into()) }
    }
}

impl FromStr for Seconds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const EXAMPLE: &str = "13 ms, 180 s, 3 min or 1 h";
        let (amount, unit) = amount_and_unit(text, EXAMPLE)?;
        Ok(Self(amount * seconds_in(&unit).ok_or_else(|| unknown_unit(text, EXAMPLE))?))
    }
}

impl FromStr for Kilometres {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (amount, unit) = amount_and_unit(text, "300 km")?;
        match unit.to_lowercase().as_str() {
            "km" => Ok(Self(amount)),
            "m" => Ok(Self(amount / 1e3)),
            "mi" | "miles" => Ok(Self(amount * 1.609_344)),
            _ => Err(unknown_unit(text, "300 km")),
        }
    }
}

impl FromStr for Fraction {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().strip_suffix('%') {
            Some(percent) => Ok(Self(number(percent)? / 100.0)),
            None => number(text).map(Self),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_in_every_spelling() {
        for text in ["150 Mb/s", "150Mbps", "0.15 Gbit/s", " 150 mbps ", "150 MBIT/S", "1.5e8 b/s", "150\u{a0}Mb / s"] {
            assert_eq!(text.parse(), Ok(Rate::BitsPerSecond(150e6)), "{text}");
        }
        assert_eq!("100 Circuits".parse(), Ok(Rate::BitsPerSecond(6.4e6)));
        assert_eq!("15000 cells/s".parse(), Ok(Rate::CellsPerSecond(15e3)));
    }

    #[test]
    fn buffers_in_every_kind() {
        let cells = |text: &str| text.parse::<BufferSize>().unwrap().cells(1e5, CellSize { bits: 400.0 });
        assert_eq!([cells("306 cells"), cells("24 Mb"), cells("64 kB"), cells("2 ms")], [306.0, 6e4, 1280.0, 200.0]);
    }

    #[test]
    fn doubtful_quantities_are_refused_with_the_cause() {
        let cases = [("150", "no unit"), ("150 MB/s", "ambiguous"), ("1,000 Mb/s", "comma"), ("-1 Mb/s", "negative")];
        for (text, cause) in cases {
            assert!(text.parse::<Rate>().unwrap_err().contains(cause), "{text}");
        }
        for text in ["24 mb", "64 KB"] {
            assert!(text.parse::<BufferSize>().unwrap_err().contains("ambiguous"), "{text}");
        }
    }
}
