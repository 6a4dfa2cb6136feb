//! A planner's questions: how much load, how much capacity and where, and which virtual paths.

mod capacity;
mod division;
mod goal;
mod layout;
mod links;
mod load;
mod packing;
mod question;
mod thinning;
mod upgrade;

use cacsim_core::error::Error;
use cacsim_core::network::{Over, Topology};
use cacsim_core::stats::Interval;
pub use links::{Outcome, Plan};
pub use question::{Dimension, Find, SearchAnswer};

use super::blocking::{PointSetting, measure};
use super::{Halt, PolicyChoice, Runner};

pub enum DimensionResult {
    Answers(Vec<SearchAnswer>),
    /// Or why there is none.
    Paths(Result<Box<Paths>, String>),
    Plan(Result<Box<Plan>, String>),
}

/// VPs that were divided or designed.
pub struct Paths {
    pub topology: Topology,
    /// Simulated blocking, by class and then for all calls: as given, as found, and the paired change.
    pub blocking: Vec<[Interval; 3]>,
    /// Likewise, as given and as found.
    pub mean_hops: Vec<[f64; 2]>,
    pub worst_pair: (cacsim_core::ids::DemandId, Interval),
    /// No division blocks less.
    pub bound: Option<f64>,
    /// Whether, as given, some calls have no path at all.
    pub had_no_path: bool,
}

impl Dimension {
    pub fn compute(&self, runner: &Runner) -> Result<DimensionResult, Halt> {
        let policies = 0..self.base.policies.len();
        let answers: Result<_, _> = match self.find {
            Find::Load => policies.map(|policy| load::highest(self, policy, runner)).collect(),
            Find::Capacity => {
                let cases = policies.flat_map(|policy| self.base.loads.iter().map(move |&load| (policy, load)));
                cases.map(|(policy, load)| capacity::least(self, policy, load, runner)).collect()
            }
            Find::Links => return Ok(DimensionResult::Plan(links::plan(self, runner)?.map(Box::new))),
            Find::VirtualPaths | Find::Layout => return self.paths(runner).map(DimensionResult::Paths),
        };
        answers.map(DimensionResult::Answers)
    }

    /// Theory proposes, and simulation of the same calls before and after says what was gained.
    fn paths(&self, runner: &Runner) -> Result<Result<Box<Paths>, String>, Halt> {
        let (base, mut before) = (&self.base, self.base.choices[0].clone());
        let (found, after) = if self.find == Find::Layout {
            // Without VPs to start from, the layout is compared with switching at every node.
            before = PolicyChoice {
                over: if base.scenario.topology.virtual_paths.is_empty() { Over::Links } else { before.over },
                ..before
            };
            (layout::design(self), layout::policy(self))
        } else {
            (division::divide(self, &before, &base.scenario.topology, None), before.clone())
        };
        let division::Division { topology, bound, .. } = match found {
            Ok(found) => found,
            Err(why) => return Ok(Err(why)),
        };
        let given = self.remake(&before, base.scenario.topology.clone()).map_err(Error::input)?;
        let found = self.remake(&after, topology.clone()).map_err(Error::input)?;
        let settings = [("given", &given), ("found", &found)]
            .map(|(key, (scenario, policy))| PointSetting::new(key.into(), scenario, policy, base.loads[0]));
        let points = measure(runner, &settings, &base.run, None)?;
        let had_no_path = given.1.setup.table.candidates.iter().any(|paths| paths.is_empty());
        // Where the guide has misled, the given division stays. An aim at the worst class or pair may cost overall.
        let is_worse = self.find == Find::VirtualPaths
            && !(self.each_class || self.each_pair)
            && points[1].difference(&points[0], points[0].all()).low > 0.0;
        let (topology, found) = if is_worse { (given.0.topology.clone(), &points[0]) } else { (topology, &points[1]) };
        let (classes, given) = (0..=points[0].all(), &points[0]);
        Ok(Ok(Box::new(Paths {
            topology,
            blocking: classes
                .clone()
                .map(|class| [given.blocking(class), found.blocking(class), found.difference(given, class)])
                .collect(),
            mean_hops: classes.map(|class| [given.mean_hops(class), found.mean_hops(class)]).collect(),
            worst_pair: goal::worst_pair(found, &base.scenario),
            bound,
            had_no_path,
        })))
    }
}
