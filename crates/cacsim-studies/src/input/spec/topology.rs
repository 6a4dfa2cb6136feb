//! A topology as written.

use cacsim_core::network::{Direction, Module};
use cacsim_core::units::{BufferSize, Kilometres, Rate, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Never, OracleSpec, Shape};

/// A network, given here or read from `file`.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct TopologySpec {
    pub name: Option<String>,
    /// A topology in YAML, or in another tool's format.
    pub file: Option<String>,
    /// Where `file` is a workbook of several.
    pub sheet: Option<String>,
    /// That of `file`, such as windows-1250. By default it is detected.
    pub encoding: Option<String>,
    /// What the links' ends are in node-link JSON, where both readings fit.
    pub ends: Option<Ends>,
    /// The unit of the capacities that `file` gives as bare numbers, such as Mb/s.
    pub capacity_unit: Option<String>,
    /// Changes to what `file` holds, each like `links.A-B.capacity=10 Mb/s`.
    pub edits: Option<Vec<String>>,
    pub defaults: Option<Defaults>,
    #[serde(rename = "override")]
    pub overrides: Option<Override>,
    /// Where given, links may name no others.
    pub nodes: Option<Vec<Shape<String, Never, NodeSpec>>>,
    pub links: Option<Vec<LinkSpec>>,
    pub virtual_paths: Option<Vec<VirtualPathSpec>>,
    /// What `traffic: topology` uses.
    pub demands: Option<Vec<AmountSpec>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Ends {
    /// The nodes' ids.
    Ids,
    /// Places in the list of nodes, from 0.
    Places,
}

/// What a link takes where it gives none. A virtual path takes only the buffer.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Defaults {
    pub capacity: Option<Rate>,
    pub buffer: Option<BufferSize>,
    pub direction: Option<Direction>,
    pub servers: Option<u64>,
    pub length: Option<Kilometres>,
    pub delay: Option<Seconds>,
    pub oracle: Option<OracleSpec>,
}

/// What wins over every link's own. A virtual path takes the buffer, the oracle and the scale.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Override {
    pub capacity: Option<Rate>,
    pub buffer: Option<BufferSize>,
    pub direction: Option<Direction>,
    pub oracle: Option<OracleSpec>,
    /// Multiplies every capacity.
    pub scale: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct NodeSpec {
    pub name: String,
    /// Degrees east.
    pub lon: Option<f64>,
    /// Degrees north.
    pub lat: Option<f64>,
    /// With `y`, a place in the drawing that implies no lengths.
    pub x: Option<f64>,
    pub y: Option<f64>,
    /// For `traffic: gravity`. By default, the capacity at the node.
    pub weight: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct LinkSpec {
    /// By default FROM-TO.
    pub name: Option<String>,
    pub from: String,
    pub to: String,
    pub capacity: Option<Rate>,
    pub buffer: Option<BufferSize>,
    pub direction: Option<Direction>,
    /// By default, the great circle between the nodes.
    pub length: Option<Kilometres>,
    /// The time that a cell takes to cross it. By default, 5 µs for each km.
    pub delay: Option<Seconds>,
    /// Cells sent at once, for the slotted oracles.
    pub servers: Option<u64>,
    /// Wins over the policy's.
    pub oracle: Option<OracleSpec>,
    /// What a plan with `modules: topology` may buy for it.
    pub modules: Option<Vec<Module>>,
    /// What a plan pays to lay it, if it is not there yet.
    pub cost: Option<f64>,
}

/// Takes its capacity from every link that it crosses, and counts as one hop.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct VirtualPathSpec {
    pub name: Option<String>,
    /// The nodes along it.
    pub route: Vec<String>,
    pub capacity: Rate,
    pub buffer: Option<BufferSize>,
    pub direction: Option<Direction>,
    pub servers: Option<u64>,
    pub oracle: Option<OracleSpec>,
    /// The only classes that may use it.
    pub classes: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct AmountSpec {
    pub from: String,
    pub to: String,
    /// In Erlangs, or as a weight where the experiment gives `loads`.
    pub amount: f64,
}
