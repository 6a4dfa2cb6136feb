//! Changes what a YAML text means, and as little as it can of how it is written: comments and layout stay.

use std::ops::Range;

use serde_json::{Value as Json, json};

use super::{Document, TreeNode, Value, flow, read_yaml, write_yaml};

/// `wanted` must be a mapping. A text that cannot be patched, such as one with aliases, is written afresh.
pub fn rewrite(text: &str, wanted: &Json) -> String {
    let document = Document::new("", &format!("{}\n", text.trim_end()));
    let mut patcher = Patcher { text: &document.text, splices: Vec::new() };
    let is_patched = read_yaml(&document).is_ok_and(|tree| patcher.patch(&tree, wanted));
    let is_right = |text: &String| read_yaml(&Document::new("", text)).is_ok_and(|tree| means(&tree, wanted));
    is_patched.then(|| patcher.finish()).flatten().filter(is_right).unwrap_or_else(|| write_yaml(wanted))
}

fn means(node: &TreeNode, json: &Json) -> bool {
    match (&node.value, json) {
        (Value::Null(_), Json::Null) => true,
        (Value::Text(text), Json::String(other)) => text == other,
        (Value::Text(text), Json::Number(number)) => text.parse().ok() == number.as_f64(),
        (Value::Text(text), Json::Bool(truth)) => text.parse() == Ok(*truth),
        (Value::List(items), Json::Array(others)) => {
            items.len() == others.len() && items.iter().zip(others).all(|(item, other)| means(item, other))
        }
        (Value::Map(entries), Json::Object(map)) => {
            entries.len() == map.len()
                && node.entries().all(|(key, value)| map.get(key).is_some_and(|other| means(value, other)))
        }
        _ => false,
    }
}

struct Patcher<'a> {
    text: &'a str,
    splices: Vec<(Range<usize>, String)>,
}

