//! A YAML, JSON or GML file as a tree. Scalars stay as written, so that a node may be named `1.10` or `NO`.

use super::{Document, Origin, read_yaml};
use crate::error::Result;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// With its spelling, which is a name where only a name will do.
    Null(String),
    Text(String),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
}

/// Keys and keywords are alike whatever their letter case, and with `-` or `_`.
pub(super) fn is_same_word(a: &str, b: &str) -> bool {
    let folded = |word: &str| word.trim().to_ascii_lowercase().replace('-', "_");
    a == b || folded(a) == folded(b)
}

impl Node {
    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    /// The text of a key.
    pub fn word(&self) -> &str {
        if let Value::Text(text) | Value::Null(text) = &self.value { text } else { "" }
    }

    pub fn items(&self) -> &[Self] {
        if let Value::List(items) = &self.value { items } else { &[] }
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let entries = if let Value::Map(entries) = &self.value { &entries[..] } else { &[] };
        entries.iter().map(|(key, value)| (key.word(), value))
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        let exact = self.entries().find(|entry| entry.0 == key);
        exact.or_else(|| self.entries().find(|entry| is_same_word(entry.0, key))).map(|entry| entry.1)
    }

    /// A tree whose every part is said to come from `origin`.
    pub fn from_json(json: &serde_json::Value, origin: &Origin) -> Self {
        use serde_json::Value as Json;
        let node = |value| Self { value, origin: origin.clone() };
        node(match json {
            Json::Null => Value::Null(String::new()),
            Json::String(text) => Value::Text(text.clone()),
            Json::Array(items) => Value::List(items.iter().map(|item| Self::from_json(item, origin)).collect()),
            Json::Object(map) => Value::Map(
                map.iter()
                    .map(|(key, value)| (node(Value::Text(key.clone())), Self::from_json(value, origin)))
                    .collect(),
            ),
            scalar => Value::Text(scalar.to_string()),
        })
    }

    /// The `name` of an item, or its default: a policy's oracle, or a link's ends.
    fn item_name(&self) -> Option<String> {
        let text = |key| self.get(key)?.text();
        let ends = text("from").zip(text("to")).map(|(from, to)| format!("{from}-{to}"));
        text("name").map(String::from).or(ends).or(text("oracle").map(String::from))
    }

    /// Applies `key.path=value`. An item of a list is reached by its place, from 0, or by its name.
    pub fn set(&mut self, setting: &str) -> Result<()> {
        let whole = Document::new("--set", setting);
        let Some((path, value)) = whole.text.split_once('=') else {
            return Err(whole.find(&whole.text).error("a setting is written key.path=value"));
        };
        let mut node = self;
        for (depth, step) in path.split(['.', '[', ']']).map(str::trim).filter(|step| !step.is_empty()).enumerate() {
            let origin = whole.find(step);
            crate::limits::check("levels of nesting", depth, crate::limits::NESTING)
                .map_err(|why| origin.error(why))?;
            if let Value::Null(_) = node.value {
                node.value = Value::Map(Vec::new());
            }
            node = match &mut node.value {
                Value::Map(entries) => {
                    let find =
                        |same: fn(&str, &str) -> bool| entries.iter().position(|(key, _)| same(key.word(), step));
                    let place = find(|a, b| a == b).or(find(is_same_word)).unwrap_or(entries.len());
                    if place == entries.len() {
                        let new = |value| Self { value, origin: origin.clone() };
                        entries.push((new(Value::Text(step.into())), new(Value::Null(String::new()))));
                    }
                    &mut entries[place].1
                }
                Value::List(items) => {
                    let named = items.iter().position(|item| item.item_name().as_deref() == Some(step));
                    let item = named.or(step.parse().ok()).and_then(|place| items.get_mut(place));
                    item.ok_or_else(|| {
                        origin.error(format!("the list has no item `{step}`: give an item's name, or its place from 0"))
                    })?
                }
                _ => {
                    return Err(origin
                        .error(format!("`{step}` cannot be set: what comes before it is one value, and has no keys")));
                }
            };
        }
        *node = read_yaml(&Document::new(format!("--set {path}"), value))?;
        Ok(())
    }
}
