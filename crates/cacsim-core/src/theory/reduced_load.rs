//! A fixed point that steers searches: it takes any policy for myopic routing, and any mix for calls of fixed widths.
//! Its capacities can be changed at no cost. What it predicts is never shown as a result.

use std::sync::Arc;

use rayon::prelude::*;

use super::call_widths::{CallWidths, UsedChannel};
use super::fixed_point::{Flow, LinkBlocking, offered};
use super::flows::{Uses, flows, stand_in};
use super::link_model::ByRole;
use crate::admission::{RecomputedPaths, Rule, Setup};
use crate::ids::{ChannelId, ClassId};
use crate::numeric::erlang_b_real;
use crate::sim::{Policy, Scenario};

const MOST_ROUNDS: usize = 200;
/// A link that blocks less than this is taken to block nothing, which spares a look at the paths that share it.
const NEGLIGIBLE: f64 = 1e-12;

pub struct ReducedLoad {
    scenario: Arc<Scenario>,
    setup: Arc<Setup>,
    widths: Arc<CallWidths>,
    reservation: u32,
    load: f64,
    flows: Vec<Flow>,
    uses: Uses,
    /// For each link, the mean hops that its calls' guarantees are spread over.
    hops: Vec<f64>,
    /// For each link, each class's part of the Erlangs that try it first.
    shares: Vec<Vec<f64>>,
    /// For each link, the mean Erlangs that one of its callers offers; 0 for those who are countless.
    activities: Vec<f64>,
    /// For each link, in cells a second.
    pub capacities: Vec<f64>,
    blocking: LinkBlocking,
    offered: Vec<Vec<ByRole>>,
}

impl ReducedLoad {
    /// As if nothing were blocked, until it is settled.
    pub fn new(scenario: &Arc<Scenario>, policy: &Policy, load: f64) -> Result<Self, String> {
        let widths = CallWidths::new(scenario, &policy.setup).into();
        Self::of(scenario.clone(), policy.setup.clone(), widths, (policy.reservation, load), &[])
    }

    /// Another like it, in which a link of the topology may be down.
    pub fn with_outage(&self, link: Option<usize>) -> Result<Self, String> {
        let (mut setup, is_down) =
            (self.setup.clone(), link.map_or(Vec::new(), |link| self.setup.table.down_with(link)));
        if setup.recomputes_paths && link.is_some() {
            let table = RecomputedPaths::new(&setup.table).table(&self.scenario.demands, &is_down);
            Arc::make_mut(&mut setup).table = table.into();
        }
        Self::of(self.scenario.clone(), setup, self.widths.clone(), (self.reservation, self.load), &is_down)
    }

    fn of(
        scenario: Arc<Scenario>,
        setup: Arc<Setup>,
        widths: Arc<CallWidths>,
        (reservation, load): (u32, f64),
        is_down: &[bool],
    ) -> Result<Self, String> {
        let (flows, uses) = {
            let (either, carrier) =
                (stand_in(&scenario, &setup), |hop: ChannelId| setup.table.overlay.channels[hop].carrier);
            let one_link = |hop| Some(either(hop)).filter(|&other| carrier(other) == carrier(hop)).unwrap_or(hop);
            flows(&scenario, &setup, is_down, one_link)?
        };
        // Over the first choices that cross each link: their shares by class, and those times their hops and activities.
        let mut sums = vec![(vec![0.0; scenario.classes.len()], 0.0, 0.0); uses.len()];
        for (flow, paths) in flows.iter().zip(&setup.table.candidates) {
            let activity =
                scenario.classes[flow.class].population.map_or(0.0, |all| load * flow.share / f64::from(all));
            for (rank, route) in flow.routes.iter().enumerate() {
                // A link that only alternates cross goes by those.
                let share = if rank == 0 { flow.share } else { 1e-6 * flow.share };
                let hops = if setup.rule == Rule::EndToEnd { setup.table.routes.hops(paths.nth(rank)) } else { 1 };
                for &link in &route.links {
                    let (shares, all_hops, activities) = &mut sums[link];
                    shares[flow.class] += share;
                    (*all_hops, *activities) = (*all_hops + share * hops as f64, *activities + share * activity);
                }
            }
        }
        let all = |link: &(Vec<f64>, f64, f64)| link.0.iter().sum::<f64>();
        let mut blocking = vec![vec![[0.0; 2]; uses.len()]; scenario.classes.len()];
        Ok(Self {
            hops: sums.iter().map(|link| (2.0 * link.1 / all(link)).round() / 2.0).collect(),
            shares: sums.iter().map(|link| link.0.iter().map(|share| share / all(link)).collect()).collect(),
            activities: sums.iter().map(|link| link.2 / all(link)).collect(),
            capacities: uses.keys().map(|&channel| setup.model(channel).buffer.capacity).collect(),
            offered: offered(&flows, load, &mut blocking, &mut 0),
            scenario,
            setup,
            widths,
            reservation,
            load,
            flows,
            uses,
            blocking,
        })
    }

