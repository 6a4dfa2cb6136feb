//! A YAML, JSON or GML file as a tree. Scalars stay as written, so that a node may be named `1.10` or `NO`.

use super::Origin;

#[derive(Clone, Debug)]
pub struct TreeNode {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// With its spelling, which is a name where only a name will do.
    Null(String),
    Text(String),
    List(Vec<TreeNode>),
    Map(Vec<(TreeNode, TreeNode)>),
}

/// Keys and keywords are alike whatever their letter case, and with `-` or `_`.
pub fn is_same_word(a: &str, b: &str) -> bool {
    let folded = |word: &str| word.trim().to_ascii_lowercase().replace('-', "_");
    a == b || folded(a) == folded(b)
}

impl TreeNode {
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

    /// What is spelt as JSON would spell a number or a truth becomes one.
    pub fn to_json(&self) -> serde_json::Value {
        use serde_json::Value as Json;
        match &self.value {
            Value::Null(_) => Json::Null,
            Value::Text(text) => {
                let typed = text
                    .parse::<Json>()
                    .ok()
                    .filter(|json| json.is_boolean() || json.is_number() && json.to_string().eq(text));
                typed.unwrap_or_else(|| text.as_str().into())
            }
            Value::List(items) => items.iter().map(Self::to_json).collect(),
            Value::Map(_) => self.entries().map(|(key, value)| (key, value.to_json())).collect(),
        }
    }

    /// Removes a key, and gives its value.
    pub fn take(&mut self, key: &str) -> Option<Self> {
        let Value::Map(entries) = &mut self.value else { return None };
        entries.extract_if(.., |entry| is_same_word(entry.0.word(), key)).next().map(|entry| entry.1)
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
}
