//! Separable routing, after Krishnan and Ott, "State-Dependent Routing for Telephone Traffic: Theory and Results".
//!
//! Each channel is priced alone, as a link that is offered calls of several widths and worths. What it is offered is
//! learned: a call counts for a channel with what it would gain by using it, over the next best path and after paying
//! for its other hops. A call takes its cheapest feasible path, unless that costs more than it is worth.

mod link_prices;
mod values;

use link_prices::LinkPrices;

use super::{Request, RoutingPolicy};
use crate::admission::AdmissionState;
use crate::ids::ChannelId;

/// Only so many of a call's candidates teach their channels.
const TEACHING: usize = 8;
/// The rate of calls is looked at after at most so many calls for each channel, and prices after so many such stretches.
const STRETCH: usize = 64;
const STRETCHES: f64 = 40.0;

#[derive(Default)]
pub struct ShadowPrice {
    links: Vec<LinkPrices>,
    /// Each hop's price, or `None` if it has no room, candidate after candidate; and where each candidate's end.
    hops: Vec<(ChannelId, Option<f64>)>,
    ends: Vec<usize>,
    costs: Vec<(f64, usize)>,
    pace: Pace,
}

/// The calls seen and the time that they took: lately, and as faded like the books.
#[derive(Default)]
struct Pace {
    last_time: Option<f64>,
    stretch: (f64, f64),
    faded: (f64, f64),
    in_all: f64,
    since_pricing: f64,
}

impl Pace {
    /// If prices are due: the seconds that the books stand for, and the share of them to keep afterwards.
    fn tick(&mut self, time: f64, channels: usize) -> Option<(f64, f64)> {
        let waited = (time - self.last_time.replace(time).unwrap_or(time)).max(0.0);
        self.stretch = (self.stretch.0 + 1.0, self.stretch.1 + waited);
        let longest = (STRETCH * channels.max(16)) as f64;
        (self.stretch.0 >= (self.in_all / 2.0).clamp(32.0, longest) && self.stretch.1 > 0.0).then_some(())?;
        let (calls, seconds) = std::mem::take(&mut self.stretch);
        let has_shifted = (seconds / calls * self.faded.0 / self.faded.1).ln().abs() > 0.03 + 4.0 / calls.sqrt();
        self.faded.0 += calls;
        self.faded.1 = if has_shifted { self.faded.0 * seconds / calls } else { self.faded.1 + seconds };
        (self.in_all, self.since_pricing) = (self.in_all + calls, self.since_pricing + calls);
        (has_shifted || self.since_pricing >= (self.in_all / 3.0).min(STRETCHES * longest)).then(|| {
            let (covered, kept) = (self.faded.1, if has_shifted { 0.3 } else { 0.7 });
            (self.faded, self.since_pricing) = ((self.faded.0 * kept, covered * kept), 0.0);
            (covered, kept)
        })
    }
}

impl ShadowPrice {
    fn hops_of(&self, candidate: usize) -> &[(ChannelId, Option<f64>)] {
        &self.hops[candidate.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[candidate]]
    }

    /// A detour spares a direct link for later calls. But many of those could go round it too, and would do so only if
    /// they had to. So their part of its price is no reason for this call to take a longer path.
    fn charge_detours(&mut self, request: &Request) {
        let is_direct = |candidate: usize| request.hops(candidate) == 1;
        let has_room = |candidate: usize| self.hops_of(candidate).iter().all(|hop| hop.1.is_some());
        let direct = self.costs.iter().filter(|cost| is_direct(cost.1) && has_room(cost.1));
        let Some(&(_, direct)) = direct.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let avoidable =
            |&(channel, price): &(ChannelId, Option<f64>)| self.links[channel].avoidable * price.unwrap_or(0.0);
        let charge: f64 = self.hops_of(direct).iter().map(avoidable).sum();
        self.costs.iter_mut().filter(|cost| !is_direct(cost.1)).for_each(|cost| cost.0 += charge);
    }

    /// A refusal by price is a failed try too. A hop that is down or full counts as dearer than any price.
    fn charge_dearest_hop(&self, request: &mut Request, candidate: usize) {
        let AdmissionState { mixes, prices, .. } = &*request.admission;
        let dearness = |&&(channel, price): &&(ChannelId, Option<f64>)| {
            (mixes.is_down(channel), price.is_none(), prices[channel].abs().to_bits())
        };
        let dearest = self.hops_of(candidate).iter().rev().max_by_key(dearness);
        request.count_try(candidate, dearest.map(|hop| hop.0));
    }

