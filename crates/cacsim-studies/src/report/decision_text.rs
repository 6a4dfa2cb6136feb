//! Puts a decision into the reader's words.

use cacsim_core::admission::{Examination, Hop, Refusal, Rule};
use cacsim_core::ids::{ChannelId, ClassId, PathId};
use cacsim_core::network::{Carrier, Routes};
use cacsim_core::sim::{Policy, Scenario};
use cacsim_core::units::show::{RateUnit, brief, counted, exact, listed, rounded};
use cacsim_core::units::{Rate, fits};

use super::labels;
use crate::study::decision_record::{CandidateRecord, DecisionRecord};

pub struct DecisionText<'a> {
    pub scenario: &'a Scenario,
    pub policy: &'a Policy,
}

impl DecisionText<'_> {
    /// What became of the call.
    pub fn outcome(&self, record: &DecisionRecord) -> String {
        let verdict = |candidate| self.verdict(record.decision.class, candidate);
        let worth = self.scenario.classes[record.decision.class].worth;
        let may_preempt = self.policy.preempting_classes(self.scenario) >> record.decision.class.index() & 1 == 1;
        let unclearable = if may_preempt { " Ending the calls of lower priority would not clear a path." } else { "" };
        match (record.taken(), &record.candidates[..]) {
            (Some(taken), _) if !record.preempted.is_empty() => format!(
                "Admitted on {}, by pre-empting {}.",
                self.path(&taken.routes, taken.path),
                self.victims(record, &taken.routes)
            ),
            (Some(taken), _) => format!("Admitted on {}.", self.path(&taken.routes, taken.path)),
            (_, []) => {
                let is_up = self.policy.setup.recomputes_paths && record.meets_failure;
                let max_delay = self.scenario.classes[record.decision.class].max_delay;
                let in_time = max_delay.map(|most| format!(" within its `max_delay` of {} ms", brief(1e3 * most)));
                format!(
                    "Refused: no path{} joins its ends{}.",
                    if is_up { " that is up" } else { "" },
                    in_time.unwrap_or_default()
                )
            }
            (_, all) if let Some(price) = cheapest_feasible(all).filter(|&price| price > worth) => format!(
                "Refused by price: its cheapest feasible path would cost {} in future worth, and the call is worth {}.",
                above(Some(price), worth),
                brief(worth)
            ),
            (_, all) if all.iter().any(CandidateRecord::is_feasible) => {
                format!("Refused by {} routing, though a path was feasible.", self.policy.routing.name)
            }
            (_, [only]) => format!("Refused: on its only candidate path, {}.{unclearable}", verdict(only)),
            (_, [first, ..]) => format!(
                "Refused: none of its {} paths is feasible; on the first, {}.{unclearable}",
                record.decision.candidates.len(),
                verdict(first)
            ),
        }
    }

    /// Like `2 voice calls on A → B`.
    fn victims(&self, record: &DecisionRecord, routes: &Routes) -> String {
        let mut counts = indexmap::IndexMap::<_, usize>::new();
        record.preempted.iter().for_each(|victim| *counts.entry(victim).or_default() += 1);
        let say = |(&(path, class), count): (&(PathId, ClassId), usize)| {
            let calls = counted(count, &format!("{} call", self.scenario.classes[class].name));
            format!("{calls} on {}", self.path(routes, path))
        };
        listed(&Vec::from_iter(counts.into_iter().map(say)))
    }

    pub(super) fn node(&self, node: usize) -> &str {
        &self.scenario.topology.nodes[node].name
    }

    /// A hop is its two ends, and also its name where those could mean another.
    pub fn channel(&self, channel: ChannelId) -> String {
        let (topology, channel) = (&self.scenario.topology, &self.policy.setup.table.overlay.channels[channel]);
        let (hop, from, to) = (channel.carrier.hop(topology), self.node(channel.from), self.node(channel.to));
        let ends = format!("{from} {} {to}", if channel.shared { '↔' } else { '→' });
        match channel.carrier {
            Carrier::VirtualPath(_) if !hop.name.starts_with("VP ") => format!("{ends} (VP {})", hop.name),
            _ if hop.name == format!("{}-{}", self.node(hop.from), self.node(hop.to)) => ends,
            _ => format!("{ends} ({})", hop.name),
        }
    }

    /// A VP goes by its name alone.
    fn hop_name(&self, channel: ChannelId) -> String {
        match self.policy.setup.table.overlay.channels[channel].carrier {
            carrier @ Carrier::VirtualPath(_) => carrier.hop(&self.scenario.topology).name.clone(),
            Carrier::Link(_) => self.channel(channel),
        }
    }

    /// Its nodes, and the names of its VPs.
    pub fn path(&self, routes: &Routes, path: PathId) -> String {
        let table = &self.policy.setup.table;
        let (nodes, channels) = (routes.nodes(path, &table.overlay), routes.channels(path));
        let is_vp = |channel: &ChannelId| matches!(table.overlay.channels[*channel].carrier, Carrier::VirtualPath(_));
        let step = |(channel, &node)| format!(" {} {}", if is_vp(channel) { '⇒' } else { '→' }, self.node(node));
        let vps: Vec<String> = channels.iter().copied().filter(is_vp).map(|channel| self.hop_name(channel)).collect();
        let by = if vps.is_empty() { String::new() } else { format!(" by {}", vps.join(" and ")) };
        self.node(nodes[0]).to_string() + &channels.iter().zip(&nodes[1..]).map(step).collect::<String>() + &by
    }

    /// In cells a second, in the kind of unit that the hop's capacity was written in.
    fn rate(&self, channel: ChannelId, rate: f64) -> String {
        let (hop, cell) = (
            self.policy.setup.table.overlay.channels[channel].carrier.hop(&self.scenario.topology),
            self.scenario.cell,
        );
        RateUnit::suiting(hop.capacity.unwrap_or(Rate::BitsPerSecond(0.0)), cell).resized(rate, cell).show(rate)
    }

    /// The rate that a call takes on a channel, if that is fixed: by its source, or by the oracle.
    fn fixed_rate(&self, channel: ChannelId, class: usize) -> Option<f64> {
        let source = &self.scenario.classes[class].source;
        self.policy.setup.model(channel).oracle.allocation(source).or(source.is_steady().then(|| source.mean()))
    }

    /// Like `2 calls × 2 Mb/s of 4 Mb/s`, with the rate that they take in all, if each call takes a fixed one.
    pub fn in_use(&self, channel: ChannelId, calls: &[u32], capacity: f64) -> Option<(String, f64)> {
        let (classes, mut terms, mut used) = (&self.scenario.classes, Vec::new(), 0.0);
        for (class, &calls) in calls.iter().enumerate().filter(|&(_, &calls)| calls > 0) {
            let rate = self.fixed_rate(channel, class)?;
            let count = if classes.len() == 1 {
                counted(calls as usize, "call")
            } else {
                format!("{calls} {}", classes[class].name)
            };
            terms.push(format!("{count} × {}", self.rate(channel, rate)));
            used += f64::from(calls) * rate;
        }
        let terms = if terms.is_empty() { "none".into() } else { terms.join(" + ") };
        Some((format!("{terms} of {}", self.rate(channel, capacity)), used))
    }

    /// Says so, if the fixed rates on a hop leave no room for one more call.
    fn fullness(&self, hop: &Hop, class: ClassId) -> Option<String> {
        if let Some(test) = hop.rate_test {
            let rate = |rate: f64| self.rate(hop.channel, rate);
            let margin =
                if test.margin > 0.0 { format!(" and a margin of {}", rate(test.margin)) } else { String::new() };
            return (!test.passes()).then(|| {
                format!(
                    "{} measures {}, and with the call's peak of {}{margin} that is {} above its limit of {}",
                    self.hop_name(hop.channel),
                    rate(test.measured),
                    rate(test.added),
                    rate(test.measured + test.added + test.margin - test.limit),
                    rate(test.limit)
                )
            });
        }
        let (in_use, used) = self.in_use(hop.channel, &hop.calls, hop.capacity)?;
        let needed = self.fixed_rate(hop.channel, class.index()).filter(|rate| !fits(used + rate, hop.capacity))?;
        let (name, needed) = (self.hop_name(hop.channel), self.rate(hop.channel, needed));
        Some(match (used > 0.0, fits(hop.capacity, used)) {
            (true, true) => format!("{name} is full: {in_use}"),
            (true, false) => format!("{name} is full: {in_use}, and the call needs {needed}"),
            (false, _) => {
                format!("{name} is too small: the call needs {needed} of {}", self.rate(hop.channel, hop.capacity))
            }
        })
    }

    /// Of several VPs that are full, the one that could grow least.
    fn fullest(&self, hops: &[Hop], class: ClassId) -> Option<String> {
        let full = hops.iter().filter_map(|hop| Some((hop, self.fullness(hop, class)?)));
        let lendable = |hop: &Hop| hop.lender.map_or(0.0, |lender| lender.1);
        full.min_by(|a, b| lendable(a.0).total_cmp(&lendable(b.0))).map(|(hop, full)| full + &self.lending(hop))
    }

    /// Why a VP that may grow did not.
    fn lending(&self, hop: &Hop) -> String {
        let topology = &self.scenario.topology;
        hop.lender.map_or(String::new(), |(link, rate)| {
            let has = match rate {
                0.0 => "has no further step to lend it".into(),
                _ => format!("could lend it only {}", self.rate(hop.channel, rate)),
            };
            format!(", and link {} {has}", labels::of_link(topology, &topology.links[link]))
        })
    }

    /// Of the hops that are `meant`, the one whose loss the call would raise most.
    fn deciding_hop(&self, hops: &[Hop], is_meant: impl Fn(&Hop) -> bool) -> String {
        let rise = |hop: &Hop| hop.loss_with.unwrap_or(0.0) - hop.loss;
        let steepest = hops.iter().rev().filter(|hop| is_meant(hop)).max_by(|a, b| rise(a).total_cmp(&rise(b)));
        steepest.map_or(String::new(), |hop| {
            let (name, from, to) = (self.hop_name(hop.channel), brief(hop.loss), brief(hop.loss_with.unwrap_or(1.0)));
            let calls = if hop.calls.iter().any(|&calls| calls > 0) {
                format!("carries {}", self.mix(hop))
            } else {
                "is empty".into()
            };
            format!("; {name} {calls}, and its loss would go from {from} to {to}{}", self.lending(hop))
        })
    }

    /// Like `3 video, 12 voice`.
    pub(super) fn mix(&self, hop: &Hop) -> String {
        let present = self.scenario.classes.iter().zip(&hop.calls).filter(|&(_, &calls)| calls > 0);
        let present: Vec<String> = present.map(|(class, calls)| format!("{calls} {}", class.name)).collect();
        if present.is_empty() { "none".into() } else { present.join(", ") }
    }

    /// The rates in use on a hop, if they are measured, or they and the new call's are fixed. Then F is 0 or 1, and tells less than they do.
    pub(super) fn fixed_use(&self, hop: &Hop, class: ClassId) -> Option<String> {
        if let Some(test) = hop.rate_test {
            let [measured, limit] = [test.measured, test.limit].map(|rate| self.rate(hop.channel, rate));
            return Some(format!("a measured {measured} of {limit}"));
        }
        self.fixed_rate(hop.channel, class.index())?;
        Some(self.in_use(hop.channel, &hop.calls, hop.capacity)?.0)
    }

    /// How a call runs into the capacity that its class must leave. `loss` is what it would have without that.
    fn reserve(&self, hop: &Hop, class: ClassId, loss: f64) -> String {
        let setup = &self.policy.setup;
        let kept = self.rate(hop.channel, setup.class_rules.reserve(class).map_or(0.0, |kept| kept.of(hop.capacity)));
        let (name, own) = (self.hop_name(hop.channel), &self.scenario.classes[class].name);
        let rule = format!("the call fits, but `class_reservation` keeps {kept} of {name} from {own}");
        match self.fixed_use(hop, class) {
            Some(in_use) if loss >= 1.0 => format!("{rule}; in use are {in_use}"),
            _ => format!(
                "{rule}; on the capacity that is left, the call would lose {} of its cells, above the {} of {}",
                above(Some(loss), setup.limit(class)),
                if setup.rule == Rule::EndToEnd { "guarantee" } else { "link target" },
                brief(setup.limit(class))
            ),
        }
    }

    /// Why a candidate is feasible, or is not.
    pub fn verdict(&self, class: ClassId, candidate: &CandidateRecord) -> String {
        let Examination { hops, sum, least_slack, refusal } = &candidate.examination;
        let (classes, name) = (&self.scenario.classes, |hop: usize| self.hop_name(hops[hop].channel));
        match (*refusal, least_slack, self.policy.setup.rule) {
            _ if candidate.is_reserved => {
                format!(
                    "the call fits, but not the reserve of {}",
                    counted(self.policy.reservation as usize, "further call")
                )
            }
            (Some(Refusal::Down(hop)), ..) => format!("{} is down", name(hop)),
            (Some(Refusal::AtLimit(hop)), ..) => format!(
                "the call fits, but {} has reached the `class_limit` of {} for {}",
                name(hop),
                counted(self.policy.setup.class_rules.limit(class).unwrap_or(0) as usize, "call"),
                classes[class].name
            ),
            (Some(Refusal::InReserve(hop, loss)), ..) => self.reserve(&hops[hop], class, loss),
            (Some(Refusal::Unequal(other)), ..) => format!(
                "the call fits, but a call of {} would be refused, and `class_reservation: equalise` then refuses all",
                classes[other].name
            ),
            (Some(_), ..) if let Some(full) = self.fullest(hops, class) => full,
            (Some(Refusal::Full(hop)), ..) => {
                format!(
                    "{} is full: it carries {} on {}{}",
                    name(hop),
                    self.mix(&hops[hop]),
                    self.rate(hops[hop].channel, hops[hop].capacity),
                    self.lending(&hops[hop])
                )
            }
            (Some(Refusal::OverTarget(hop)), _, Rule::PerLink { target }) => {
                format!(
                    "F′ on {} would be {}, above the link target of {}",
                    name(hop),
                    above(hops[hop].loss_with, target),
                    brief(target)
                )
            }
            (Some(Refusal::BreaksOwn), ..) => {
                let (guarantee, hop) = (classes[class].guarantee, self.deciding_hop(hops, |_| true));
                format!(
                    "the call would lose {} of its cells, above its own guarantee of {}{hop}",
                    above(*sum, guarantee),
                    brief(guarantee)
                )
            }
            (Some(Refusal::BreaksOther), Some(other), _) => {
                let shared = candidate.routes.channels(other.path);
                format!(
                    "a {} call on {} would lose {} of its cells, above its guarantee of {}{}",
                    classes[other.class].name,
                    self.path(&candidate.routes, other.path),
                    above(Some(other.sum), other.guarantee),
                    brief(other.guarantee),
                    self.deciding_hop(hops, |hop| shared.contains(&hop.channel))
                )
            }
            (None, ..) if hops.iter().all(|hop| self.fixed_use(hop, class).is_some()) => "the call fits".into(),
            (None, _, Rule::PerLink { target }) => {
                format!("F′ is within the link target of {} on every hop", brief(target))
            }
            (None, ..) => "every guarantee holds".into(),
            _ => "a guarantee would break".into(),
        }
    }
}

fn cheapest_feasible(candidates: &[CandidateRecord]) -> Option<f64> {
    candidates.iter().filter(|candidate| candidate.is_feasible()).filter_map(CandidateRecord::price).reduce(f64::min)
}

/// With enough digits to be seen to exceed the limit.
fn above(value: Option<f64>, limit: f64) -> String {
    let value = value.unwrap_or(f64::NAN);
    (3..17)
        .find(|&digits| rounded(value, digits) > limit)
        .filter(|&digits| digits > 3)
        .map_or(brief(value), |digits| exact(rounded(value, digits)))
}
