//! YAML, and so JSON, into a tree. serde-saphyr refuses repeated keys and bounds what aliases may grow to.

use std::fmt;
use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::limits;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_saphyr::{Location, NonFiniteFloatPolicy, Spanned};

use super::{Document, Origin, TreeNode, Value};

enum Raw {
    Null,
    /// A number or boolean, whose spelling is taken from the text.
    Typed,
    Text(String),
    List(Vec<Spanned<Raw>>),
    Map(Vec<(Spanned<Raw>, Spanned<Raw>)>),
}

pub fn read_yaml(document: &Arc<Document>) -> Result<TreeNode> {
    let options = serde_saphyr::options! {
        strict_booleans: true,
        with_snippet: false,
        non_finite_float_policy: NonFiniteFloatPolicy::PassThrough,
        budget: serde_saphyr::budget! {
            max_nodes: limits::FILE_VALUES,
            max_events: 4 * limits::FILE_VALUES,
            max_depth: limits::NESTING,
            enforce_alias_anchor_ratio: false,
        },
    };
    match serde_saphyr::from_str_with_options(first_document(&document.text), options) {
        Ok(raw) => Ok(node(raw, document)),
        Err(error) => {
            let message = match error.budget_breach() {
                Some(_) => format!(
                    "past the limit of {} values, or of {} levels of nesting",
                    limits::FILE_VALUES,
                    limits::NESTING
                ),
                None => cause(&error.to_string()),
            };
            let Some(found) = error.location().map(|location| origin(location, document)) else {
                return Err(document.error(&message));
            };
            let is_syntax = message.starts_with("not valid") && !message.contains("limit");
            Err(match unclosed(&document.text, found.span.start).filter(|_| is_syntax) {
                Some(start) => document
                    .at(start..start + 1)
                    .error(format!("not valid YAML: this `{}` is never closed", &document.text[start..=start])),
                None => found.error(&message),
            })
        }
    }
}

/// The last bracket up to `fault` that nothing closes. The parser often meets that fault only on a later line. One that ends its
/// line is left out, since in a file of many levels it is the outermost that stays open.
fn unclosed(text: &str, fault: usize) -> Option<usize> {
    let (mut open, mut start) = (Vec::<(usize, char, bool)>::new(), 0);
    let mut left_open = Vec::new();
    for line in text.split_inclusive('\n') {
        let (mut quote, mut before, mut last) = (None, ':', ' ');
        for (place, sign) in line.char_indices() {
            match sign {
                _ if quote.is_some() => quote = quote.filter(|&mark| mark != sign),
                '#' if last == ' ' => break,
                '"' | '\'' if ":-,[{".contains(before) => quote = Some(sign),
                '{' | '[' if ":-,[{".contains(before) => {
                    open.push((start + place, sign, !line[place + 1..].trim().is_empty()))
                }
                '}' | ']' => left_open.extend(open.pop().filter(|opener| (opener.1 == '{') != (sign == '}'))),
                _ => {}
            }
            (before, last) = (if sign.is_whitespace() { before } else { sign }, sign);
        }
        start += line.len();
    }
    let is_meant = |opener: &&(usize, char, bool)| opener.0 <= fault && opener.2;
    left_open.iter().find(is_meant).or(open.iter().rfind(is_meant)).map(|opener| opener.0)
}

/// Without a closing `---`, which would start a second and empty document.
fn first_document(text: &str) -> &str {
    let is_empty = |line: &&str| {
        ["", "---", "..."].contains(&line.split('#').next().unwrap_or("").trim_end())
            || line.trim_start().starts_with('#')
    };
    let tail: Vec<&str> = text.split_inclusive('\n').rev().take_while(is_empty).collect();
    let dropped = tail.iter().rposition(|line| line.starts_with("---")).map_or(0, |last| last + 1);
    &text[..text.len() - tail[..dropped].iter().map(|line| line.len()).sum::<usize>()]
}

