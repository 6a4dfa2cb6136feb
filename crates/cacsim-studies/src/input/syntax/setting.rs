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

/// The characters that stand outside double quotes, with their places.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut is_quoted = false;
    text.char_indices().filter(move |&(at, c)| {
        is_quoted ^= c == '"' && (is_quoted || text[at + 1..].contains('"'));
        !is_quoted
    })
}

fn steps(path: &str) -> impl Iterator<Item = &str> {
    let ends = unquoted(path).filter(|at| ['.', '[', ']'].contains(&at.1)).map(|at| at.0).chain([path.len()]);
    let parts = ends.scan(0, |start, end| Some(path[std::mem::replace(start, end + 1)..end].trim()));
    parts
        .map(|step| step.strip_prefix('"').and_then(|step| step.strip_suffix('"')).unwrap_or(step))
        .filter(|step| !step.is_empty())
}

impl Setting {
    /// From `key.path=value`. Errors are said to lie in `source`.
    pub fn parse(source: &str, setting: &str) -> Result<Self> {
        let whole = Document::new(source, setting);
        let Some((path, value)) =
            unquoted(&whole.text).find(|at| at.1 == '=').map(|(at, _)| (&whole.text[..at], &whole.text[at + 1..]))
        else {
            return Err(whole.find(&whole.text).error("a setting is written key.path=value"));
        };
        let value = read_yaml(&Document::new(format!("{source} {path}"), value))?;
        Ok(Self::new(path, |step| whole.find(step), value))
    }

    pub fn new(path: &str, origin: impl Fn(&str) -> Origin, value: TreeNode) -> Self {
        Self {
            steps: steps(path).map(|step| TreeNode { value: Value::Text(step.into()), origin: origin(step) }).collect(),
            value,
        }
    }

    pub fn is_at(&self, depth: usize, keys: &[&str]) -> bool {
        self.steps.get(depth).is_some_and(|step| keys.iter().any(|key| is_same_word(key, step.word())))
    }

    /// From that depth on.
    pub fn path(&self, depth: usize) -> String {
        let quoted = |step: &str| if step.contains(['.', '[', ']', '=']) { format!("\"{step}\"") } else { step.into() };
        self.steps.iter().skip(depth).map(|step| quoted(step.word())).collect::<Vec<_>>().join(".")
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

    /// The place of the entry or item that some steps start by naming, and how many of them that takes: a name may hold dots.
    pub fn child(&self, path: &[Self]) -> Option<(usize, usize)> {
        let names: Vec<Option<String>> = match &self.value {
            Value::List(items) => items.iter().map(Self::item_name).collect(),
            _ => self.entries().map(|entry| Some(entry.0.into())).collect(),
        };
        let named = || names.iter().enumerate().filter_map(|(place, name)| Some((place, name.as_deref()?)));
        let dotted = named().filter_map(|(place, name)| {
            let count = steps(name).count();
            (count > 1 && path.iter().take(count).map(Self::word).eq(steps(name))).then_some((place, count))
        });
        let (step, is_list) = (path.first()?.word(), matches!(self.value, Value::List(_)));
        let plain = || {
            let alike = named()
                .find(|name| name.1 == step)
                .or_else(|| named().find(|name| !is_list && is_same_word(name.1, step)));
            alike.map(|name| name.0).or_else(|| step.parse().ok().filter(|&place| is_list && place < names.len()))
        };
        dotted.min_by_key(|found| std::cmp::Reverse(found.1)).or_else(|| Some((plain()?, 1)))
    }

    /// An item of a list is reached by its place, from 0, or by its name. Null removes what is there.
    pub fn set(&mut self, Setting { steps, value }: Setting) -> Result<()> {
        if !(matches!(value.value, Value::Null(_)) && self.remove(&steps)) {
            *self.reach(&steps)? = value;
        }
        Ok(())
    }

    /// False if there is no such key or item.
    fn remove(&mut self, steps: &[Self]) -> bool {
        let Some((place, taken)) = self.child(steps) else { return false };
        match (&mut self.value, &steps[taken..]) {
            (Value::Map(entries), []) => _ = entries.remove(place),
            (Value::List(items), []) => _ = items.remove(place),
            (Value::Map(entries), rest) => return entries[place].1.remove(rest),
            (Value::List(items), rest) => return items[place].remove(rest),
            _ => return false,
        }
        true
    }

    /// Makes the keys that are not there.
    pub fn reach(&mut self, steps: &[Self]) -> Result<&mut Self> {
        let (mut node, mut parent, mut depth) = (self, "", 0);
        while let Some(key) = steps.get(depth) {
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
            let found = node.child(&steps[depth..]);
            depth += found.map_or(1, |found| found.1);
            node = match (&mut node.value, found) {
                (Value::Map(entries), Some((place, _))) => &mut entries[place].1,
                (Value::Map(entries), None) => &mut entries.push_mut((key.clone(), new(Value::Null(String::new())))).1,
                (Value::List(items), Some((place, _))) => &mut items[place],
                (Value::List(items), None) => {
                    let names: Vec<String> = items.iter().filter_map(Self::item_name).collect();
                    let hint = unknown("name", step, names.iter().map(String::as_str));
                    return Err(origin.error(format!(
                        "the list has no item `{step}`: give an item's name, or its place from 0 ({hint})"
                    )));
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
