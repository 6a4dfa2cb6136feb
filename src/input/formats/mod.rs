//! Readers of other tools' topology files. The format is told from the content, and each gives a topology as if it
//! had been written in YAML.

mod draft;
mod edge_list;
mod gml;
mod graphml;
mod node_link;
mod sndlib;
mod xml;

use std::sync::Arc;

use super::spec::TopologySpec;
use super::syntax::{Document, Node, Value, read_yaml};
use crate::error::Result;
use draft::Draft;

pub enum Content {
    /// A topology or an experiment in cacsim's own format.
    Yaml(Node),
    Imported(Box<Imported>),
}

pub struct Imported {
    pub spec: TopologySpec,
    pub format: &'static str,
    /// What was changed or left out that bears on results.
    pub warnings: Vec<String>,
    /// What was left out that does not.
    pub notes: Vec<String>,
}

/// `capacity_unit` is that of capacities given as bare numbers.
pub fn read(document: &Arc<Document>, capacity_unit: Option<&str>) -> Result<Content> {
    let (mut draft, start) = (Draft::new(document, capacity_unit), document.text.trim_start());
    let format = if start.is_empty() {
        return Err(document.error("the file is empty"));
    } else if start.starts_with('<')
        && let tree = xml::parse(document)?
    {
        match tree.root_element().tag_name().name() {
            "graphml" => graphml::read(tree.root_element(), &mut draft).map(|()| "GraphML")?,
            "network" => sndlib::read_xml(tree.root_element(), &mut draft).map(|()| "SNDlib XML")?,
            _ => return Err(document.error("this XML is neither GraphML nor an SNDlib network")),
        }
    } else if sndlib::is_native(start) {
        sndlib::read_native(&mut draft).map(|()| "SNDlib native")?
    } else if gml::is_gml(start) {
        gml::read(&mut draft).map(|()| "GML")?
    } else if let Some(table) = super::syntax::Table::read(document, crate::limits::EDGE_LIST_ROWS, |row| {
        row.ends().is_some() && !row.cells().any(|cell| cell.contains(['#', ':']))
    }) {
        edge_list::read(&table?, &mut draft).map(|()| "CSV")?
    } else {
        let tree = read_yaml(document)?;
        if !matches!(tree.value, Value::Map(_)) {
            return Err(document.error(
                "not a known format (YAML, GML, GraphML, SNDlib, node-link JSON, or CSV with the columns `from` and `to`)",
            ));
        } else if !node_link::is_node_link(&tree) {
            return Ok(Content::Yaml(tree));
        }
        node_link::read(&tree, &mut draft).map(|()| "node-link JSON")?
    };
    draft.finish(format).map(|imported| Content::Imported(imported.into()))
}