/// The parser's message, less its place and its advice to programmers.
fn cause(message: &str) -> String {
    let message = message.split(" at line ").next().unwrap_or(message);
    match message.strip_prefix("duplicate mapping key: ") {
        Some(rest) => format!("the key `{}` is given twice", rest.split(", set ").next().unwrap_or(rest)),
        None => format!("not valid YAML: {}", message.split(", use ").next().unwrap_or(message)),
    }
}

fn origin(location: Location, document: &Arc<Document>) -> Origin {
    let span = location.span();
    let start = span.byte_offset().map(|start| start as usize);
    let start =
        start.or_else(|| document.text.char_indices().nth(span.offset() as usize).map(|(start, _)| start)).unwrap_or(0);
    document.at(start..start + span.byte_len().unwrap_or(0) as usize)
}

fn node(raw: Spanned<Raw>, document: &Arc<Document>) -> TreeNode {
    let origin = origin(raw.defined, document);
    let written = || document.text.get(origin.span.clone()).unwrap_or("").to_string();
    let value = match raw.value {
        Raw::Null => Value::Null(Some(written()).filter(|text| text.eq_ignore_ascii_case("null")).unwrap_or_default()),
        Raw::Typed => Value::Text(written()),
        Raw::Text(text) => Value::Text(text),
        Raw::List(items) => Value::List(items.into_iter().map(|item| node(item, document)).collect()),
        Raw::Map(entries) => {
            Value::Map(entries.into_iter().map(|(key, value)| (node(key, document), node(value, document))).collect())
        }
    };
    TreeNode { value, origin }
}

impl<'de> Deserialize<'de> for Raw {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(RawVisitor)
    }
}

struct RawVisitor;

macro_rules! typed {
    ($($method:ident: $type:ty),*) => {
        $(fn $method<E: de::Error>(self, _: $type) -> Result<Raw, E> {
            Ok(Raw::Typed)
        })*
    };
}

impl<'de> Visitor<'de> for RawVisitor {
    type Value = Raw;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value, a list or a mapping")
    }

    typed!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64);

    fn visit_unit<E: de::Error>(self) -> Result<Raw, E> {
        Ok(Raw::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Raw, E> {
        Ok(Raw::Null)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Raw, E> {
        Ok(Raw::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Raw, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Raw::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Raw, A::Error> {
        std::iter::from_fn(|| entries.next_entry().transpose()).collect::<Result<_, _>>().map(Raw::Map)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bracket_that_is_never_closed_is_blamed_where_it_opens() {
        for text in [
            "a: '{'\nb:\n  - {c: 1, d: [2]\n  - {c: 3}\ne: 4 # }",
            "a: 1\nb: 2\nc: {d: {e: 1, f: 2}\n\n\ng: {h: 1}",
            "a: [\n  {b: 1},\n  {b: 2,\n  {b: 3},\n]",
        ] {
            let error = read_yaml(&Document::new("", text)).err().unwrap();
            assert!(
                error.place.as_ref().is_some_and(|place| place.1 == 3)
                    && error.to_string().contains("`{` is never closed"),
                "{error}"
            );
        }
    }

    #[test]
    fn scalars_keep_their_spelling() {
        let text = "[é, NO, on, 1.10, 1E6, 007, 0x1F, &a 2.50, *a, True, null, 1e999, \"\\ud83d\\ude00\"]";
        let tree = read_yaml(&Document::new("", text)).unwrap();
        let words: Vec<&str> = tree.items().iter().map(TreeNode::word).collect();
        assert_eq!(
            words,
            ["é", "NO", "on", "1.10", "1E6", "007", "0x1F", "2.50", "2.50", "True", "null", "1e999", "😀"]
        );
    }

    #[test]
    fn aliases_cannot_grow_without_bound() {
        let level = |n: usize| format!("a{}: &a{} [{}]\n", n + 1, n + 1, format!("*a{n}, ").repeat(10));
        let text: String = std::iter::once("a0: &a0 x\n".into()).chain((0..9).map(level)).collect();
        assert!(read_yaml(&Document::new("", &text)).unwrap_err().to_string().contains("limit"));
    }
}
