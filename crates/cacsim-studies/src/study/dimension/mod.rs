//! A planner's questions: how much load, how much capacity and where, and which virtual paths.

mod assessment;
mod capacity;
mod conditions;
mod division;
mod goal;
mod guide;
mod ladder;
mod laying;
mod layout;
mod links;
mod load;
mod neighbours;
mod packing;
mod paths;
mod plan;
mod question;
mod thinning;
mod upgrade;

pub use goal::Target;
pub use ladder::{Catalogue, LinkOffer, TOKEN_CAPACITY};
pub use paths::Paths;
pub use plan::{HeldGoal, PeriodOutcome, Plan, Purchase};
pub use question::{Dimension, Find, Period, SearchAnswer};

use super::{Halt, Runner};

pub enum DimensionResult {
    Answers(Vec<SearchAnswer>),
    /// Or why there is none.
    Paths(Result<Box<Paths>, String>),
    Plan(Result<Box<Plan>, String>),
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
            Find::VirtualPaths | Find::Layout => {
                return Ok(DimensionResult::Paths(paths::find(self, runner)?.map(Box::new)));
            }
        };
        answers.map(DimensionResult::Answers)
    }
}
