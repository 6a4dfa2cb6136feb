//! Erlang's bound, after Gibbens and Kelly, "Dynamic Routing in Fully Connected Networks". The calls that must cross a cut
//! lose at least what they would if its channels were pooled into one link, and no other call came there.
//!
//! A call has one *leg*, or two if it is bidirectional, each with half its worth. The losses of several cuts add up, so
//! long as no leg counts in two of them.

use rustc_hash::FxHashMap;

use super::cut_search::{CutSearch, CutSums};
use super::network::RelaxedNetwork;
use super::pooled_link::{PooledCalls, PooledLink};
use super::pooled_loss::MOST_STATES;
use crate::ids::ClassId;

/// The states that may be solved for the pooled links of one load.
const STATES: usize = 4 * MOST_STATES;
/// A cut that adds less than this share leaves its calls to later ones.
const WORTHWHILE: f64 = 1e-3;
/// No states are solved for a cut that seems to lose less than this share of a bound that is known.
const PROMISING: f64 = 0.1;

/// The channels that leave a set of nodes, or with `is_both_ways` enter it too.
#[derive(Clone)]
struct Cut {
    is_inside: Vec<bool>,
    is_both_ways: bool,
}

impl Cut {
    fn is_crossed(&self, (from, to): (usize, usize)) -> bool {
        self.is_inside[from] != self.is_inside[to] && (self.is_both_ways || self.is_inside[from])
    }
}

pub struct CutBound<'a> {
    network: &'a RelaxedNetwork,
    load: f64,
    /// For each class. Any widths give a true bound, since a channel's capacity is then the most that a mix takes.
    widths: Vec<f64>,
    /// By the kind of channel, and a bit for each class that counts.
    capacities: FxHashMap<(usize, u64), f64>,
    solved: Vec<(PooledLink, f64)>,
    states_left: usize,
}

impl<'a> CutBound<'a> {
    /// A class has the width at which it would fill the largest channel alone.
    pub fn new(network: &'a RelaxedNetwork, load: f64) -> Self {
        let width = |class: ClassId| {
            let only = Vec::from_iter(ClassId::all(network.classes.len()).map(|other| f64::from(other == class)));
            1.0 / network.mixes.iter().map(|mixes| mixes.dearest(&only, &[]).1).fold(0.5, f64::max)
        };
        let widths = ClassId::all(network.classes.len()).map(width).collect();
        Self { network, load, widths, capacities: FxHashMap::default(), solved: Vec::new(), states_left: STATES }
    }

    /// The worth a second that the demands with a path must lose. It spends little on staying below a `known` bound.
    pub fn least_lost(mut self, known: f64) -> f64 {
        let (all, nodes) = (vec![[true; 2]; self.network.demands.len()], self.network.nodes);
        let alone = |node: usize| Vec::from_iter((0..nodes).map(|other| other == node));
        let mut pairs: Vec<(Vec<Cut>, f64)> =
            self.promising_sets().into_iter().map(|set| self.ways_across(set, &all)).collect();
        pairs.sort_by(|a, b| b.1.total_cmp(&a.1));
        let by_loss = Vec::from_iter(pairs.into_iter().flat_map(|pair| pair.0));
        let with_blocking = |cut: &Cut| {
            let link = self.pool(cut, &all);
            (cut.clone(), link.ln_guess() - link.offered().ln())
        };
        let mut by_blocking = Vec::from_iter(by_loss.iter().map(with_blocking).filter(|cut| !cut.1.is_nan()));
        by_blocking.sort_by(|a, b| b.1.total_cmp(&a.1));
        let by_node = (0..nodes).map(|node| Cut { is_inside: alone(node), is_both_ways: false }).collect();
        let orders = [by_loss, by_blocking.into_iter().map(|cut| cut.0).collect(), by_node];
        orders.iter().fold(0.0, |best: f64, cuts| best.max(self.sum(cuts, known.max(best))))
    }

    fn promising_sets(&mut self) -> Vec<Vec<bool>> {
        let (network, mut edges) = (self.network, Vec::<((usize, usize), CutSums, bool)>::new());
        for demand in &network.demands {
            let (erlangs, width) = (self.load * demand.share, self.widths[demand.class]);
            edges.push((
                demand.ends,
                [erlangs * width, erlangs * width * width, 0.0],
                network.classes[demand.class].bidirectional,
            ));
        }
        let (count, mut sets) = (edges.len(), Vec::new());
        for (id, channel) in network.channels.iter().enumerate() {
            edges.push(((channel.from, channel.to), [0.0, 0.0, self.capacity(id, u64::MAX)], channel.shared));
        }
        for is_both_ways in
            [false, true].into_iter().filter(|&shared| network.channels.iter().any(|channel| channel.shared == shared))
        {
            let ways = |(place, &((from, to), sums, has_way_back)): (usize, &((usize, usize), CutSums, bool))| {
                let sums = sums.map(|sum| sum * (1.0 + f64::from(is_both_ways && has_way_back && place < count)));
                [Some(((from, to), sums)), (is_both_ways || has_way_back).then_some(((to, from), sums))]
            };
            sets.extend(CutSearch::new(network.nodes, edges.iter().enumerate().flat_map(ways).flatten()).best());
        }
        sets
    }

