//! The linear program over mean flows, from its dual side.
//!
//! In the long run, the mean calls on each channel are those that the demands route over it, and lie in the convex hull
//! of its mixes. And since the losses along a call's path keep its guarantee, the burdens of a class on all channels come
//! to no more than its calls. Put a price on each class on each channel, and on each class's burden. A demand then
//! loses the lesser of its worth and its cheapest path, and a channel gives back at most what its dearest mix fetches.
//! The difference is a true bound at any prices, and the best prices give the optimum of the program.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{RelaxedNetwork, RoutedDemand, worth_rate};
use super::regions::dearest_of;
use crate::ids::ClassId;

/// The steps of the search, at most; and those times the arcs that each step looks at.
const MOST_STEPS: usize = 6_000;
const FEWEST_STEPS: usize = 100;
const MOST_WORK: usize = 500_000_000;
/// Only so many times are all the mixes looked at, and a bound taken. In between, those that were dearest serve.
const FULL_LOOKS: usize = 60;
/// The first and the last step, as shares of a price.
const FIRST_STEP: f64 = 0.1;
const LAST_STEP: f64 = 2e-4;
/// The shares that each step keeps of the mean slope, and of its mean square.
const MEMORIES: [f64; 2] = [0.9, 0.99];

/// The next node, and the channels that a call loads on the way.
type PricedArc = (usize, [Option<usize>; 2]);

pub struct LinearProgram<'a> {
    network: &'a RelaxedNetwork,
    load: f64,
    /// For each class and node.
    arcs: Vec<Vec<Vec<PricedArc>>>,
    /// For each channel, the mixes that have been its dearest.
    known: Vec<Vec<&'a [f64]>>,
}

impl<'a> LinearProgram<'a> {
    pub fn new(network: &'a RelaxedNetwork, load: f64) -> Self {
        let of_class = |class: ClassId| {
            let (mut arcs, is_open) =
                (vec![Vec::new(); network.nodes], |id: &usize| network.open[*id] >> class.index() & 1 == 1);
            for (id, channel) in network.channels.iter().enumerate().filter(|(id, _)| is_open(id)) {
                let back = channel
                    .reverse
                    .map(|back| back.index())
                    .filter(|back| is_open(back) && network.classes[class].bidirectional);
                if back.is_some() == network.classes[class].bidirectional {
                    arcs[channel.from].push((channel.to, [Some(id), back]));
                    arcs[channel.to].extend(channel.shared.then_some((channel.from, [Some(id), back])));
                }
            }
            arcs
        };
        let arcs = ClassId::all(network.classes.len()).map(of_class).collect();
        Self { network, load, arcs, known: vec![Vec::new(); network.channels.len()] }
    }

    /// The worth a second that the demands with a path must lose. The prices climb the gradient by the rule of Kingma
    /// and Ba, "Adam: A Method for Stochastic Optimization", in ever smaller steps.
    pub fn least_lost(mut self, goes_on: &dyn Fn(f64) -> bool) -> Option<f64> {
        let network = self.network;
        let work = self.trees().count() * (network.channels.len() + network.nodes) + network.demands.len();
        let stretch = (MOST_WORK / work.max(1)).clamp(FEWEST_STEPS, MOST_STEPS).div_ceil(FULL_LOOKS);
        let (count, steps) = ((network.channels.len() + 1) * network.classes.len(), stretch * FULL_LOOKS);
        let least_worth =
            network.demands.iter().map(|demand| worth_rate(&network.classes[demand.class])).fold(f64::MAX, f64::min);
        let (mut prices, mut mean, mut moments) = (vec![0.0; count], vec![0.0; count], vec![(0.0, 0.0); count]);
        let mut best = 0f64;
        for step in 0..steps {
            if step % stretch == 0 {
                goes_on(step as f64 / steps as f64).then_some(())?;
                best = best.max(self.evaluate(&mean, true).0);
            }
            let size = FIRST_STEP * (LAST_STEP / FIRST_STEP).powf(step as f64 / steps as f64);
            let slopes = self.evaluate(&prices, step < 10).1;
            let seen = 1.0 - MEMORIES[1].powi(step as i32 + 1);
            for (((price, mean), (drift, square)), slope) in
                prices.iter_mut().zip(&mut mean).zip(&mut moments).zip(slopes)
            {
                *drift += (1.0 - MEMORIES[0]) * (slope - *drift);
                *square += (1.0 - MEMORIES[1]) * (slope * slope - *square);
                let direction = *drift / ((*square / seen).sqrt() + f64::MIN_POSITIVE);
                *price = (*price + size * (*price + least_worth) * direction).max(0.0);
                *mean += (*price - *mean) / stretch as f64;
            }
        }
        Some(best.max(self.evaluate(&mean, true).0))
    }

