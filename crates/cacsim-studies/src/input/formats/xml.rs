//! What the XML readers share.

use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::limits;
use roxmltree::{Node, ParsingOptions};

use crate::input::syntax::Document;

pub fn parse(document: &Arc<Document>) -> Result<roxmltree::Document<'_>> {
    let text = &*document.text;
    check_xml(text).map_err(|why| document.error(why))?;
    // The declaration must come first, so blank lines before it are skipped.
    let (body, options) = (text.trim_start(), ParsingOptions { allow_dtd: true, ..ParsingOptions::default() });
    roxmltree::Document::parse_with_options(body, options).map_err(|why| {
        let line = body.lines().nth(why.pos().row as usize - 1).unwrap_or(body);
        document.find(line).error(format!("not valid XML: {why}"))
    })
}

/// The parser recurses, so the depth is bounded before it starts.
pub fn check_xml(text: &str) -> Result<(), String> {
    if text.contains("<!ENTITY") {
        return Err("XML that defines entities is not read, since they can grow without limit".into());
    }
    limits::check("values", text.bytes().filter(|byte| b"<=".contains(byte)).count(), 2 * limits::FILE_VALUES)?;
    let (mut rest, mut depth) = (text, 0usize);
    while let Some((_, tag)) = rest.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>"), ("!", ">")]
            .into_iter()
            .find(|(open, _)| tag.starts_with(open));
        if let Some((open, close)) = skipped {
            rest = tag[open.len()..].split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let mut quote = None;
        let ends_tag = |c: char| {
            quote = if quote == Some(c) { None } else { quote.or("\"'".contains(c).then_some(c)) };
            c == '>' && quote.is_none()
        };
        let (tag, after) = tag.split_once(ends_tag).unwrap_or((tag, ""));
        depth = if tag.starts_with('/') { depth.saturating_sub(1) } else { depth + usize::from(!tag.ends_with('/')) };
        limits::check("levels of nesting", depth, limits::NESTING)?;
        rest = after;
    }
    Ok(())
}

pub fn origin(document: &Arc<Document>, element: Node) -> crate::input::syntax::Origin {
    document.find(&element.document().input_text()[element.range()])
}

/// Elements by their name, in any namespace.
pub fn all<'a, 'input>(within: Node<'a, 'input>, name: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
    within.descendants().filter(move |node| node.tag_name().name() == name)
}

pub fn text(within: Node, name: &'static str) -> Option<String> {
    all(within, name).next().map(content).filter(|text| !text.is_empty())
}

/// An element's own text, which comments may come before or cut in two.
pub fn content(element: Node) -> String {
    element.children().filter(Node::is_text).filter_map(|child| child.text()).collect::<String>().trim().into()
}

pub fn attribute<'a>(document: &Arc<Document>, element: Node<'a, '_>, name: &str) -> Result<&'a str> {
    element.attribute(name).ok_or_else(|| origin(document, element).error(format!("`{name}` is missing")))
}
