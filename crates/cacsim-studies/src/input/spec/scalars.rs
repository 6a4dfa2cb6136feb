//! Quantities, and values that may be written in several shapes.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::str::FromStr;

use cacsim_core::error::excerpt;
use cacsim_core::sim::Span;
use cacsim_core::units::{Fraction, Rate, Seconds, number};
use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One value, a list or a mapping.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[schemars(untagged, inline)]
pub enum Shape<W, L, M> {
    Word(W),
    List(L),
    Map(M),
}

const _: () = assert!(matches!(crate::input::syntax::SHAPE.as_bytes(), b"Shape"));

impl<W: Serialize, L: Serialize, M: Serialize> Serialize for Shape<W, L, M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Word(word) => word.serialize(serializer),
            Self::List(list) => list.serialize(serializer),
            Self::Map(map) => map.serialize(serializer),
        }
    }
}

/// A shape that is not allowed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Never {}

impl<'de> Deserialize<'de> for Never {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).and(Err(D::Error::custom("expected a list or a mapping")))
    }
}

impl JsonSchema for Never {
    fn schema_name() -> Cow<'static, str> {
        "Never".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        false.into()
    }
}

/// One value, a list of them, or a range.
pub type OneOrMany<T> = Shape<T, Vec<T>, Range<T>>;

/// Values from `from` to `to`, by adding `step` or by multiplying by `factor`.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields, rename = "Range of {T}")]
pub struct Range<T> {
    pub from: T,
    pub to: T,
    pub step: Option<T>,
    pub factor: Option<f64>,
}

/// A name, or a mapping with `name`, the oracle's options and a `label`.
pub type OracleSpec = Shape<String, Never, IndexMap<String, Shape<Word, Vec<Word>, Never>>>;

/// An option's value, which the oracle reads for itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Word(pub String);

/// A number of candidate paths; `None` for all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PathCount(pub Option<usize>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Warmup(pub Span);

/// A part of a hop's capacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RateOrShare {
    Rate(Rate),
    Share(Fraction),
}

impl FromStr for RateOrShare {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(Fraction(share)) if (0.0..1.0).contains(&share) => Ok(Self::Share(Fraction(share))),
            Ok(_) => Err(format!(
                "`{}` is no share below 100%; write a share like 10%, or a rate like 3 circuits or 5 Mb/s",
                excerpt(text)
            )),
            Err(_) => text.parse().map(Self::Rate),
        }
    }
}

impl Display for RateOrShare {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Rate(rate) => rate.fmt(f),
            Self::Share(share) => share.fmt(f),
        }
    }
}

/// Of a figure, in centimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Width(pub f64);

impl FromStr for Width {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let units = [("cm", 1.0), ("mm", 0.1), ("in", 2.54), ("pt", 2.54 / 72.0)];
        let width =
            units.into_iter().find_map(|(unit, cm)| Some(number(text.to_lowercase().strip_suffix(unit)?).ok()? * cm));
        let refusal = || format!("`{}` is no width from 4 cm to 100 cm; write it like 8.5 cm or 3.5 in", excerpt(text));
        width.filter(|width| (4.0..=100.0).contains(width)).map(Self).ok_or_else(refusal)
    }
}

impl Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} cm", self.0)
    }
}

impl FromStr for Word {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self(text.into()))
    }
}

impl Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for PathCount {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            _ if text.eq_ignore_ascii_case("all") => Ok(Self(None)),
            Ok(count @ 1..=cacsim_core::limits::PATHS_PER_PAIR) => Ok(Self(Some(count))),
            _ => Err(format!(
                "`{}` is not `all`, or a count from 1 to the limit of {}",
                excerpt(text),
                cacsim_core::limits::PATHS_PER_PAIR
            )),
        }
    }
}

impl Display for PathCount {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.map_or("all".into(), |count| count.to_string()))
    }
}

impl FromStr for Warmup {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match number(&text.to_lowercase().trim_end_matches("calls").replace('_', "")) {
            Ok(calls) if calls >= 0.0 && calls.fract() == 0.0 => Ok(Self(Span::Calls(calls as u64))),
            Ok(_) => Err("a warm-up is a whole number of calls, or a time like 30 min".into()),
            Err(_) => text.parse().map(|Seconds(seconds)| Self(Span::Seconds(seconds))),
        }
    }
}

impl Display for Warmup {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            Span::Calls(calls) => calls.fmt(f),
            Span::Seconds(seconds) => Seconds(seconds).fmt(f),
        }
    }
}

cacsim_core::written_as_text! {
    Width: "string", ["8.5 cm", "3.5 in"];
    RateOrShare: ["string", "number"], ["3 circuits", "20 Mb/s", "10%"];
    PathCount: ["integer", "string"], [3, "all"];
    Warmup: ["integer", "string"], [100_000, "30 min"];
    Word: ["string", "number", "boolean"], ["p7", "min-ce-cg", "cdf1", "cdf2", "fluid", "minos"];
}
