//! Readers of other tools' topology files. The format is told from the content, and each gives a topology as if it
//! had been written in YAML.

mod adjacency;
mod bare_list;
mod draft;
mod edge_list;
mod gml;
mod graphml;
mod link_attributes;
mod net2plan;
mod node_link;
mod repetita;
mod sndlib;
mod xml;

use std::sync::Arc;

use cacsim_core::error::{Error, Result};
use draft::Draft;
pub use draft::Imported;
pub use xml::check_xml;

use super::spec::{AmountSpec, Ends};
use super::syntax::{Document, InputTable, TableSize, TreeNode, Value, read_yaml};

const KNOWN: &str = "YAML, GML, GraphML, SNDlib, node-link JSON, REPETITA, Net2Plan, and edge lists or adjacency \
                     matrices in text, CSV or a workbook";

/// What a user may settle about a file's meaning.
#[derive(Clone, Copy, Default)]
pub struct Reading<'a> {
    /// Of capacities given as bare numbers.
    pub capacity_unit: Option<&'a str>,
    pub ends: Option<Ends>,
}

pub enum TopologyContent {
    /// A topology or an experiment in cacsim's own format.
    Yaml(TreeNode),
    Imported(Box<Imported>),
}

/// The demands in another tool's file.
pub struct DemandList {
    pub demands: Vec<AmountSpec>,
    pub ends: DemandEnds,
    pub unit: Option<String>,
}

pub enum DemandEnds {
    Names,
    /// Among the topology's nodes, from 0.
    Places,
    /// The file's own nodes, in order. Where their names are not the topology's, their places count.
    NamesOrPlaces(Vec<String>),
}

pub fn read(document: &Arc<Document>, reading: Reading) -> Result<TopologyContent> {
    let mut draft = Draft::new(document, reading.capacity_unit);
    let format = if document.text.trim().is_empty() {
        return Err(document.error("the file is empty"));
    } else if let Some(format) = marked_format(&mut draft)? {
        format
    } else if let Some(name) = foreign_format(&document.text) {
        return Err(unknown_format(document, &format!("{name} is not a format that cacsim reads")));
    } else if let Some(table) = InputTable::read(document, TableSize::Links, |row| {
        row.ends().is_some() && !row.cells().any(|cell| cell.contains(['#', ':']))
    })
    .filter(|_| !(looks_like_yaml(document) && is_named_as_yaml(document)))
    {
        let table = table?;
        draft.warnings.extend(table.unused_titles());
        edge_list::read(&table, &mut draft).map(|()| "CSV")?
    } else if looks_like_yaml(document) || is_named_as_yaml(document) {
        let tree = read_yaml(document)?;
        if !matches!(tree.value, Value::Map(_)) {
            return Err(unknown_format(document, "not a known format"));
        } else if ["elements", "connections"].iter().all(|key| tree.get(key).is_some()) {
            return Err(unknown_format(
                document,
                "GNPy's JSON is not a format that cacsim reads, though its sheet `Links` is",
            ));
        } else if !node_link::is_node_link(&tree) {
            return Ok(TopologyContent::Yaml(tree));
        }
        node_link::read(&tree, reading.ends, &mut draft).map(|()| "node-link JSON")?
    } else if let Some(read) = adjacency::read(&mut draft) {
        read.map(|()| "adjacency matrix")?
    } else if let Some(read) = edge_list::read_under_own_header(&mut draft) {
        read.map(|()| "CSV")?
    } else {
        bare_list::read(&mut draft).unwrap_or_else(|| Err(unknown_format(document, "not a known format")))?;
        "edge list"
    };
    draft.finish(format).map(|imported| TopologyContent::Imported(imported.into()))
}

