//! A fixed point that steers searches: it takes any policy for myopic routing, and any mix for calls of fixed widths.
//! Its capacities can be changed at no cost. What it predicts is never shown as a result.

use std::cell::RefCell;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::fixed_point::{Flow, LinkBlocking, offered};
use super::flows::{Uses, flows, stand_in};
use super::link_model::ByRole;
use crate::admission::{LossScope, Rule, Setup};
use crate::ids::{ChannelId, ClassId};
use crate::numeric::{erlang_b_real, last_true};
use crate::oracle::Buffer;
use crate::sim::{Policy, Scenario};
use crate::units::RATE_TOLERANCE;

const MOST_ROUNDS: usize = 200;

/// The calls of a class that fit alone, by the channel's oracle and buffer, its capacity and its limit.
type Known = FxHashMap<(usize, [u64; 3], ClassId), f64>;

pub struct ReducedLoad<'a> {
    scenario: &'a Scenario,
    setup: &'a Setup,
    reservation: u32,
    load: f64,
    flows: Vec<Flow>,
    uses: Uses,
    /// For each link, the mean hops that its calls' guarantees are spread over.
    hops: Vec<f64>,
    /// For each link, the mean Erlangs that one of its callers offers; 0 for those who are countless.
    activities: Vec<f64>,
    /// For each link, in cells a second.
    pub capacities: Vec<f64>,
    blocking: LinkBlocking,
    offered: Vec<Vec<ByRole>>,
    known: RefCell<Known>,
}

impl<'a> ReducedLoad<'a> {
    /// As if nothing were blocked, until it is settled.
    pub fn new(scenario: &'a Scenario, policy: &'a Policy, load: f64) -> Result<Self, String> {
        let (setup, either) = (&*policy.setup, stand_in(scenario, &policy.setup));
        let carrier = |channel: ChannelId| setup.table.overlay.channels[channel].carrier;
        let (flows, uses) = flows(scenario, setup, |channel| {
            Some(either(channel)).filter(|&other| carrier(other) == carrier(channel)).unwrap_or(channel)
        })?;
        let mut crossings = vec![(0.0, 0.0); uses.len()];
        for (flow, paths) in flows.iter().zip(&setup.table.candidates).filter(|_| setup.rule == Rule::EndToEnd) {
            for &link in flow.routes.iter().take(1).flat_map(|route| &route.links) {
                crossings[link] = (
                    crossings[link].0 + flow.share,
                    crossings[link].1 + flow.share * setup.table.routes.hops(paths.nth(0)) as f64,
                );
            }
        }
        let mut callers = vec![(0.0, 0.0); uses.len()];
        for flow in &flows {
            let activity =
                scenario.classes[flow.class].population.map_or(0.0, |all| load * flow.share / f64::from(all));
            for &link in flow.routes.iter().take(1).flat_map(|route| &route.links) {
                callers[link] = (callers[link].0 + flow.share, callers[link].1 + flow.share * activity);
            }
        }
        let mut blocking = vec![vec![[0.0; 2]; uses.len()]; scenario.classes.len()];
        Ok(Self {
            scenario,
            setup,
            reservation: policy.reservation,
            load,
            hops: crossings.into_iter().map(|(share, hops)| (hops / share).max(1.0)).collect(),
            activities: callers.into_iter().map(|(share, activity)| (activity / share).max(0.0)).collect(),
            capacities: uses.keys().map(|&channel| setup.model(channel).buffer.capacity).collect(),
            offered: offered(&flows, load, &mut blocking, &mut 0),
            flows,
            uses,
            blocking,
            known: RefCell::default(),
        })
    }

    /// That of each of its links.
    pub fn channels(&self) -> impl Iterator<Item = ChannelId> {
        self.uses.keys().copied()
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

    /// Between whole numbers, it goes by the logarithm of the loss.
    fn calls_alone(&self, link: usize, class: ClassId, capacity: f64, limit: f64) -> f64 {
        let channel = *self.uses.get_index(link).map_or(&ChannelId::new(0), |entry| entry.0);
        let (kind, source) = (self.setup.model(channel), &self.setup.declared[class]);
        if let Some(rate) = kind.oracle.allocation(source) {
            return capacity * (1.0 + RATE_TOLERANCE) / rate;
        }
        let hop = self.setup.table.overlay.channels[channel].carrier.hop(&self.scenario.topology);
        let buffer = Buffer {
            capacity,
            size: hop.buffer.map_or(0.0, |size| size.cells(capacity, self.scenario.cell)),
            ..kind.buffer
        };
        let key = (
            std::sync::Arc::as_ptr(&kind.oracle).addr() + buffer.servers as usize,
            [buffer.size, capacity, limit].map(f64::to_bits),
            class,
        );
        *self.known.borrow_mut().entry(key).or_insert_with(|| {
            let loss = |count: u32| {
                let calls: Vec<u32> = self.setup.class_ids().map(|other| count * u32::from(other == class)).collect();
                self.setup.loss_at(channel, &buffer, &calls, self.setup.scope_of(class))
            };
            let most = last_true((capacity / source.peak()) as u32, crate::limits::CALLS_ON_LINK, |count| {
                loss(count) <= limit
            });
            let (under, over) = (loss(most), loss(most + 1));
            f64::from(most)
                + if under > 0.0 { ((limit / under).ln() / (over / under).ln()).clamp(0.0, 0.999) } else { 0.0 }
        })
    }

    /// The blocking of each class on a link of some capacity, under the load that it is offered now. Several widths go
    /// by Labourdette and Hart, "Blocking Probabilities in Multitraffic Loss Systems".
    fn respond(&self, link: usize, capacity: f64) -> Vec<ByRole> {
        let (uses, setup) = (&self.uses[link], self.setup);
        let present = || setup.class_ids().filter(|&class| uses[class] > 0);
        let tightest = present().map(|class| setup.limit(class)).fold(1.0, f64::min);
        let mut alone = vec![0.0; uses.len()];
        let reserve =
            |class: ClassId| setup.class_rules.reserve(class).map_or(0.0, |kept| kept.of(capacity).min(capacity));
        // What every class must leave is of no use to any.
        let usable = capacity - present().map(reserve).fold(capacity, f64::min);
        for class in present() {
            let limit = if setup.scope_of(class) == LossScope::All { tightest } else { setup.limit(class) };
            let calls = self.calls_alone(link, class, usable, limit / (2.0 * self.hops[link]).round() * 2.0)
                / f64::from(uses[class]);
            alone[class] = if present().count() == 1 { calls.floor() } else { calls };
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
        if activity < 1e-3 {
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
        for round in 0..MOST_ROUNDS {
            let (damping, mut is_settled) =
                (if self.is_separate() { 1.0 } else { 0.7 / (1.0 + round as f64 / 20.0) }, true);
            for link in 0..self.capacities.len() {
                for (class, new) in self.respond(link, self.capacities[link]).into_iter().enumerate() {
                    for (old, new) in self.blocking[class][link].iter_mut().zip(new) {
                        is_settled &= (new - *old).abs() <= 2e-3 * new + 1e-9;
                        *old += damping * (new - *old);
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
            let slope = |link: usize| {
                let now = blocking[link];
                let [open, full] = [0.0, 1.0].map(|state| {
                    blocking[link] = [state; 2];
                    flow.overflow(flow.routes.len(), blocking, &mut 0)
                });
                blocking[link] = now;
                (link, full - open)
            };
            links.into_iter().map(slope).collect()
        };
        let blocking = &self.blocking;
        self.flows.par_iter().with_min_len(64).map_init(|| blocking.clone(), of_flow).collect()
    }
}
