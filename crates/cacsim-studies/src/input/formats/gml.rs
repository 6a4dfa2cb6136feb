//! GML, as the Topology Zoo and NetworkX write it.

use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::limits;

use super::draft::Draft;
use crate::input::syntax::{Document, TreeNode, Value};

/// Words, quoted strings and brackets, without comments.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, next)| next).trim_start();
        }
        let length = match rest.chars().next()? {
            '[' | ']' => 1,
            '"' => rest[1..].find('"').map_or(rest.len(), |end| end + 2),
            _ => rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(rest.len()),
        };
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    })
}

/// Whether `graph [` follows nothing but pairs such as `Creator "x"`.
pub fn is_gml(text: &str) -> bool {
    let first: Vec<&str> = tokens(text).take(40).collect();
    let mut pairs = first.as_chunks().0.iter().take_while(|[key, _]| key.chars().all(char::is_alphanumeric));
    pairs.any(|&[key, value]| key.eq_ignore_ascii_case("graph") && value == "[")
}

/// Reads pairs up to the bracket that closes `opened`, or to the end of the file.
fn block<'a>(
    document: &Arc<Document>,
    tokens: &mut impl Iterator<Item = (usize, &'a str)>,
    opened: &[&'a str],
) -> Result<Value> {
    let mut entries = Vec::new();
    loop {
        let (count, key) = match (tokens.next(), opened.last()) {
            (None, None) | (Some((_, "]")), Some(_)) => return Ok(Value::Map(entries)),
            (None, Some(bracket)) => {
                return Err(document.find(bracket).error("this bracket is never closed: the file may be cut short"));
            }
            (Some(token), _) => token,
        };
        let origin = document.find(key);
        let within_limits = limits::check("values", count, limits::FILE_VALUES).and(limits::check(
            "levels of nesting",
            opened.len(),
            limits::NESTING,
        ));
        within_limits.map_err(|why| origin.error(why))?;
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(origin.error("expected a key: a value or a quotation mark may be missing before this"));
        }
        let value = match tokens.next() {
            None | Some((_, "]")) => return Err(origin.error("this key has no value")),
            Some((_, bracket @ "[")) => block(document, tokens, &[opened, &[bracket]].concat())?,
            Some((_, text)) => Value::Text(html_escape::decode_html_entities(text.trim_matches('"')).into()),
        };
        entries.push((TreeNode { value: Value::Text(key.into()), origin: origin.clone() }, TreeNode { value, origin }));
    }
}

pub fn read(draft: &mut Draft) -> Result<()> {
    let document = draft.document;
    let root =
        TreeNode { value: block(document, &mut tokens(&document.text).enumerate(), &[])?, origin: document.at(0..0) };
    let mut graphs = children(&root, "graph");
    let (Some(graph), None) = (graphs.next(), graphs.next()) else {
        return Err(document.error("a GML file must hold one graph"));
    };
    let text = |key| graph.get(key).and_then(TreeNode::text);
    draft.name = text("name").or(text("label")).map(String::from);
    for node in children(graph, "node") {
        let drawn =
            node.get("graphics").into_iter().flat_map(TreeNode::entries).filter(|(key, _)| ["x", "y"].contains(key));
        draft.node(field(node, "id")?, &attributes(node.entries().chain(drawn)), &node.origin)?;
    }
    let is_directed = text("directed") == Some("1");
    for edge in children(graph, "edge") {
        let ends = [field(edge, "source")?, field(edge, "target")?];
        draft.link(ends, is_directed, &attributes(edge.entries()), &edge.origin)?;
    }
    Ok(())
}

fn children<'a>(node: &'a TreeNode, kind: &'a str) -> impl Iterator<Item = &'a TreeNode> {
    node.entries().filter(move |(key, _)| key.eq_ignore_ascii_case(kind)).map(|(_, child)| child)
}

fn field<'a>(node: &'a TreeNode, key: &str) -> Result<&'a str> {
    node.get(key)
        .and_then(TreeNode::text)
        .ok_or_else(|| node.origin.error(format!("`{key}` is missing, or is not one value")))
}

/// The entries that hold one value.
pub(super) fn attributes<'a>(entries: impl Iterator<Item = (&'a str, &'a TreeNode)>) -> Vec<(&'a str, &'a str)> {
    entries.filter_map(|(key, value)| Some((key, value.text()?))).collect()
}