    /// The two directions apart, or together if that seems to lose more; and about the logarithm of that loss.
    fn ways_across(&mut self, is_inside: Vec<bool>, legs: &[[bool; 2]]) -> (Vec<Cut>, f64) {
        let back = Cut { is_inside: is_inside.iter().map(|is_inside| !is_inside).collect(), is_both_ways: false };
        let [forth, both] = [false, true].map(|is_both_ways| Cut { is_inside: is_inside.clone(), is_both_ways });
        let [one, other, together] = [&forth, &back, &both].map(|cut| self.pool(cut, legs).ln_guess());
        let apart = one.max(other) + (-(one - other).abs()).exp().ln_1p().max(0.0);
        let is_shared =
            self.network.channels.iter().any(|channel| channel.shared && both.is_crossed((channel.from, channel.to)));
        if is_shared && together > apart { (vec![both], together) } else { (vec![forth, back], apart) }
    }

    fn sum(&mut self, cuts: &[Cut], known: f64) -> f64 {
        let (mut legs, mut sum) = (vec![[true; 2]; self.network.demands.len()], 0.0);
        for cut in cuts {
            let link = self.pool(cut, &legs);
            let lost = match self.solved.iter().find(|solved| solved.0 == link) {
                Some(solved) => solved.1,
                None if link.ln_guess().exp() < PROMISING * known.max(sum) => link.least_lost(&mut 0),
                None => {
                    let lost = link.least_lost(&mut self.states_left);
                    self.solved.push((link, lost));
                    lost
                }
            };
            if lost > WORTHWHILE * sum {
                sum += lost;
                for (demand, [forth, back]) in self.network.demands.iter().zip(&mut legs) {
                    *forth &= !cut.is_crossed(demand.ends);
                    *back &= !cut.is_crossed((demand.ends.1, demand.ends.0));
                }
            }
        }
        sum
    }

    /// `legs` says of each demand whether its way there and its way back still count.
    fn pool(&mut self, cut: &Cut, legs: &[[bool; 2]]) -> PooledLink {
        let (network, mut erlangs) = (self.network, vec![[0.0; 3]; self.network.classes.len()]);
        for (demand, &[forth, back]) in network.demands.iter().zip(legs) {
            let back =
                back && network.classes[demand.class].bidirectional && cut.is_crossed((demand.ends.1, demand.ends.0));
            erlangs[demand.class][usize::from(forth && cut.is_crossed(demand.ends)) + usize::from(back)] +=
                self.load * demand.share;
        }
        let (mut streams, mut counted) = (Vec::new(), 0);
        for (place, class) in network.classes.iter().enumerate() {
            for (legs, erlangs) in
                [(1.0, erlangs[place][1]), (2.0, erlangs[place][2])].into_iter().filter(|legs| legs.1 > 0.0)
            {
                let worth = class.worth * legs / (1.0 + f64::from(class.bidirectional));
                streams.push(PooledCalls {
                    width: legs * self.widths[place],
                    holding: class.holding.mean(),
                    worth,
                    erlangs,
                });
                counted |= 1 << place;
            }
        }
        let crossing = network.channels.iter().enumerate().filter(|(_, channel)| {
            cut.is_crossed((channel.from, channel.to)) || channel.shared && cut.is_crossed((channel.to, channel.from))
        });
        PooledLink { capacity: crossing.map(|(id, _)| self.capacity(id, counted)).sum::<f64>() * (1.0 + 1e-9), streams }
    }

    /// The most that a mix of the channel takes, where only the `counted` classes have a width.
    fn capacity(&mut self, channel: usize, counted: u64) -> f64 {
        let kind = self.network.kinds[channel];
        *self.capacities.entry((kind, counted)).or_insert_with(|| {
            let widths = self.widths.iter().enumerate().map(|(class, width)| width * (counted >> class & 1) as f64);
            self.network.mixes[kind].dearest(&Vec::from_iter(widths), &[]).1
        })
    }
}
