//! Sizes past which input is refused, so that a slip costs a message and not the machine.
//! `docs/reference/limits.md` lists them.

pub const FILE_BYTES: usize = 32 << 20;
/// Values in one YAML, JSON, XML or GML file. These are held as trees, which cost far more than their text.
pub const FILE_VALUES: usize = 500_000;
pub const CSV_ROWS: usize = 1_000_000;
/// Empty rows count too.
pub const EDGE_LIST_ROWS: usize = 4 * LINKS;
pub const CSV_CELLS: usize = 6_000_000;
/// A file of calls or a trace is read row by row, and so may be larger than others.
pub const RECORD_BYTES: usize = 192 << 20;
pub const RECORD_ROWS: usize = 2_000_000;
pub const RECORD_ROW_BYTES: usize = 1 << 20;
pub const NESTING: usize = 32;
pub const NAME_CHARS: usize = 200;
pub const NODES: usize = 5_000;
pub const LINKS: usize = 50_000;
pub const LINK_KM: f64 = 1e6;
/// In seconds. The nanoseconds along the longest path then fit a path's cost.
pub const LINK_DELAY: f64 = 100.0;
pub const MAX_DELAY: f64 = 1000.0;
/// The classes present on a path are kept as bits of one word.
pub const CLASSES: usize = 64;
pub const SOURCE_STATES: usize = 32;
pub const POLICIES: usize = 64;
/// Pairs times classes.
pub const DEMANDS: usize = 10_000_000;
pub const PATHS_PER_PAIR: usize = 1_000;
/// Candidate paths of one policy, over all pairs.
pub const PATHS: usize = 8_000_000;
/// The same under `paths: all`, where every refused call tries each of its pair's.
pub const ALL_PATHS: usize = 1_000_000;
pub const ALL_PATHS_STEPS: u64 = 30_000_000;
pub const SWEEP_POINTS: usize = 10_000;
pub const FIGURES: usize = 100;
/// Counts of the first class in an admission region of two.
pub const REGION_ROWS: usize = 100_000;
/// Demands times policies times loads: the rows of `demands.csv`.
pub const DEMAND_ROWS: usize = 10_000_000;
/// Cells of buffer, and calls over all cases, in a simulation of cells.
pub const SIMULATED_CELLS: usize = 10_000_000;
pub const SIMULATED_CALLS: usize = 1_000_000;
pub const ERLANGS: f64 = 1e7;
pub const CALLS_ON_LINK: u32 = 10_000_000;
/// A caller who would try for ever gives up after so many tries, since an overloaded run would otherwise not end.
pub const TRIES: u32 = 1000;
pub const POPULATION: u32 = 1_000_000_000;
/// Of the time, were no call blocked. Nearer to 1, an idle caller would call without pause.
pub const CALLER_ACTIVITY: f64 = 0.99;
pub const CALLS: u64 = 1_000_000_000_000;
pub const REPLICATIONS: u32 = 100_000;
/// Replications times policies times points of a sweep.
pub const JOBS: usize = 2_000_000;
/// Of a Markov chain that theory solves unasked.
pub const THEORY_STATES: usize = 100_000;
/// Of the decision problem that `routing: optimal` solves, and the same in the lab.
pub const OPTIMAL_STATES: usize = 2_000_000;
pub const LAB_STATES: usize = 30_000;
/// Of either, with several classes under an oracle that takes long over each mix.
pub const COSTLY_STATES: usize = 2_000;
/// The states of an optimum times the loads, since each solution is kept.
pub const KEPT_STATES: usize = 50_000_000;
pub const RESIZE_STEPS: f64 = 1e6;
/// Nodes of a network whose layout of VPs is designed.
pub const LAYOUT_NODES: usize = 100;
pub const SERVERS: u32 = 256;

/// Refuses `count` of `what` if it is past `limit`.
pub fn check(what: &str, count: usize, limit: usize) -> Result<(), String> {
    if count > limit { Err(format!("too many {what}: {count}, where the limit is {limit}")) } else { Ok(()) }
}

/// The kinds that a link may gain.
pub const MODULES: usize = 64;
pub const PERIODS: usize = 100;