    /// Its hops over all candidates, which tell what a solution costs.
    pub fn size(&self) -> usize {
        self.flows.iter().flat_map(|flow| &flow.routes).map(|route| route.links.len()).sum()
    }

    /// That of each of its links.
    pub fn channels(&self) -> impl Iterator<Item = ChannelId> {
        self.uses.keys().copied()
    }

    /// The Erlangs that a link is offered now.
    pub fn erlangs(&self, link: usize) -> f64 {
        self.offered[link].iter().flatten().sum()
    }

    /// Whether each demand has one link to try, so that the links have no effect on each other.
    pub fn is_separate(&self) -> bool {
        self.flows.iter().all(|flow| flow.routes.iter().map(|route| route.links.len()).sum::<usize>() <= 1)
    }

    /// Whether it is also Erlang's formula on every link, and so no approximation.
    pub fn is_exact(&self) -> bool {
        let has_rules = self.setup.class_ids().any(|class| self.setup.class_rules.binds(class));
        let is_plain = self.is_separate() && !has_rules && !self.scenario.has_callers();
        is_plain && self.uses.values().all(|uses| uses.iter().filter(|&&times| times > 0).count() == 1)
    }

    /// The blocking of each class on a link of some capacity, under the load that it is offered now. Several widths go
    /// by Labourdette and Hart, "Blocking Probabilities in Multitraffic Loss Systems".
    fn respond(&self, link: usize, capacity: f64) -> Vec<ByRole> {
        let (uses, setup) = (&self.uses[link], &*self.setup);
        let present = || setup.class_ids().filter(|&class| uses[class] > 0);
        let reserve =
            |class: ClassId| setup.class_rules.reserve(class).map_or(0.0, |kept| kept.of(capacity).min(capacity));
        // What every class must leave is of no use to any.
        let usable = capacity - present().map(reserve).fold(capacity, f64::min);
        let channel = self.uses.get_index(link).map_or(ChannelId::new(0), |entry| *entry.0);
        let mut alone = self
            .widths
            .filling(UsedChannel { channel, uses, shares: &self.shares[link], hops: self.hops[link] }, usable);
        if present().count() == 1 {
            alone.iter_mut().for_each(|calls| *calls = calls.floor());
        }
        let offered = |class: ClassId| self.offered[link][class].iter().sum::<f64>() + 1e-12;
        let at_limit = |class: ClassId| {
            let most = setup.class_rules.limit(class).filter(|&most| f64::from(most) < alone[class]);
            most.map_or(0.0, |most| self.group_blocking(link, offered(class), most.into()))
        };
        let erlangs = |class: ClassId| offered(class) * (1.0 - at_limit(class)) + 1e-12;
        let moment = |power| {
            present()
                .filter(|&class| alone[class] >= 1.0)
                .map(|class| erlangs(class) / alone[class].powi(power))
                .sum::<f64>()
        };
        let (fill, width) = (moment(1), moment(2) / moment(1));
        let circuits = (1e6 / width).round() / 1e6;
        let typical = if fill > 0.0 { self.group_blocking(link, fill * circuits, circuits) } else { 1.0 };
        let with_room_for = |calls: f64, class: ClassId| {
            let rivals = present().filter(|other| setup.class_rules.equalised.contains(other));
            let fewest = rivals.map(|other| alone[other]).fold(alone[class], f64::min);
            let needed = calls / fewest + (reserve(class) + usable - capacity).max(0.0) / usable;
            let (slack, widths) = (-fill.ln() + 1e-12, needed / width);
            let blocking =
                if needed <= 1.0 { (typical * (slack * widths).exp_m1() / slack.exp_m1()).min(1.0) } else { 1.0 };
            if present().count() == 1 && at_limit(class) > 0.0 {
                at_limit(class)
            } else {
                blocking + at_limit(class) * (1.0 - blocking)
            }
        };
        setup
            .class_ids()
            .map(|class| {
                [1.0, 1.0 + f64::from(self.reservation)]
                    .map(|calls| if uses[class] > 0 { with_room_for(calls, class) } else { 0.0 })
            })
            .collect()
    }

