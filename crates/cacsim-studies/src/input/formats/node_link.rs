//! Node-link JSON, as NetworkX, D3 and flexnetsim write it, with TopoHub's positions and demands.

use cacsim_core::error::Result;

use super::draft::Draft;
use super::gml::attributes;
use crate::input::spec::Ends;
use crate::input::syntax::{TreeNode, Value};

fn edges(tree: &TreeNode) -> &[TreeNode] {
    tree.get("edges").or(tree.get("links")).map_or(&[], TreeNode::items)
}

pub fn is_node_link(tree: &TreeNode) -> bool {
    let is_edge = |edge: &TreeNode| edge.get("source").or(edge.get("src")).is_some();
    tree.get("multigraph").is_some() || edges(tree).first().is_some_and(is_edge)
}

/// An id may be a list, such as a place in a grid, or the whole node, as D3 saves it.
fn id(node: &TreeNode) -> Option<String> {
    match &node.value {
        Value::Text(text) => Some(text.clone()),
        Value::List(parts) => Some(format!("({})", parts.iter().map(id).collect::<Option<Vec<_>>>()?.join(", "))),
        Value::Map(_) => id(node.get("id").or(node.get("name"))?),
        Value::Null(_) => None,
    }
}

fn ends(edge: &TreeNode) -> Result<[String; 2]> {
    let [from, to] = [["source", "src"], ["target", "dst"]].map(|[key, other]| {
        edge.get(key).or(edge.get(other)).and_then(id).ok_or_else(|| edge.origin.error(format!("`{key}` is missing")))
    });
    Ok([from?, to?])
}

pub fn read(tree: &TreeNode, given: Option<Ends>, draft: &mut Draft) -> Result<()> {
    let graph = |key| tree.get("graph")?.get(key);
    draft.name = graph("name").or(tree.get("name")).and_then(TreeNode::text).map(String::from);
    // Elsewhere `pos` is as likely to come from a layout, and would then invent lengths.
    draft.may_be_degrees = graph("stats").is_some();
    let nodes = tree.get("nodes").map_or(&[][..], TreeNode::items);
    let ids: Vec<String> =
        nodes.iter().enumerate().map(|(place, node)| id(node).unwrap_or(place.to_string())).collect();
    for (node, id) in nodes.iter().zip(&ids) {
        let position = ["x", "y"].into_iter().zip(node.get("pos").map_or(&[][..], TreeNode::items));
        draft.node(id, &attributes(node.entries().chain(position)), &node.origin)?;
    }
    let mut all_ends = edges(tree).iter().map(ends).collect::<Result<Vec<_>>>()?;
    if are_places(tree, &all_ends, &ids, given, draft)? {
        all_ends.iter_mut().flatten().for_each(|end| *end = at_place(end, &ids).cloned().unwrap_or_default());
    }
    let is_directed =
        tree.get("directed").map(|directed| ["true", "1"].contains(&directed.word().to_lowercase().as_str()));
    for (edge, [from, to]) in edges(tree).iter().zip(&all_ends) {
        if nodes.is_empty() {
            draft.imply([from, to], &edge.origin)?;
        }
        draft.link([from, to], is_directed == Some(true), &attributes(edge.entries()), &edge.origin)?;
    }
    if nodes.is_empty() {
        draft.sort_numbered_nodes();
    }
    if is_directed.is_none() && edges(tree).iter().all(|edge| edge.get("src").is_some()) {
        draft.guess_direction();
    }
    for (from, row) in graph("demands").into_iter().flat_map(TreeNode::entries) {
        row.entries().try_for_each(|(to, amount)| {
            draft.demand([from, to], amount.text().unwrap_or("null"), "", &amount.origin)
        })?;
    }
    Ok(())
}

fn at_place<'a>(end: &str, ids: &'a [String]) -> Option<&'a String> {
    ids.get(end.strip_suffix(".0").unwrap_or(end).parse::<usize>().ok()?)
}

/// Whether the ends are places in the list of nodes, and not ids.
fn are_places(
    tree: &TreeNode,
    ends: &[[String; 2]],
    ids: &[String],
    given: Option<Ends>,
    draft: &mut Draft,
) -> Result<bool> {
    let ends = || ends.iter().flatten();
    let (as_ids, as_places) = (ends().all(|end| draft.has_node(end)), ends().all(|end| at_place(end, ids).is_some()));
    match given {
        Some(Ends::Places) if !as_places => {
            Err(draft.document.error("`ends` says places, and some end is no place in the list of nodes"))
        }
        Some(given) => Ok(given == Ends::Places),
        None if !as_places || ends().all(|end| at_place(end, ids) == Some(end)) => Ok(false),
        None => {
            // Only NetworkX 1 writes the graph's attributes as a list.
            let are_places = !as_ids || tree.get("graph").is_some_and(|graph| matches!(graph.value, Value::List(_)));
            draft.warnings.push(match (as_ids, are_places) {
                (false, _) => "the links' ends are read as places in the list of nodes".into(),
                _ => format!(
                    "the links' ends fit both as ids and as places in the list of nodes, and are read as {}; `ends: ids` \
                     or `ends: places`, beside `file`, settles it",
                    if are_places { "places" } else { "ids" }
                ),
            });
            Ok(are_places)
        }
    }
}
