//! A study of calls in a network, as written.

use cacsim_core::network::{Module, Order, Over};
use cacsim_core::sim::OnFailure;
use cacsim_core::units::{CellSize, Fraction, Rate, Seconds};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    ClassSpec, LinkSpec, Never, OneOrMany, OracleSpec, PathCount, RateOrShare, Shape, TopologySpec, Warmup, Word,
};
use crate::study::dimension::Find;

/// A study of calls in a network: `blocking` or `dimension`.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct NetworkStudySpec {
    /// Names the output folder. By default, the file's name.
    pub name: Option<String>,
    /// Heads the report.
    pub title: Option<String>,
    /// What the experiment computes.
    pub study: Option<String>,
    /// 53 B by default.
    pub cell: Option<CellSize>,
    /// A file of any format, or a topology.
    pub topology: Shape<String, Never, Box<TopologySpec>>,
    pub classes: IndexMap<String, ClassSpec>,
    /// uniform, gravity, topology, a file, or a list.
    pub traffic: Option<AnyTraffic>,
    /// In place of `traffic`: several, each by its name. A plan of links serves them all.
    pub periods: Option<IndexMap<String, AnyTraffic>>,
    /// The one of the `periods` that is meant.
    pub period: Option<String>,
    /// All traffic is raised by this much.
    pub growth: Option<Fraction>,
    /// Network-wide offered Erlangs.
    pub loads: Option<OneOrMany<f64>>,
    /// Single calls, or a table of them, in place of `traffic` and `loads`.
    pub calls: Option<Shape<String, Vec<CallSpec>, FileSpec>>,
    /// A factor on the load, in straight lines between these points.
    pub profile: Option<Vec<ProfilePoint>>,
    pub failures: Option<Vec<FailureSpec>>,
    pub on_failure: Option<OnFailure>,
    /// Whether to run again with each link down in turn.
    pub outages: Option<OutageChoice>,
    pub policies: Vec<PolicySpec>,
    /// Whether to compute the true loss that calls suffered.
    pub audit: Option<bool>,
    /// Whether to simulate the bursts of every call, and count the cells that are really lost.
    pub count_loss: Option<bool>,
    /// Whether to find the least worth that any policy with the same oracle could lose.
    pub bound: Option<bool>,
    pub find: Option<Find>,
    /// The blocking to dimension for: of all calls, or of each class.
    pub target: Option<TargetSpec>,
    /// For `find: links`: what the plan must also meet with any one link down.
    pub survive: Option<SurviveSpec>,
    /// For `find: links`: links that may be laid.
    pub candidates: Option<Vec<LinkSpec>>,
    /// Whether every class must meet the target, and not only all calls together.
    pub each_class: Option<bool>,
    /// Whether every pair must meet the target.
    pub each_pair: Option<bool>,
    /// For `find: links`, in place of `step`: a link gains any number of each. With `topology`, each link has its own.
    pub modules: Option<Shape<String, Vec<AnyModule>, Never>>,
    /// For `find: links`: whether links may lose capacity too.
    pub shrink: Option<bool>,
    /// For `find: layout`: the most virtual paths that a call may join. 1 by default.
    pub vp_hops: Option<u64>,
    /// For `find: layout`: the most virtual paths.
    pub max_vps: Option<u64>,
    /// The grain of capacity in dimensioning. By default, the least mean rate of a class.
    pub step: Option<Rate>,
    pub run: Option<RunSpec>,
    pub plots: Option<super::PlotsSpec>,
    pub lesson: Option<super::LessonSpec>,
    /// The texts of files that the experiment names, so that they need not lie beside it.
    pub files: Option<IndexMap<String, String>>,
    /// It is taken apart before the rest is read.
    pub sweep: Option<super::Never>,
}

/// A capacity alone, or with its price.
type AnyModule = Shape<Rate, Never, Module>;

pub type AnyTraffic = Shape<String, Vec<DemandSpec>, TrafficSpec>;
pub type TargetSpec = Shape<Fraction, Never, IndexMap<String, Fraction>>;

