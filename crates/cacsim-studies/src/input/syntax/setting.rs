//! Changing one value of a tree, by the path of keys that leads to it.

use cacsim_core::error::{Result, unknown};

use super::tree::is_same_word;
use super::{Document, Origin, TreeNode, Value, read_yaml};

/// Where one word may stand for a mapping, the key that the word then has.
const SHORT_FORMS: [(&str, &str); 4] =
    [("topology", "file"), ("oracle", "name"), ("traffic", "from"), ("calls", "file")];

/// A value, and the keys that lead to its place.
#[derive(Clone)]
pub struct Setting {
    pub steps: Vec<TreeNode>,
    pub value: TreeNode,
}

impl Setting {
    /// From `key.path=value`. Errors are said to lie in `source`.
    pub fn parse(source: &str, setting: &str) -> Result<Self> {
        let whole = Document::new(source, setting);
        let Some((path, value)) = whole.text.split_once('=') else {
            return Err(whole.find(&whole.text).error("a setting is written key.path=value"));
        };
        let value = read_yaml(&Document::new(format!("{source} {path}"), value))?;
        Ok(Self::new(path, |step| whole.find(step), value))
    }

    pub fn new(path: &str, origin: impl Fn(&str) -> Origin, value: TreeNode) -> Self {
        let steps = path.split(['.', '[', ']']).map(str::trim).filter(|step| !step.is_empty());
        Self {
            steps: steps.map(|step| TreeNode { value: Value::Text(step.into()), origin: origin(step) }).collect(),
            value,
        }
    }

    pub fn is_at(&self, depth: usize, keys: &[&str]) -> bool {
        self.steps.get(depth).is_some_and(|step| keys.iter().any(|key| is_same_word(key, step.word())))
    }

    /// From that depth on.
    pub fn path(&self, depth: usize) -> String {
        self.steps.iter().skip(depth).map(TreeNode::word).collect::<Vec<_>>().join(".")
    }
}

impl TreeNode {
    /// The `name` of an item, or its default: a policy's oracle, or a link's ends.
    fn item_name(&self) -> Option<String> {
        let text = |key| self.get(key)?.text();
        let ends = text("from").zip(text("to")).map(|(from, to)| format!("{from}-{to}"));
        let route = self.get("route").and_then(|route| route.items().first().zip(route.items().last()));
        let oracle =
            self.get("oracle").and_then(|oracle| oracle.get("label").or(oracle.get("name")).unwrap_or(oracle).text());
        let route = route.map(|(from, to)| format!("VP {}-{}", from.word(), to.word()));
        text("name").map(String::from).or(ends).or(route).or(oracle.map(String::from))
    }

    /// An item of a list is reached by its place, from 0, or by its name.
    pub fn set(&mut self, Setting { steps, value }: Setting) -> Result<()> {
        *self.reach(&steps)? = value;
        Ok(())
    }

    /// Makes the keys that are not there.
    pub fn reach(&mut self, steps: &[Self]) -> Result<&mut Self> {
        let (mut node, mut parent) = (self, "");
        for (depth, key) in steps.iter().enumerate() {
            let (step, origin) = (key.word(), &key.origin);
            cacsim_core::limits::check("levels of nesting", depth, cacsim_core::limits::NESTING)
                .map_err(|why| origin.error(why))?;
            let short_form = SHORT_FORMS.iter().find(|form| is_same_word(form.0, parent));
            let new = |value| Self { value, origin: origin.clone() };
            match (&node.value, short_form) {
                (Value::Null(_), _) => node.value = Value::Map(Vec::new()),
                (Value::Text(_), Some((_, key))) => {
                    node.value = Value::Map(vec![(new(Value::Text((*key).into())), node.clone())])
                }
                _ => {}
            }
            node = match &mut node.value {
                Value::Map(entries) => {
                    let find =
                        |same: fn(&str, &str) -> bool| entries.iter().position(|(key, _)| same(key.word(), step));
                    let place = find(|a, b| a == b).or(find(is_same_word)).unwrap_or(entries.len());
                    if place == entries.len() {
                        entries.push((key.clone(), new(Value::Null(String::new()))));
                    }
                    &mut entries[place].1
                }
                Value::List(items) => {
                    let names: Vec<_> = items.iter().map(Self::item_name).collect();
                    let named = names.iter().position(|name| name.as_deref() == Some(step));
                    named.or(step.parse().ok()).and_then(|place| items.get_mut(place)).ok_or_else(|| {
                        let hint = unknown("name", step, names.iter().flatten().map(String::as_str));
                        origin.error(format!(
                            "the list has no item `{step}`: give an item's name, or its place from 0 ({hint})"
                        ))
                    })?
                }
                _ => {
                    return Err(origin
                        .error(format!("`{step}` cannot be set: what comes before it is one value, and has no keys")));
                }
            };
            parent = step;
        }
        Ok(node)
    }
}