/// `None` if the file is in no other tool's format, and so may be a table.
pub fn demands(document: &Arc<Document>) -> Result<Option<DemandList>> {
    if repetita::is_demands(&document.text) {
        return repetita::read_demands(document).map(Some);
    }
    let mut draft = Draft::new(document, None);
    let format = if document.text.trim_start().starts_with('{') {
        node_link::read(&read_yaml(document)?, None, &mut draft).map(|()| "node-link JSON")?
    } else {
        let Some(format) = marked_format(&mut draft)? else { return Ok(None) };
        format
    };
    let (unit, (demands, nodes)) = (draft.demand_unit.take(), draft.into_demands());
    let ends = if format == "Net2Plan" { DemandEnds::NamesOrPlaces(nodes) } else { DemandEnds::Names };
    Ok(Some(DemandList { demands, ends, unit }))
}

/// Reads a file that says at its start what it is.
fn marked_format(draft: &mut Draft) -> Result<Option<&'static str>> {
    let (document, start) = (draft.document, draft.document.text.trim_start());
    Ok(Some(if start.starts_with('<') {
        let tree = xml::parse(document)?;
        let root = tree.root_element();
        match root.tag_name().name() {
            "graphml" => graphml::read(root, draft).map(|()| "GraphML")?,
            "network" if net2plan::is_net2plan(root) => net2plan::read(root, draft).map(|()| "Net2Plan")?,
            "network" => sndlib::read_xml(root, draft).map(|()| "SNDlib XML")?,
            _ => return Err(unknown_format(document, "this XML is in no known format")),
        }
    } else if sndlib::is_native(start) {
        sndlib::read_native(draft).map(|()| "SNDlib native")?
    } else if repetita::is_demands(start) {
        return Err(document
            .error("this REPETITA file holds demands alone: give it as `traffic`, and its .graph file as `topology`"));
    } else if repetita::is_graph(start) {
        repetita::read_graph(draft).map(|()| "REPETITA")?
    } else if gml::is_gml(start) {
        gml::read(draft).map(|()| "GML")?
    } else {
        return Ok(None);
    }))
}

fn foreign_format(text: &str) -> Option<&'static str> {
    let is_comment =
        |line: &&str| line.is_empty() || ["#", "%", "//", "/*", "* ", "*/"].iter().any(|mark| line.starts_with(mark));
    let mut lines = text.lines().map(str::trim).filter(|line| !is_comment(line));
    let first = lines.next()?.to_lowercase();
    let has_brace = first.contains('{') || lines.next().is_some_and(|line| line.starts_with('{'));
    match first.split([' ', '\t', '{']).next()? {
        "*vertices" | "*network" => Some("Pajek"),
        "graph" | "digraph" | "strict" if has_brace => Some("DOT"),
        "topology:" if first.contains("nodes,") && first.ends_with(')') => Some("BRITE"),
        _ => is_inet(text).then_some("Inet"),
    }
}

/// Two counts, then a line for each node with its number and its place, and then one for each link.
fn is_inet(text: &str) -> bool {
    let mut lines =
        text.lines().filter(|line| !line.trim().is_empty()).map(|line| Vec::from_iter(line.split_whitespace().take(4)));
    let counts =
        lines.next().and_then(|first| first.iter().map(|count| count.parse().ok()).collect::<Option<Vec<usize>>>());
    let Some(&[nodes @ (2..), links]) = counts.as_deref() else { return false };
    (0..nodes).all(|node| lines.next().is_some_and(|line| line.len() == 3 && line[0].parse() == Ok(node)))
        && lines.count() == links
}

fn is_named_as_yaml(document: &Document) -> bool {
    [".yaml", ".yml", ".json"].iter().any(|end| document.name.to_lowercase().ends_with(end))
}

fn looks_like_yaml(document: &Document) -> bool {
    const KEYS: [&str; 6] = ["links", "edges", "nodes", "topology", "classes", "study"];
    let starts_right = |line: &str| {
        let key = line.split_once(':').map(|(key, _)| key.trim_matches([' ', '"', '\'']).to_lowercase());
        line.trim_start().starts_with('{') || key.is_some_and(|key| KEYS.contains(&key.as_str()))
    };
    document.text.lines().filter(|line| !line.starts_with('#')).any(starts_right)
}

fn unknown_format(document: &Document, what: &str) -> Error {
    document.error(format!("{what}; the formats are {KNOWN}"))
}