#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum OutageChoice {
    EachLink,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct SurviveSpec {
    /// The blocking that is allowed while a link is down.
    pub target: TargetSpec,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct TrafficSpec {
    /// topology, or a file.
    pub from: String,
    /// Where the file is a workbook of several.
    pub sheet: Option<String>,
    /// That of the file, such as windows-1250. By default it is detected.
    pub encoding: Option<String>,
    /// Whether a matrix has the nodes' names along its sides. By default that is told from the matrix.
    pub labels: Option<bool>,
    /// Whether a pair listed one way only also gets the same traffic back.
    pub mirror: Option<bool>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct FileSpec {
    pub file: String,
    /// Where the file is a workbook of several.
    pub sheet: Option<String>,
    /// That of the file, such as windows-1250. By default it is detected.
    pub encoding: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct DemandSpec {
    pub from: String,
    pub to: String,
    /// Left out, the Erlangs are split by the classes' shares.
    pub class: Option<String>,
    pub erlangs: f64,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct CallSpec {
    /// Like 90 s, 09:00:00 or 2026-03-02 09:00:00.
    pub time: Option<Word>,
    /// Another name for `time`.
    pub start: Option<Word>,
    pub from: String,
    pub to: String,
    /// May be left out if there is one class.
    pub class: Option<String>,
    /// By default, the class's mean.
    pub holding: Option<Word>,
    /// Another name for `holding`.
    pub duration: Option<Word>,
    /// When it ends, in place of `holding`.
    pub end: Option<Word>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct ProfilePoint {
    pub time: Seconds,
    pub factor: f64,
}

/// Scheduled (`at`, `lasts`) or random (`mtbf`, `mttr`).
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct FailureSpec {
    /// A link's name. Left out, every link fails at random.
    pub link: Option<String>,
    /// After the warm-up, or on the clock of listed calls.
    pub at: Option<Word>,
    /// Left out, the link stays down.
    pub lasts: Option<Seconds>,
    /// The mean time from a repair to the next failure.
    pub mtbf: Option<Seconds>,
    /// The mean time to repair.
    pub mttr: Option<Seconds>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Admission {
    /// The sum of F' keeps the guarantee of the new call and of every call that it affects.
    EndToEnd,
    /// F' is at most `link_target` on each link.
    PerLink,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Equalise {
    /// A call takes a path only if a call of every class that may use the path would be admitted there.
    #[serde(alias = "equalize")]
    Equalise,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct PolicySpec {
    /// By default, the oracle's.
    pub name: Option<String>,
    /// p7 by default. `cacsim list` shows them all.
    pub oracle: Option<OracleSpec>,
    /// myopic by default. `cacsim list` shows them all.
    pub routing: Option<String>,
    /// Candidate paths for each pair: 3 by default.
    pub paths: Option<PathCount>,
    pub max_hops: Option<u64>,
    /// How candidates are found and ranked: by hops, unless it is given.
    pub order: Option<Order>,
    /// Whether candidates are found again when a link fails or returns.
    pub recompute_paths: Option<bool>,
    pub admission: Option<Admission>,
    /// By default, the tightest guarantee divided by the most hops of any candidate.
    pub link_target: Option<Fraction>,
    pub over: Option<Over>,
    /// An alternate path is taken only if so many further calls would fit too.
    pub reservation: Option<u64>,
    /// What a call of each class must leave of every hop's capacity; or `equalise`, for room for a call of every class.
    pub class_reservation: Option<Shape<Equalise, Never, IndexMap<String, RateOrShare>>>,
    /// The most calls of each class on any link or virtual path.
    pub class_limit: Option<IndexMap<String, u64>>,
    /// Whether a call with no feasible path may end calls of a lower `priority`.
    pub preempt: Option<bool>,
    /// The step by which virtual paths grow and shrink during a run.
    pub resize: Option<Rate>,
    /// In place of `run.calls`.
    pub calls: Option<u64>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct RunSpec {
    pub seed: Option<u64>,
    /// Measured arrivals in each replication: a million by default.
    pub calls: Option<u64>,
    /// Measured time in each replication, in place of `calls`.
    pub duration: Option<Seconds>,
    /// 10 by default.
    pub replications: Option<u64>,
    /// Adds replications until the interval's half width is this share of the blocking.
    pub precision: Option<Fraction>,
    /// Ends the search for precision: 100 by default.
    pub max_replications: Option<u64>,
    /// Calls, or a time. By default, 20 of the longest mean holding time.
    pub warmup: Option<Warmup>,
}