    /// That of a group of circuits, by Erlang's formula, or by Engset's where the link's callers are few.
    fn group_blocking(&self, link: usize, erlangs: f64, circuits: f64) -> f64 {
        let activity = self.activities[link];
        if circuits > erlangs + 12.0 * erlangs.sqrt() + 50.0 {
            return 0.0;
        } else if activity < 1e-3 {
            return erlang_b_real(erlangs, circuits);
        }
        let step = |blocking: f64, busy: u32| {
            let offered = (erlangs - activity * f64::from(busy)).max(0.0) / (1.0 - activity) * blocking;
            offered / (f64::from(busy) + offered)
        };
        let whole = (1..=circuits.min(2.0 * erlangs + 200.0) as u32).fold(1.0, step);
        whole + circuits.fract() * (step(whole, circuits as u32 + 1) - whole)
    }

    /// The same as one figure for each class, over calls on shortest paths and on alternates.
    pub fn blocking_at(&self, link: usize, capacity: f64) -> Vec<f64> {
        let mean = |(blocking, erlangs): (ByRole, &ByRole)| {
            blocking[0] + (blocking[1] - blocking[0]) * erlangs[1] / (erlangs[0] + erlangs[1] + 1e-300)
        };
        self.respond(link, capacity).into_iter().zip(&self.offered[link]).map(mean).collect()
    }

    /// Solves the fixed point at the present capacities, from where it stood.
    pub fn settle(&mut self) {
        self.settle_within(2e-3, 1e-9);
    }

    /// The same, until no link's blocking changes by more than this share of itself, and this amount.
    pub fn settle_within(&mut self, share: f64, amount: f64) {
        let is_separate = self.is_separate();
        for round in 0..MOST_ROUNDS {
            let (damping, mut is_settled) = (if is_separate { 1.0 } else { 0.7 / (1.0 + round as f64 / 20.0) }, true);
            for link in 0..self.capacities.len() {
                for (class, new) in self.respond(link, self.capacities[link]).into_iter().enumerate() {
                    for (old, new) in self.blocking[class][link].iter_mut().zip(new) {
                        is_settled &= (new - *old).abs() <= share * new + amount;
                        // Only large changes swing, and a fall to almost nothing need not be crept up on.
                        let is_small = new.max(*old) < 1e-3 && round < 10;
                        *old = if is_small { new } else { *old + damping * (new - *old) };
                        *old = if *old < NEGLIGIBLE { 0.0 } else { *old };
                    }
                }
            }
            if is_settled {
                return;
            }
            self.offered = offered(&self.flows, self.load, &mut self.blocking, &mut 0);
        }
    }

    /// The blocking of each demand.
    pub fn losses(&mut self) -> Vec<f64> {
        self.flows.iter().map(|flow| flow.overflow(flow.routes.len(), &mut self.blocking[flow.class], &mut 0)).collect()
    }

    /// For each demand and each link that it may cross, how its blocking grows with the link's.
    pub fn slopes(&self) -> Vec<Vec<(usize, f64)>> {
        let of_flow = |blocking: &mut LinkBlocking, flow: &Flow| {
            let mut links: Vec<usize> = flow.routes.iter().flat_map(|route| &route.links).copied().collect();
            links.sort_unstable();
            links.dedup();
            let blocking = &mut blocking[flow.class];
            let lost = flow.overflow(flow.routes.len(), blocking, &mut 0);
            let slope = |link: usize| {
                let now = blocking[link];
                let mut with = |state: f64| {
                    blocking[link] = [state; 2];
                    flow.overflow(flow.routes.len(), blocking, &mut 0)
                };
                // The loss is a straight line in the link's blocking, and one point of that is known.
                let is_known = now[0] == now[1] && now[0] < 0.5;
                let slope = if is_known { (with(1.0) - lost) / (1.0 - now[0]) } else { with(1.0) - with(0.0) };
                blocking[link] = now;
                (link, slope)
            };
            links.into_iter().map(slope).collect()
        };
        let blocking = &self.blocking;
        self.flows.par_iter().with_min_len(64).map_init(|| blocking.clone(), of_flow).collect()
    }
}
