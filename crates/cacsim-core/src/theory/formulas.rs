//! Formulas for single links, and the Erlang fixed point that joins them in a network.

use std::sync::Arc;

use indexmap::IndexMap;

use super::fixed_point::{LinkBlocking, LossNetwork};
use super::flows::{flows, stand_in};
use super::link_model::LinkModel;
use super::parallel;
use super::solution::{CallFlow, Solution};
use crate::admission::Rule;
use crate::ids::ChannelId;
use crate::network::Channel;
use crate::sim::{Policy, Scenario};

pub struct Formulas {
    network: LossNetwork,
    /// Calls a second of each class for each of its Erlangs.
    call_rates: Vec<f64>,
    /// Whether every call has one link to try, and no other.
    is_separate: bool,
    /// Whether any links that were joined into one group truly are one.
    is_joined_exactly: bool,
}

impl Formulas {
    /// For a steady load on fixed capacities, under formulas. Fails with the reason why none of these applies.
    pub fn of(scenario: &Scenario, policy: &Policy) -> Result<Self, String> {
        let (setup, table) = (&policy.setup, &policy.setup.table);
        let most_candidates = table.candidates.iter().map(|paths| paths.len()).max().unwrap_or(0);
        if scenario.has_callers() {
            return Err("no formula covers callers who try again or are few".into());
        } else if setup.class_rules.reserves_room() {
            return Err("no formula covers `class_reservation`".into());
        } else if policy.preempting_classes(scenario) != 0 {
            return Err("no formula covers pre-emption".into());
        } else if !policy.routing.takes_first_feasible(most_candidates) {
            return Err(format!("the formulas cover paths tried in a fixed order, and not `{}`", policy.routing.name));
        } else if setup.rule == Rule::EndToEnd && !setup.is_all_or_nothing() && table.most_hops() > 1 {
            return Err("end-to-end guarantees tie the links together".into());
        }
        let theory = Self::build(scenario, policy)?;
        let has_regions = theory.network.links.iter().any(|link| matches!(**link, LinkModel::Region(_)));
        if has_regions && policy.reservation > 0 && table.most_hops() > 1 {
            return Err("the formulas cover reservation on circuits, and not on admission regions".into());
        }
        Ok(theory)
    }

    fn build(scenario: &Scenario, policy: &Policy) -> Result<Self, String> {
        let (setup, table, classes) = (&policy.setup, &policy.setup.table, scenario.classes.len());
        let stand_in = stand_in(scenario, setup);
        let (flows, uses) = flows(scenario, setup, &[], &stand_in)?;
        let mut models = IndexMap::new();
        let mut links = Vec::new();
        for (&channel, uses) in &uses {
            let key = (std::ptr::from_ref(setup.model(channel)), uses);
            if !models.contains_key(&key) {
                models.insert(key, Arc::new(LinkModel::exact(setup, channel, uses)?));
            }
            links.push(models[&key].clone());
        }
        let mut network = LossNetwork { classes, links, flows, reservation: policy.reservation };
        let stand_in_for_both =
            |channel: ChannelId| table.overlay.channels[channel].reverse.is_some_and(|back| stand_in(back) == channel);
        let ends = uses.keys().map(|&channel| match &table.overlay.channels[channel] {
            Channel { from, to, shared, .. } if *shared || stand_in_for_both(channel) => (*from.min(to), *from.max(to)),
            Channel { from, to, .. } => (*from, *to),
        });
        let is_joined_exactly = parallel::join(&mut network, &ends.collect::<Vec<_>>())?;
        Ok(Self {
            is_separate: network
                .flows
                .iter()
                .all(|flow| flow.routes.iter().map(|route| route.links.len()).sum::<usize>() <= 1),
            is_joined_exactly,
            network,
            call_rates: scenario.classes.iter().map(|class| 1.0 / class.holding.mean()).collect(),
        })
    }

    pub fn is_exact(&self) -> bool {
        let is_convex = |link: &Arc<LinkModel>| !matches!(&**link, LinkModel::Region(region) if !region.is_convex);
        self.is_separate && self.is_joined_exactly && self.network.links.iter().all(is_convex)
    }

    /// One solution, or the lower and the upper where the fixed point has two that are stable.
    pub fn solve(&self, load: f64) -> Result<Vec<Solution>, String> {
        let LossNetwork { classes, links, .. } = &self.network;
        if self.is_separate {
            let blocking = self.network.respond(load, &mut vec![vec![[0.0; 2]; links.len()]; *classes], &mut 0);
            let name = match () {
                () if links.iter().all(|link| link.has_one_width()) => "Erlang B",
                () if links.iter().all(|link| matches!(**link, LinkModel::Circuits { .. })) => "Kaufman-Roberts",
                () => "product form",
            };
            return Ok(vec![self.solution(blocking, name, self.is_exact())]);
        }
        let (low, high) = (self.network.settle(load, 0.0)?, self.network.settle(load, 0.5)?);
        let values = |blocking: &LinkBlocking| blocking.concat().into_flattened();
        if values(&low).into_iter().zip(values(&high)).all(|(low, high)| (low - high).abs() < 1e-5) {
            return Ok(vec![self.solution(low, "Erlang fixed point", false)]);
        }
        Ok(vec![
            self.solution(low, "Erlang fixed point: lower root", false),
            self.solution(high, "Erlang fixed point: upper root", false),
        ])
    }

    fn solution(&self, mut links: LinkBlocking, name: &str, is_exact: bool) -> Solution {
        let mut sums = vec![CallFlow::default(); self.network.classes];
        for flow in &self.network.flows {
            let blocking = flow.overflow(flow.routes.len(), &mut links[flow.class], &mut 0);
            sums[flow.class] += CallFlow::once(flow.share * self.call_rates[flow.class], blocking);
        }
        Solution::of(&sums, name, is_exact)
    }
}
