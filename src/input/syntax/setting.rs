//! Changing one value of a tree, by the path of keys that leads to it.

use super::tree::is_same_word;
use super::{Document, Node, Value, read_yaml};
use crate::error::Result;

impl Node {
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