    /// Tells each channel of the first candidates what the call would gain by it.
    fn teach(&mut self, request: &Request, taken: Option<usize>) {
        let (worth, teaching) = (request.worth(), 0..request.candidates().min(TEACHING));
        for place in 0..self.ends[teaching.end - 1] {
            let (channel, own) = self.hops[place];
            if self.hops[..place].iter().any(|hop| hop.0 == channel) {
                continue;
            }
            // The best net worth of a path that avoids it; and of one through it, with the hops that lack room counted.
            let (mut without, mut with, mut shared) = (0f64, 0f64, (0.0, 1.0));
            for hops in teaching.clone().map(|candidate| self.hops_of(candidate)) {
                let others = hops.iter().filter(|hop| hop.0 != channel);
                let (net, full) = others.fold((worth, 0.0), |(net, full), hop| {
                    (net - hop.1.unwrap_or(0.0), full + f64::from(hop.1.is_none()))
                });
                if hops.iter().all(|hop| hop.0 != channel) {
                    without = without.max(if full > 0.0 { 0.0 } else { net });
                } else {
                    with = with.max(if full > 0.0 { 0.0 } else { net });
                    shared = if net / (full + 1.0) > shared.0 / shared.1 { (net, full + 1.0) } else { shared };
                }
            }
            let taken = taken.map(|taken| self.hops_of(taken)).filter(|hops| hops.iter().any(|hop| hop.0 == channel));
            let hops_taken = taken.map_or(0, <[_]>::len);
            let blame = own.is_none().then(|| (shared.0 - without).max(0.0) / shared.1);
            self.links[channel].note(
                request.class,
                (with - without) / worth,
                hops_taken,
                blame.map(|blame| blame / worth),
            );
        }
    }
}

impl RoutingPolicy for ShadowPrice {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        let mut prices = std::mem::take(&mut request.admission.prices);
        let (admission, class) = (&*request.admission, request.class);
        if self.links.is_empty() {
            self.links = LinkPrices::all(&admission.setup, request.demands);
        }
        if let Some((seconds, kept)) = self.pace.tick(request.offer.time, self.links.len()) {
            self.links.iter_mut().for_each(|link| link.reprice(&admission.setup.classes, seconds, kept));
        }
        prices.resize(self.links.len(), 0.0);
        self.hops.clear();
        self.ends.clear();
        self.costs.clear();
        let mut cheapest_too_dear = (f64::INFINITY, 0);
        for candidate in 0..request.candidates() {
            let (mut cost, start) = (0.0, self.hops.len());
            admission.setup.channels_of(request.path(candidate), class).for_each(|channel| {
                // A shared channel has one price for both directions of a call, of which each shows half.
                let times = admission.setup.times_loaded(channel, class);
                if times > 1 && self.hops[start..].iter().any(|hop| hop.0 == channel) {
                    return;
                }
                let (price, has_room) = self.links[channel].price(admission, class);
                self.hops.push((channel, has_room.then_some(price)));
                (prices[channel], cost) = (price / f64::from(times), cost + price);
            });
            self.ends.push(self.hops.len());
            if cost <= request.worth() {
                self.costs.push((cost, candidate));
            } else if cost < cheapest_too_dear.0 {
                cheapest_too_dear = (cost, candidate);
            }
        }
        request.admission.prices = prices;
        self.charge_detours(request);
        self.costs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let taken =
            self.costs.iter().map(|&(_, candidate)| candidate).find(|&candidate| request.is_feasible(candidate));
        if let (None, (..f64::INFINITY, candidate)) = (taken, cheapest_too_dear) {
            self.charge_dearest_hop(request, candidate);
        }
        // A guarantee that spans several hops can fail while each seems to have room. The dearest is then taken as full.
        for tried in 0..self.costs.iter().take_while(|cost| Some(cost.1) != taken).count() {
            let hops = self.hops_of(self.costs[tried].1);
            let dearest = hops.iter().max_by(|a, b| a.1.unwrap_or(f64::MAX).total_cmp(&b.1.unwrap_or(f64::MAX)));
            if let Some(&(full, Some(_))) = dearest {
                self.hops.iter_mut().filter(|hop| hop.0 == full).for_each(|hop| hop.1 = None);
            }
        }
        self.teach(request, taken);
        taken
    }
}
