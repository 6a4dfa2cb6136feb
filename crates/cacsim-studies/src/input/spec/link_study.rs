//! A study of one link, as written.

use cacsim_core::sim::cells::Service;
use cacsim_core::units::{BufferSize, CellSize, Fraction, Rate, Seconds};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{ClassSpec, OneOrMany, OracleSpec};

/// A study of one link: `region`, `loss`, `bandwidth` or `cells`. A list or a range gives a curve.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct LinkStudySpec {
    /// Names the output folder. By default, the file's name.
    pub name: Option<String>,
    /// Heads the report.
    pub title: Option<String>,
    /// What the experiment computes.
    pub study: String,
    /// 53 B by default.
    pub cell: Option<CellSize>,
    pub link: Option<OneLinkSpec>,
    pub classes: IndexMap<String, ClassSpec>,
    pub oracles: Option<Vec<OracleSpec>>,
    /// Each gives the calls of some classes.
    pub mixes: Option<Vec<IndexMap<String, OneOrMany<u64>>>>,
    /// For `region`: the like links along the path.
    pub hops: Option<OneOrMany<u64>>,
    /// For `region`: whether to compute the true loss along each boundary.
    pub audit: Option<bool>,
    /// For `loss`: the oracle, by its label, that the others are divided by.
    pub reference: Option<String>,
    /// For `loss`: how long MINOS watches, unless its own options say. 1000 s by default.
    pub observe: Option<OneOrMany<Seconds>>,
    /// For `cells`: the oracle whose bandwidth for `target` is the capacity.
    pub sized_by: Option<OracleSpec>,
    /// The cell loss ratio that a bandwidth must meet.
    pub target: Option<OneOrMany<Fraction>>,
    pub run: Option<LinkRunSpec>,
    pub plots: Option<super::PlotsSpec>,
    /// It is taken apart before the rest is read.
    pub sweep: Option<super::Never>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct OneLinkSpec {
    pub capacity: Option<OneOrMany<Rate>>,
    pub buffer: Option<OneOrMany<BufferSize>>,
    /// Cells sent at once.
    pub servers: Option<OneOrMany<u64>>,
    pub service: Option<Service>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct LinkRunSpec {
    pub seed: Option<u64>,
    /// Cells counted in each replication: a million by default.
    pub cells: Option<u64>,
    /// 10 by default.
    pub replications: Option<u64>,
}