impl Patcher<'_> {
    /// False, with nothing done, if the entry that holds the node must be written again.
    fn patch(&mut self, node: &TreeNode, wanted: &Json) -> bool {
        let before = self.splices.len();
        let is_done = means(node, wanted)
            || match (&node.value, wanted) {
                (Value::Map(entries), Json::Object(map)) if !map.is_empty() => self.patch_map(entries, map).is_some(),
                (Value::List(items), Json::Array(others)) if !others.is_empty() => {
                    self.patch_list(items, others).is_some()
                }
                (Value::Text(_), Json::String(_) | Json::Number(_) | Json::Bool(_)) => {
                    self.splices.push((node.origin.span.clone(), flow(wanted)));
                    true
                }
                _ => false,
            };
        self.splices.truncate(if is_done { self.splices.len() } else { before });
        is_done
    }

    fn patch_map(&mut self, entries: &[(TreeNode, TreeNode)], map: &serde_json::Map<String, Json>) -> Option<()> {
        let start = |key: &TreeNode| Some(key.origin.span.start).filter(|&start| self.is_first(start));
        // In braces, values can change and keys cannot.
        let starts: Option<Vec<usize>> = entries.iter().map(|(key, _)| start(key)).collect();
        let entry = |key: &str, value: &Json| write_yaml(&json!({ key: value }));
        for (place, (key, value)) in entries.iter().enumerate() {
            match map.get(key.word()) {
                Some(wanted) if self.patch(value, wanted) => {}
                Some(wanted) => self.replace(starts.as_ref()?[place], &entry(key.word(), wanted)),
                None => self.remove(starts.as_ref()?[place])?,
            }
        }
        for (key, value) in map.iter().filter(|(key, _)| entries.iter().all(|(own, _)| own.word() != *key)) {
            self.add_after(*starts.as_ref()?.last()?, &entry(key, value));
        }
        Some(())
    }

    /// Items may change in place, go, or come at the end.
    fn patch_list(&mut self, items: &[TreeNode], others: &[Json]) -> Option<()> {
        let dash = |item: &TreeNode| {
            let dash = self.text.get(..item.origin.span.start)?.trim_end().strip_suffix('-')?.len();
            self.is_first(dash).then_some(dash)
        };
        let dashes: Option<Vec<usize>> = items.iter().map(dash).collect();
        let (mut left, line) = (others, |item: &Json| format!("- {}\n", flow(item)));
        for (place, item) in items.iter().enumerate() {
            match left.split_first() {
                Some((wanted, rest)) if means(item, wanted) || items.len() - place <= left.len() => {
                    if !self.patch(item, wanted) {
                        self.replace(dashes.as_ref()?[place], &line(wanted));
                    }
                    left = rest;
                }
                _ => self.remove(dashes.as_ref()?[place])?,
            }
        }
        for item in left {
            self.add_after(*dashes.as_ref()?.last()?, &line(item));
        }
        Some(())
    }

    fn column(&self, place: usize) -> usize {
        place - self.text[..place].rfind('\n').map_or(0, |end| end + 1)
    }

    /// Whether only indentation and dashes stand before a place on its line.
    fn is_first(&self, place: usize) -> bool {
        self.text.is_char_boundary(place)
            && self.text[place - self.column(place)..place].chars().all(|c| " -".contains(c))
    }

    /// The end of the last line of the entry or item that starts at a place.
    fn end(&self, start: usize) -> usize {
        let (column, is_item) = (self.column(start), self.text[start..].starts_with("- "));
        let mut lines = self.text[start..].split_inclusive('\n');
        let mut end = start + lines.next().map_or(0, str::len);
        let mut reached = end;
        for line in lines {
            let (words, indent) = (line.trim(), line.len() - line.trim_start_matches(' ').len());
            reached += line.len();
            if words.is_empty() || words.starts_with('#') {
                continue;
            } else if indent > column
                || indent == column && (words.starts_with([']', '}']) || !is_item && words.starts_with("- "))
            {
                end = reached;
            } else {
                break;
            }
        }
        end
    }

    fn indented(&self, start: usize, lines: &str) -> String {
        lines.lines().map(|line| format!("{}{line}\n", " ".repeat(self.column(start)))).collect()
    }

    fn replace(&mut self, start: usize, lines: &str) {
        let (end, new) = (self.end(start), self.indented(start, lines));
        let first = self.text[start..end].lines().next().unwrap_or("");
        // What comes before a comment is whole YAML, which it is not within quotes.
        let is_whole = |&place: &usize| read_yaml(&Document::new("", &first[..place])).is_ok();
        let remark =
            first.match_indices(" #").map(|(place, _)| place).find(is_whole).map_or("", |place| &first[place..]);
        self.splices.push((start..end, new.trim_start().replacen('\n', &format!("{remark}\n"), 1)));
    }

    fn remove(&mut self, start: usize) -> Option<()> {
        let line = start - self.column(start);
        self.text[line..start].trim().is_empty().then(|| self.splices.push((line..self.end(start), String::new())))
    }

    fn add_after(&mut self, start: usize, lines: &str) {
        self.splices.push((self.end(start)..self.end(start), self.indented(start, lines)));
    }

    fn finish(mut self) -> Option<String> {
        self.splices.sort_by_key(|(span, _)| span.start);
        let (mut text, mut copied) = (String::new(), 0);
        for (span, new) in &self.splices {
            text = text + self.text.get(copied..span.start)? + new;
            copied = span.end;
        }
        Some(text + self.text.get(copied..)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "# Top
net:
  links:  # Two
    - {from: Ä, rate: \"1 b/s\"}  # One
    # Between
    - from: B
      rate: 2 b/s
  route: [A, B]  # Short
loss: 1.0e-4
";

    fn changed(text: &str, change: impl FnOnce(&mut Json)) -> String {
        let mut json = read_yaml(&Document::new("", text)).unwrap().to_json();
        change(&mut json);
        rewrite(text, &json)
    }

    #[test]
    fn only_what_changes_is_written_again() {
        let links = "/net/links";
        type JsonEdit<'a> = &'a dyn Fn(&mut Json);
        let cases: [(JsonEdit, &str, &str); 7] = [
            (&|json| json["net"]["links"][0]["rate"] = "3 b/s".into(), "\"1 b/s\"", "3 b/s"),
            (&|json| json["net"]["links"][0]["x"] = 1.into(), "\"1 b/s\"}  #", "1 b/s, x: 1} #"),
            (&|json| json["net"]["links"][1]["x"] = 1.into(), "2 b/s\n", "2 b/s\n      x: 1\n"),
            (&|json| json["net"]["route"] = json!(["A"]), "[A, B]  #", "[A] #"),
            (&|json| json["loss"] = 1e-9.into(), "1.0e-4", "1.0e-9"),
            (&|json| json["net"]["more"] = json!([{"a": 1}]), "Short\n", "Short\n  more:\n    - {a: 1}\n"),
            (
                &|json| _ = json.pointer_mut(links).unwrap().as_array_mut().unwrap().pop(),
                "    - from: B\n      rate: 2 b/s\n",
                "",
            ),
        ];
        for (change, old, new) in cases {
            assert_eq!(changed(TEXT, change), TEXT.replace(old, new));
        }
    }

    #[test]
    fn an_alias_does_not_carry_a_change_elsewhere() {
        assert_eq!(changed("a: &x {n: 1}\nb: *x\n", |json| json["a"]["n"] = 2.into()), "a: {n: 2}\nb: {n: 1}\n");
    }
}
