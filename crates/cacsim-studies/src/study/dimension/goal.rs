//! The groups of calls whose blocking must each meet a target: all calls, or each class, or each pair.

use cacsim_core::ids::{ClassId, DemandId};
use cacsim_core::sim::Scenario;
use cacsim_core::stats::Interval;
use cacsim_core::theory::ReducedLoad;
use indexmap::IndexMap;

use crate::study::blocking::Point;

/// The highest blocking that is allowed.
#[derive(Clone)]
pub enum Target {
    All(f64),
    ByClass(Vec<f64>),
}

impl Target {
    pub fn of(&self, class: usize) -> f64 {
        match self {
            Self::All(target) => *target,
            Self::ByClass(targets) => targets[class],
        }
    }

    pub fn least(&self) -> f64 {
        match self {
            Self::All(target) => *target,
            Self::ByClass(targets) => targets.iter().copied().fold(1.0, f64::min),
        }
    }
}

#[derive(Clone)]
pub struct Goal {
    /// Its demands, each with its share of the group's calls.
    pub members: Vec<(DemandId, f64)>,
    pub target: f64,
    /// `None` if it has calls of any.
    pub class: Option<ClassId>,
    pub is_of_one_pair: bool,
    /// The share of the group's calls that are cut off, and are no longer among its members.
    pub left_out: f64,
}

pub fn goals(scenario: &Scenario, target: &Target, each_class: bool, each_pair: bool) -> Vec<Goal> {
    let (each_class, mut goals) = (each_class || matches!(target, Target::ByClass(_)), IndexMap::<_, Goal>::new());
    for (id, demand) in scenario.demands.ids().zip(&scenario.demands.list) {
        let (class, target) = (each_class.then_some(demand.class), target.of(demand.class.index()));
        let goal = goals.entry((class, each_pair.then_some(demand.pair)));
        let goal =
            goal.or_insert(Goal { members: Vec::new(), target, class, is_of_one_pair: each_pair, left_out: 0.0 });
        goal.members.push((id, demand.share / scenario.classes[demand.class].holding.mean()));
    }
    for goal in goals.values_mut() {
        let all: f64 = goal.members.iter().map(|member| member.1).sum();
        goal.members.iter_mut().for_each(|member| member.1 /= all);
    }
    goals.into_values().collect()
}

impl Goal {
    /// For the calls of the other demands, if it has any. `lost` is in order.
    pub fn without(&self, lost: &[DemandId]) -> Option<Self> {
        let kept = Vec::from_iter(self.members.iter().filter(|member| lost.binary_search(&member.0).is_err()));
        let all: f64 = kept.iter().map(|member| member.1).sum();
        let members = Vec::from_iter(kept.iter().map(|member| (member.0, member.1 / all)));
        let left_out = if members.len() < self.members.len() { 1.0 - all } else { 0.0 };
        (!members.is_empty()).then_some(Self { members, left_out, ..*self })
    }

    /// A pair has the mean of its demands' intervals, which errs on the wide side.
    pub fn simulated(&self, point: &Point) -> Interval {
        let of_group = || point.blocking(self.class.map_or(point.all(), ClassId::index));
        if !self.is_of_one_pair && self.left_out == 0.0 {
            return of_group();
        }
        let part = |&(demand, share): &(DemandId, f64)| {
            let seen = Some(point.demand(demand)).filter(|seen| !seen.value.is_nan());
            seen.unwrap_or(Interval::new(0.0, 0.0, 1.0)).map(|value| share * value)
        };
        let add = |a: Interval, b: Interval| Interval::new(a.value + b.value, a.low + b.low, a.high + b.high);
        let mean = self.members.iter().map(part).fold(Interval::around(0.0, 0.0), add);
        if self.is_of_one_pair {
            return mean;
        }
        // Where the members are many, the group's own interval tells more.
        let room = ((of_group().high - of_group().low) / (1.0 - self.left_out)).min(mean.high - mean.value);
        Interval::new(mean.value, mean.low.max(mean.value - room), mean.value + room)
    }
}

/// The blocking of each goal, by the guide.
pub fn predicted(goals: &[Goal], reduced_load: &mut ReducedLoad) -> Vec<f64> {
    let losses = reduced_load.losses();
    goals.iter().map(|goal| goal.members.iter().map(|&(demand, share)| share * losses[demand]).sum()).collect()
}

/// For each link of the guide: the (goal, class, how the goal's blocking grows with that of the class there).
pub type Slopes = Vec<Vec<(usize, usize, f64)>>;

pub fn slopes(goals: &[Goal], reduced_load: &ReducedLoad, scenario: &Scenario) -> Slopes {
    let (of_demand, mut of_link) =
        (reduced_load.slopes(), vec![Vec::<(usize, usize, f64)>::new(); reduced_load.capacities.len()]);
    for (index, goal) in goals.iter().enumerate() {
        for &(demand, share) in &goal.members {
            let class = scenario.demands.list[demand].class.index();
            for &(link, slope) in &of_demand[demand] {
                match of_link[link].iter_mut().rev().take_while(|entry| entry.0 == index).find(|entry| entry.1 == class)
                {
                    Some(entry) => entry.2 += share * slope,
                    None => of_link[link].push((index, class, share * slope)),
                }
            }
        }
    }
    of_link
}

/// The goal that a simulation is least sure to meet, and its blocking.
pub fn most_doubted<'a>(seen: impl Iterator<Item = (&'a Goal, Interval)>) -> Option<(usize, &'a Goal, Interval)> {
    let doubt = |(_, (goal, seen)): &(usize, (&Goal, Interval))| {
        (seen.low > goal.target, if seen.high.is_nan() { f64::INFINITY } else { seen.high / goal.target })
    };
    let worst = seen.enumerate().max_by(|a, b| doubt(a).partial_cmp(&doubt(b)).unwrap_or(std::cmp::Ordering::Equal));
    worst.map(|(place, (goal, seen))| (place, goal, seen))
}

/// Of the pairs, the one that was blocked most.
pub fn worst_pair(point: &Point, scenario: &Scenario) -> (DemandId, Interval) {
    let pairs = goals(scenario, &Target::All(1.0), false, true);
    let seen = pairs.iter().map(|pair| (pair.members[0].0, pair.simulated(point)));
    seen.max_by(|a, b| a.1.value.total_cmp(&b.1.value)).unwrap_or((DemandId::new(0), point.overall()))
}
