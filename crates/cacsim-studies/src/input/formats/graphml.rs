//! GraphML. Attributes go by their keys' ids, since the graph, nodes and edges may use one name for different ones.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::units::show::counted;
use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::xml::{self, all, attribute, origin};

pub fn read(root: Node, draft: &mut Draft) -> Result<()> {
    let (document, mut graphs) = (draft.document, all(root, "graph"));
    let (Some(graph), None, None) = (graphs.next(), graphs.next(), all(root, "hyperedge").next()) else {
        return Err(document.error("a GraphML file must hold one graph, with no nested graphs or hyperedges"));
    };
    let names: FxHashMap<&str, &str> =
        all(root, "key").filter_map(|key| key.attribute("id").zip(key.attribute("attr.name"))).collect();
    let default = |key| {
        Some((Node::attribute(&key, "for").unwrap_or("all"), key.attribute("attr.name")?, xml::text(key, "default")?))
    };
    let defaults: Vec<_> = all(root, "key").filter_map(default).collect();
    limits::check("keys with defaults", defaults.len(), limits::NESTING).map_err(|why| document.error(why))?;
    let attributes = |element: Node<'_, '_>| attributes(element, &names, &defaults);
    let given = attributes(graph);
    draft.name = given.iter().find(|(key, _)| ["name", "label"].contains(&key.as_str())).map(|(_, name)| name.clone());
    for node in all(graph, "node") {
        draft.node(attribute(document, node, "id")?, &borrowed(&attributes(node)), &origin(document, node))?;
    }
    let mut undirected = 0;
    for edge in all(graph, "edge") {
        let mut is_directed = edge
            .attribute("directed")
            .map_or(graph.attribute("edgedefault") == Some("directed"), |directed| ["true", "1"].contains(&directed));
        let mut ends = [attribute(document, edge, "source")?, attribute(document, edge, "target")?];
        // yEd calls every graph directed, and only the arrowheads say what was drawn.
        if let Some(arrows) = all(edge, "Arrows").next().filter(|_| is_directed) {
            let [at_source, at_target] =
                ["source", "target"].map(|end| arrows.attribute(end).is_some_and(|head| head != "none"));
            is_directed = at_source != at_target;
            undirected += usize::from(!is_directed);
            ends.rotate_left(usize::from(at_source && !at_target));
        }
        draft.link(ends, is_directed, &borrowed(&attributes(edge)), &origin(document, edge))?;
    }
    if undirected > 0 {
        let edges = counted(undirected, "edge");
        draft
            .warnings
            .push(format!("the graph is marked directed, but {edges} with no arrowhead or with two read as duplex"));
    }
    Ok(())
}

/// The element's data, then the defaults of the keys that it leaves out.
fn attributes(
    element: Node,
    names: &FxHashMap<&str, &str>,
    defaults: &[(&str, &str, String)],
) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for data in element.children().filter(|child| child.tag_name().name() == "data") {
        let key = data.attribute("key").unwrap_or("");
        // yEd keeps the label among its drawing instructions.
        let label = xml::text(data, "NodeLabel").map(|label| ("label", label));
        found.push(label.unwrap_or((names.get(key).unwrap_or(&key), xml::content(data))));
    }
    for &(kind, name, ref value) in defaults {
        if [element.tag_name().name(), "all"].contains(&kind) && found.iter().all(|given| given.0 != name) {
            found.push((name, value.clone()));
        }
    }
    found.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

fn borrowed(attributes: &[(String, String)]) -> Vec<(&str, &str)> {
    attributes.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect()
}
