//! Writing numbers and quantities: exactly for files, briefly for people.

use std::fmt::Write;
use std::fmt::{self, Display, Formatter};

use super::{BufferSize, CIRCUIT_BPS, CellSize, Fraction, Kilometres, Rate, Seconds};

/// The shortest text that reads back as the same number.
pub fn exact(value: f64) -> String {
    let mut text = String::new();
    push_exact(&mut text, value);
    text
}

pub fn push_exact(text: &mut String, value: f64) {
    _ = match value.abs() {
        0.0 => text.write_char('0'),
        1e-4..1e16 => write!(text, "{value}"),
        _ => write!(text, "{value:e}"),
    };
}

/// `value` to so many significant digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Three significant digits, or all of those before the point.
pub fn brief(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => "–".into(),
        size if (1e3..1e9).contains(&size) => format!("{value:.0}"),
        size if size == 0.0 || (1e-3..1e3).contains(&size) => exact(rounded(value, 3)),
        _ => format!("{:e}", rounded(value, 3)),
    }
}

pub fn percent(share: f64) -> String {
    if share.is_nan() { brief(share) } else { format!("{}%", exact(rounded(100.0 * share, 3))) }
}

/// `1 link`, `2 links`.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 {
        ""
    } else if noun.ends_with('s') {
        "es"
    } else {
        "s"
    };
    format!("{count} {noun}{ending}")
}

/// `3.6×`, with a third digit where two would not tell it from 1.
pub fn times(factor: f64) -> String {
    match factor {
        // With enough digits to be seen to differ from 1.
        0.9..1.1 => {
            format!("{}×", exact(rounded(factor, (3..9).find(|&digits| rounded(factor, digits) != 1.0).unwrap_or(3))))
        }
        1e6.. if factor.is_finite() => format!("{:e}×", rounded(factor, 2)),
        _ => format!("{}×", brief(rounded(factor, 2))),
    }
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed<T: AsRef<str>>(names: &[T]) -> String {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// The first few names, and how many more there are.
pub fn some_of<T: AsRef<str>>(names: &[T]) -> String {
    const SHOWN: usize = 5;
    let shown = names.iter().take(SHOWN).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}

impl Display for Rate {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            Self::CellsPerSecond(cells) => write!(f, "{} cells/s", exact(cells)),
            Self::InCircuits(bits) if bits % CIRCUIT_BPS == 0.0 => {
                f.write_str(&counted((bits / CIRCUIT_BPS) as usize, "circuit"))
            }
            Self::BitsPerSecond(bits) | Self::InCircuits(bits) => {
                let prefixes = [("G", 1e9), ("M", 1e6), ("k", 1e3)];
                let lossless = |&(_, scale): &(&str, f64)| bits >= scale && bits / scale * scale == bits;
                let (prefix, scale) = prefixes.into_iter().find(lossless).unwrap_or(("", 1.0));
                write!(f, "{} {prefix}b/s", exact(bits / scale))
            }
        }
    }
}

/// A unit in which to show rates to people: of the kind that a given rate was written in, and of its size.
#[derive(Clone, Copy)]
pub struct RateUnit {
    cells_per_second: f64,
    name: &'static str,
}

impl RateUnit {
    pub fn suiting(rate: Rate, cell: CellSize) -> Self {
        let bits = match rate {
            Rate::BitsPerSecond(bits) => bits,
            Rate::InCircuits(_) => return Self { cells_per_second: CIRCUIT_BPS / cell.bits, name: "circuits" },
            Rate::CellsPerSecond(_) => return Self { cells_per_second: 1.0, name: "cells/s" },
        };
        let units = [("Gb/s", 1e9), ("Mb/s", 1e6), ("kb/s", 1e3)];
        let (name, scale) = units.into_iter().find(|unit| rounded(bits, 9) >= unit.1).unwrap_or(("b/s", 1.0));
        Self { cells_per_second: scale / cell.bits, name }
    }

    /// Of the same kind, and of the size of a rate in cells a second.
    pub fn resized(self, rate: f64, cell: CellSize) -> Self {
        if !self.name.ends_with("b/s") { self } else { Self::suiting(Rate::BitsPerSecond(rate * cell.bits), cell) }
    }

    /// A rate in cells a second, without the unit.
    pub fn number(self, rate: f64) -> String {
        exact(rounded((rate / self.cells_per_second * 1e6).round() / 1e6, 5))
    }

    pub fn show(self, rate: f64) -> String {
        let number = self.number(rate);
        format!("{number} {}", if number == "1" && self.name == "circuits" { "circuit" } else { self.name })
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    /// A rate in cells a second, in this unit.
    pub fn measure(self, rate: f64) -> f64 {
        rate / self.cells_per_second
    }
}

impl Display for BufferSize {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            Self::Cells(cells) => write!(f, "{} cells", exact(cells)),
            Self::Bits(bits) => write!(f, "{} bit", exact(bits)),
            Self::Seconds(seconds) => Seconds(seconds).fmt(f),
        }
    }
}

impl Display for CellSize {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} B", exact(self.bits / 8.0))
    }
}

impl Display for Seconds {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        // 13 ms is read as 0.013000000000000001 s.
        let (seconds, millis) = (format!("{} s", exact(self.0)), format!("{} ms", exact(rounded(self.0 * 1e3, 9))));
        f.write_str(if rounded(self.0, 9) != self.0 && millis.parse() == Ok(*self) { &millis } else { &seconds })
    }
}

impl Display for Kilometres {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} km", exact(self.0))
    }
}

impl Display for Fraction {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&exact(self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn written_rates_read_back() {
        for bits in [155.52e6, 1.0, 9.953_28e9, 1e9 / 3.0, 64e3] {
            let rate = Rate::BitsPerSecond(bits);
            assert_eq!(rate.to_string().parse(), Ok(rate));
        }
    }

    #[test]
    fn times_are_written_plainly_and_read_back() {
        for text in ["13 ms", "0.065 s", "180 s", "0 s", "0.3333333333333333 s"] {
            assert_eq!(text.parse::<Seconds>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn brief_numbers() {
        assert_eq!([0.0, 0.012345, 1234.5678, 3.6e-9].map(brief), ["0", "0.0123", "1235", "3.6e-9"]);
    }
}