    /// The demands of one class from one node.
    fn trees(&self) -> impl Iterator<Item = &'a [RoutedDemand]> + use<'a> {
        self.network.demands.chunk_by(|a, b| (a.class, a.ends.0) == (b.class, b.ends.0))
    }

    /// The bound at some prices, and its slope in each. They are those of each channel's classes, and last those of the
    /// burdens. It is a true bound only if it `looks_at_all` the mixes.
    fn evaluate(&mut self, prices: &[f64], looks_at_all: bool) -> (f64, Vec<f64>) {
        let (network, classes) = (self.network, self.network.classes.len());
        let (mut slopes, burdens) = (vec![0.0; prices.len()], prices.len() - classes);
        let mut lost: f64 = self.trees().map(|demands| self.route(demands, prices, &mut slopes)).sum();
        let mut size = lost.abs();
        for (channel, (known, own)) in self.known.iter_mut().zip(prices.chunks(classes)).enumerate() {
            let (row, amount) = match looks_at_all {
                true => network.mixes[network.kinds[channel]].dearest(own, &prices[burdens..]),
                false => dearest_of(known.iter().copied(), own, &prices[burdens..]),
            };
            known.extend((looks_at_all && !row.is_empty() && !known.contains(&row)).then_some(row));
            (lost, size) = (lost - amount, size + amount);
            for (class, (calls, burden)) in row.iter().zip(&row[row.len() / 2..]).enumerate() {
                slopes[channel * classes + class] -= calls;
                slopes[burdens + class] += burden;
            }
        }
        // Rounding must not make a bound of nothing.
        (lost - 1e-9 * size, slopes)
    }

    /// What some demands lose on their cheapest paths, by Dijkstra's method. It adds their calls to the slopes.
    fn route(&self, demands: &[RoutedDemand], prices: &[f64], slopes: &mut [f64]) -> f64 {
        let (RoutedDemand { class, ends: (origin, _), .. }, classes) = (demands[0], self.network.classes.len());
        let places = |channels: [Option<usize>; 2]| {
            channels.into_iter().flatten().map(move |channel| channel * classes + class.index())
        };
        let (worth, ways) =
            (worth_rate(&self.network.classes[class]), 1.0 + f64::from(self.network.classes[class].bidirectional));
        let burden = prices.len() - classes + class.index();
        let (mut costs, mut parents) =
            (vec![f64::INFINITY; self.network.nodes], vec![(origin, [None; 2]); self.network.nodes]);
        let (mut queue, mut order) = (BinaryHeap::from([(Reverse(0u64), origin)]), Vec::new());
        costs[origin] = 0.0;
        while let Some((Reverse(bits), node)) = queue.pop() {
            if bits == costs[node].to_bits() {
                order.push(node);
                for &(next, channels) in &self.arcs[class][node] {
                    let cost = costs[node] + places(channels).map(|place| prices[place]).sum::<f64>();
                    if cost < costs[next] {
                        (costs[next], parents[next]) = (cost, (node, channels));
                        queue.push((Reverse(cost.to_bits()), next));
                    }
                }
            }
        }
        let (mut carried, mut lost) = (vec![0.0; self.network.nodes], 0.0);
        for &RoutedDemand { ends: (_, to), share, .. } in demands {
            let cost = costs[to] - ways * prices[burden];
            lost += self.load * share * cost.min(worth);
            carried[to] = if cost < worth { self.load * share } else { 0.0 };
        }
        for &node in order[1..].iter().rev() {
            places(parents[node].1).for_each(|place| slopes[place] += carried[node]);
            carried[parents[node].0] += carried[node];
        }
        slopes[burden] -= ways * carried[origin];
        lost
    }
}
