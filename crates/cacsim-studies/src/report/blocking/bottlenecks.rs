//! The links and VPs that turn calls away.

use cacsim_core::ids::ChannelId;
use cacsim_core::network::{Carrier, Direction};
use cacsim_core::units::show::{brief, percent};
use indexmap::IndexSet;

use super::BlockingReport;
use crate::report::findings::Refuser;
use crate::report::map::WORST_VPS;
use crate::report::{Cell, Finding, TextTable, labels};

const MOST_ROWS: usize = 5;

impl BlockingReport<'_> {
    /// A link by its ends and a VP by its name, with the direction if it has two.
    pub(super) fn channel_name(self, policy: usize, channel: ChannelId) -> String {
        let (topology, channel) =
            (&self.study.scenario.topology, &self.study.policies[policy].setup.table.overlay.channels[channel]);
        let (hop, [from, to]) =
            (channel.carrier.hop(topology), [channel.from, channel.to].map(|node| &topology.nodes[node].name));
        match (channel.carrier, hop.direction) {
            (_, Direction::Duplex) if hop.name == format!("{from}-{to}") || hop.name == format!("{to}-{from}") => {
                format!("{from} → {to}")
            }
            (Carrier::Link(_), Direction::Duplex) => format!("{from} → {to} ({})", hop.name),
            (Carrier::Link(_), _) => labels::of_link(topology, hop),
            (Carrier::VirtualPath(_), Direction::Duplex) => format!("{} (to {to})", hop.name),
            (Carrier::VirtualPath(_), _) => hop.name.clone(),
        }
    }

    /// The channels with a count above 0, the highest first.
    fn ranked_channels(self, policy: usize, count: impl Fn(ChannelId) -> u64) -> Vec<ChannelId> {
        let mut channels: Vec<ChannelId> =
            self.study.policies[policy].setup.channels().filter(|&channel| count(channel) > 0).collect();
        channels.sort_by_key(|&channel| std::cmp::Reverse(count(channel)));
        channels
    }

    /// Those that refused any tries while they were up, the most first.
    fn refusers(self, policy: usize, load: usize) -> Vec<ChannelId> {
        self.ranked_channels(policy, |channel| self.point(policy, load).refusals(channel).0.lost)
    }

    fn has_choice_of_links(self, policy: usize) -> bool {
        self.study.policies[policy].setup.channels().len() > 1 && self.study.scenario.topology.hops().count() > 1
    }

    /// The VPs that a map draws where they are too many to draw all. They include any that is named as a bottleneck.
    pub(super) fn worst_vps(self, policy: usize, load: usize) -> Vec<usize> {
        let channels = &self.study.policies[policy].setup.table.overlay.channels;
        let vp =
            |channel: ChannelId| if let Carrier::VirtualPath(vp) = channels[channel].carrier { Some(vp) } else { None };
        IndexSet::<usize>::from_iter(self.refusers(policy, load).into_iter().filter_map(vp))
            .into_iter()
            .take(WORST_VPS)
            .collect()
    }

    pub(super) fn refusal_findings(self, policy: usize) -> impl Iterator<Item = Finding> {
        let (at, load) = self.featured();
        let (point, name) = (self.point(policy, at), self.name(policy));
        let refusals = point.tries.iter().map(|tries| tries.lost).sum();
        let refuser = |channel: ChannelId| {
            let (tries, error) = point.refusals(channel);
            Refuser { name: self.channel_name(policy, channel), tries, error }
        };
        let refusers: Vec<Refuser> = self.refusers(policy, at).into_iter().take(MOST_ROWS).map(refuser).collect();
        let down = self.ranked_channels(policy, |channel| point.refused_while_down[channel]).into_iter();
        let down =
            down.map(|channel| (self.channel_name(policy, channel), point.refused_while_down[channel])).collect();
        let bottlenecks = Finding::bottlenecks(
            name,
            load,
            &refusers,
            (refusals, point.tries.len()),
            self.study.scenario.listed.is_some() && !self.study.scenario.has_callers(),
        );
        Finding::outage(name, load, down, refusals)
            .into_iter()
            .chain(bottlenecks.filter(|_| self.has_choice_of_links(policy)))
    }

    pub(super) fn bottleneck_table(self, policy: usize) -> Option<TextTable> {
        let (at, load) = self.featured();
        let (point, refusers) = (self.point(policy, at), self.refusers(policy, at));
        let all: u64 = point.tries.iter().map(|tries| tries.lost).sum();
        let row = |&channel: &ChannelId| {
            let tries = point.refusals(channel).0;
            let [part, utilisation] = [tries.lost as f64 / all as f64, point.link(channel).utilisation]
                .map(|share| Cell::Figures(percent(share)));
            vec![self.channel_name(policy, channel).into(), Cell::probability(tries.ratio()), part, utilisation]
        };
        let title = format!("The links that refuse most under {} at {} Erlang", self.name(policy), brief(load));
        let refused =
            if self.study.scenario.failures.is_empty() { "Tries turned away" } else { "Tries turned away while up" };
        let table = TextTable::new(
            title,
            ["Link", refused, "Of all refusals", "Utilisation"],
            refusers.iter().take(MOST_ROWS).map(row),
        );
        (self.has_choice_of_links(policy) && !refusers.is_empty()).then(|| table.named("bottlenecks"))
    }
}
