//! Separable routing, from Krishnan and Ott, "State-Dependent Routing for Telephone Traffic: Theory and Results".
//!
//! On a group of C circuits offered ν Erlang, a call added to n others costs E(ν, C)/E(ν, n) lost calls later. Here a
//! channel is such a group once for each class: C is the calls of that class which it holds alone, and C − n those it
//! has room for now. ν is not given but learned, from the mean of n.

use super::{Request, RoutingPolicy};
use crate::admission::{Ledger, Rule};
use crate::ids::{ChannelId, ClassId};
use crate::numeric::{erlang_b, erlang_b_series, last_true, root};
use crate::traffic::Demands;

/// Occupancy is sampled once in so many calls for each channel, and prices are set anew after so many samples.
const CALLS_PER_SAMPLE: usize = 4;
const SAMPLES_PER_PRICING: u32 = 64;
/// The mean occupancy forgets over this many samples.
const MEMORY: u32 = 2048;

/// A channel, as one class sees it.
struct Group {
    circuits: u32,
    /// The worth of the traffic that fills one of these circuits.
    worth: f64,
    /// As last found, which is where the next search starts.
    room: u32,
    mean_busy: f64,
    /// The cost of a call, by the busy circuits that it finds.
    prices: Vec<f64>,
}

#[derive(Default)]
pub struct ShadowPrice {
    /// Class after class within channel after channel.
    groups: Vec<Group>,
    /// The F at which a channel counts as full.
    limit: f64,
    calls: usize,
    samples: u32,
    costs: Vec<(f64, usize)>,
}

impl ShadowPrice {
    fn set_up(&mut self, ledger: &Ledger, demands: &Demands) {
        let (setup, mut shares) = (&ledger.setup, vec![0.0; ledger.setup.classes.len()]);
        demands.list.iter().for_each(|demand| shares[demand.class] += demand.share);
        self.limit = match setup.rule {
            Rule::PerLink { target } => target,
            Rule::EndToEnd => setup
                .classes
                .iter()
                .zip(&shares)
                .filter(|(_, share)| **share > 0.0)
                .fold(1.0, |least, (class, _)| class.guarantee.min(least)),
        };
        for channel in setup.channels() {
            let circuits: Vec<u32> =
                setup.class_ids().map(|class| setup.most_calls(channel, class, self.limit).max(1)).collect();
            let taken: f64 = shares.iter().zip(&circuits).map(|(share, &most)| share / f64::from(most)).sum();
            let earned: f64 = shares
                .iter()
                .zip(&setup.classes)
                .map(|(share, class)| share * class.worth / class.holding.mean())
                .sum();
            self.groups.extend(circuits.iter().zip(&setup.classes).map(|(&circuits, class)| Group {
                circuits,
                worth: earned / taken * class.holding.mean() / f64::from(circuits),
                room: circuits,
                mean_busy: 0.0,
                prices: Vec::new(),
            }));
        }
    }

    fn busy(&mut self, ledger: &Ledger, channel: ChannelId, class: ClassId) -> (&mut Group, u32) {
        let group = &mut self.groups[channel.index() * ledger.setup.classes.len() + class.index()];
        group.room = last_true(group.room, group.circuits, |extra| {
            ledger.mixes.loss_with(channel, class, extra, crate::admission::Cells::All).is_some_and(|loss| loss <= self.limit)
        });
        let busy = group.circuits - group.room;
        (group, busy)
    }

    fn learn(&mut self, ledger: &Ledger) {
        self.samples = self.samples.saturating_add(1);
        let weight = 1.0 / f64::from((self.samples / 4).clamp(1, MEMORY));
        let reprice = self.samples.is_multiple_of(SAMPLES_PER_PRICING) || self.samples.is_power_of_two();
        for channel in ledger.setup.channels().filter(|&channel| !ledger.mixes.is_down(channel)) {
            for class in ledger.setup.class_ids() {
                let (group, busy) = self.busy(ledger, channel, class);
                group.mean_busy += weight * (f64::from(busy) - group.mean_busy);
                if reprice {
                    group.reprice();
                }
            }
        }
    }

    fn cost(&mut self, request: &Request, candidate: usize) -> f64 {
        let (channels, class) =
            (request.ledger.setup.channels_of(request.path(candidate), request.class), request.class);
        channels.fold(0.0, |cost, channel| {
            let (group, busy) = self.busy(request.ledger, channel, class);
            cost + group.prices.get(busy.min(group.circuits - 1) as usize).unwrap_or(&0.0)
        })
    }
}

impl Group {
    fn reprice(&mut self) {
        let carried = self.mean_busy.clamp(1e-9, 0.99 * f64::from(self.circuits));
        let load =
            root(|ln_load| ln_load.exp() * (1.0 - erlang_b(ln_load.exp(), self.circuits)) - carried, carried.ln(), 8.0)
                .exp();
        let blocking = erlang_b(load, self.circuits);
        self.prices.clear();
        let price = |with_n: f64| if blocking > 0.0 { self.worth * blocking / with_n } else { 0.0 };
        self.prices.extend(erlang_b_series(load).take(self.circuits as usize).map(price));
    }
}

impl RoutingPolicy for ShadowPrice {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        if self.groups.is_empty() {
            self.set_up(request.ledger, request.demands);
        }
        self.calls += 1;
        if self.calls.is_multiple_of(CALLS_PER_SAMPLE * request.ledger.setup.channels().len()) {
            self.learn(request.ledger);
        }
        self.costs.clear();
        for candidate in 0..request.candidates() {
            let cost = self.cost(request, candidate);
            self.costs.extend((cost <= request.worth()).then_some((cost, candidate)));
        }
        self.costs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.costs.iter().map(|&(_, candidate)| candidate).find(|&candidate| request.is_feasible(candidate))
    }
}
