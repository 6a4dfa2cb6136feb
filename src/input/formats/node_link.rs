//! NetworkX's node-link JSON, with TopoHub's positions and demands.

use super::draft::Draft;
use super::gml::{attributes, field};
use crate::error::Result;
use crate::input::syntax::Node;

fn edges(tree: &Node) -> &[Node] {
    tree.get("edges").or(tree.get("links")).map_or(&[], Node::items)
}

pub fn is_node_link(tree: &Node) -> bool {
    let has_id = tree.get("nodes").and_then(|nodes| nodes.items().first()).is_some_and(|node| node.get("id").is_some());
    tree.get("multigraph").is_some() || has_id && edges(tree).first().is_some_and(|edge| edge.get("source").is_some())
}

pub fn read(tree: &Node, draft: &mut Draft) -> Result<()> {
    let graph = |key| tree.get("graph")?.get(key);
    draft.name = graph("name").and_then(Node::text).map(String::from);
    // Elsewhere `pos` is as likely to come from a layout, and would then invent lengths.
    draft.may_be_degrees = graph("stats").is_some();
    for node in tree.get("nodes").map_or(&[][..], Node::items) {
        let position = ["x", "y"].into_iter().zip(node.get("pos").map_or(&[][..], Node::items));
        draft.node(field(node, "id")?, &attributes(node.entries().chain(position)), &node.origin)?;
    }
    let is_directed =
        tree.get("directed").is_some_and(|directed| ["true", "1"].contains(&directed.word().to_lowercase().as_str()));
    for edge in edges(tree) {
        draft.link(
            [field(edge, "source")?, field(edge, "target")?],
            is_directed,
            &attributes(edge.entries()),
            &edge.origin,
        )?;
    }
    for (from, row) in graph("demands").into_iter().flat_map(Node::entries) {
        row.entries().try_for_each(|(to, amount)| draft.demand([from, to], amount.word(), &amount.origin))?;
    }
    Ok(())
}
