//! The links that turn calls away, and whether another measure would rank the policies otherwise.

use cacsim_core::ids::ChannelId;
use cacsim_core::network::Direction;
use cacsim_core::units::show::{brief, percent};

use super::BlockingReport;
use crate::report::text_table::{Notation, TextTable, share};

const MOST_ROWS: usize = 5;
const MOST_NAMED: usize = 3;

impl BlockingReport<'_> {
    /// A link by its name, and by its direction if it has two.
    pub(super) fn channel_name(self, policy: usize, channel: ChannelId) -> String {
        let (topology, channel) =
            (&self.study.scenario.topology, &self.study.policies[policy].setup.table.overlay.channels[channel]);
        let (hop, [from, to]) =
            (channel.carrier.hop(topology), [channel.from, channel.to].map(|node| &topology.nodes[node].name));
        match hop.direction {
            Direction::Duplex if hop.name == format!("{from}-{to}") || hop.name == format!("{to}-{from}") => {
                format!("{from} → {to}")
            }
            Direction::Duplex => format!("{} (to {to})", hop.name),
            _ => hop.name.clone(),
        }
    }

    /// At the featured load: the channels that refused any tries, with their shares of all refusals, the largest first.
    fn refusers(self, policy: usize) -> Vec<(ChannelId, f64)> {
        let tries = &self.point(policy, self.featured().0).tries;
        let all: u64 = tries.iter().map(|tally| tally.lost).sum();
        let channels = self.study.policies[policy].setup.channels().filter(|&channel| tries[channel].lost > 0);
        let mut refusers: Vec<_> = channels.map(|channel| (channel, tries[channel].lost as f64 / all as f64)).collect();
        refusers.sort_by(|a, b| b.1.total_cmp(&a.1));
        refusers
    }

    fn has_choice_of_links(self, policy: usize) -> bool {
        self.study.policies[policy].setup.channels().len() > 1 && self.study.scenario.topology.hops().count() > 1
    }

    /// Those that are at least half as bad as the worst.
    pub(super) fn bottlenecks(self, policy: usize) -> Vec<(ChannelId, f64)> {
        let refusers = self.refusers(policy);
        let near_worst = refusers.iter().take(MOST_NAMED).filter(|refuser| refuser.1 >= refusers[0].1 / 2.0);
        near_worst.copied().filter(|_| self.has_choice_of_links(policy)).collect()
    }

    pub(super) fn bottleneck_finding(self, policy: usize) -> Option<String> {
        let ((at, load), worst) = (self.featured(), self.bottlenecks(policy));
        let tries = &self.point(policy, at).tries;
        let each =
            worst.iter().map(|&(channel, _)| (self.channel_name(policy, channel), share(tries[channel].ratio())));
        let (names, shares): (Vec<String>, Vec<String>) = each.unzip();
        let [subject, turn, pronoun, verb] = if worst.len() == 1 {
            ["bottleneck is", "turns", "it", "It makes"]
        } else {
            ["bottlenecks are", "turn", "them", "They make"]
        };
        (!worst.is_empty()).then(|| {
            format!(
                "Under {} at {} Erlang, the {subject} {} of the tries that cross {pronoun}. {verb} {} of all refusals.",
                self.study.policies[policy].name,
                brief(load),
                format_args!("{}, which {turn} away {}", names.join(", "), shares.join(", ")),
                percent(worst.iter().map(|refuser| refuser.1).sum())
            )
        })
    }

    pub(super) fn bottleneck_table(self, policy: usize) -> Option<TextTable> {
        let ((at, load), mut refusers) = (self.featured(), self.refusers(policy));
        refusers.truncate(MOST_ROWS);
        let point = self.point(policy, at);
        let notation = Notation::for_column(refusers.iter().map(|&(channel, _)| point.tries[channel].ratio()));
        let row = |&(channel, part): &(ChannelId, f64)| {
            let refused = notation.value(point.tries[channel].ratio());
            vec![self.channel_name(policy, channel), refused, percent(part), percent(point.link(channel).utilisation)]
        };
        let title = format!("Bottlenecks under {} at {} Erlang", self.study.policies[policy].name, brief(load));
        (self.has_choice_of_links(policy) && !refusers.is_empty()).then(|| {
            TextTable::new(
                title,
                ["Link", "Tries turned away", "Of all refusals", "Utilisation"],
                refusers.iter().map(row),
            )
        })
    }

    /// For each measure by which one of the `rivals` clearly beats the first: its name, that rival, and both values.
    pub(super) fn upsets(self, rivals: &[usize]) -> Vec<(&'static str, usize, [f64; 2])> {
        let upset = |(measure, weights): (&'static str, Vec<f64>)| {
            let of = |policy: usize| self.point(policy, self.featured().0).weighted(&weights);
            let best = rivals.iter().copied().min_by(|&a, &b| of(a).value.total_cmp(&of(b).value))?;
            let (own, first) = (of(best), of(rivals[0]));
            // Both met the same calls, so one interval's reach is a fair bar.
            (first.value > own.high && first.low > own.value || own.high.is_nan() && first.value > own.value)
                .then_some((measure, best, [own.value, first.value]))
        };
        ["bandwidth", "worth"].into_iter().zip(self.study.weights()).filter_map(upset).collect()
    }
}
