//! One decision in words and figures, for `explain` and the replay.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::Sheet;
use crate::admission::{Refusal, Rule};
use crate::ids::{ChannelId, PathId};
use crate::network::Carrier;
use crate::sim::{Policy, Scenario};
use crate::study::trace::{Candidate, Story};
use crate::units::show::{brief, counted, exact, rounded};

#[derive(Serialize)]
pub struct Explanation {
    pub call: u64,
    pub time_s: f64,
    pub from: String,
    pub to: String,
    pub class: String,
    pub guarantee: f64,
    pub admitted: bool,
    pub verdict: String,
    pub candidates: Vec<PathView>,
    pub unlisted_candidates: usize,
}

#[derive(Serialize)]
pub struct PathView {
    /// From 1.
    pub rank: usize,
    pub path: String,
    pub tried: bool,
    pub feasible: bool,
    pub taken: bool,
    pub hops: Vec<HopView>,
    /// `None` where a hop is down.
    pub sum: Option<f64>,
    pub least_slack: Option<AffectedView>,
    pub verdict: String,
}

#[derive(Serialize)]
pub struct HopView {
    pub link: String,
    pub calls: serde_json::Map<String, serde_json::Value>,
    pub loss: f64,
    pub loss_with_call: Option<f64>,
}

#[derive(Serialize)]
pub struct AffectedView {
    pub path: String,
    pub class: String,
    pub sum: f64,
    pub guarantee: f64,
}

pub struct Narrator<'a> {
    pub scenario: &'a Scenario,
    pub policy: &'a Policy,
}

impl Narrator<'_> {
    pub fn explain(&self, story: &Story) -> Explanation {
        let (class, (from, to)) = (&self.scenario.classes[story.class], self.scenario.demands.ends(story.demand));
        let candidates: Vec<PathView> = story.candidates.iter().map(|candidate| self.view(story, candidate)).collect();
        let verdict = match (candidates.iter().find(|view| view.taken), &candidates[..]) {
            (Some(view), _) => format!("Admitted on {}.", view.path),
            (_, []) => "Refused: no path joins its ends.".into(),
            (_, all) if all.iter().any(|view| view.feasible) => {
                format!("Refused by {} routing, though a path was feasible.", self.policy.routing.name)
            }
            (_, [only]) => format!("Refused: on its only path, {}.", only.verdict),
            (_, [first, ..]) => format!(
                "Refused: none of its {} paths is feasible; on the first, {}.",
                candidates.len() + story.unlisted,
                first.verdict
            ),
        };
        Explanation {
            call: story.number,
            time_s: story.time,
            from: self.node(from).into(),
            to: self.node(to).into(),
            class: class.name.clone(),
            guarantee: class.guarantee,
            admitted: story.taken.is_some(),
            verdict,
            candidates,
            unlisted_candidates: story.unlisted,
        }
    }

    fn node(&self, node: usize) -> &str {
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

    fn path(&self, path: PathId) -> String {
        let table = &self.policy.setup.table;
        let nodes = table.routes.nodes(path, &table.overlay);
        let step = |(&channel, &node): (&ChannelId, &usize)| match table.overlay.channels[channel].carrier {
            Carrier::Link(_) => format!(" → {}", self.node(node)),
            Carrier::VirtualPath(_) => format!(" ⇒ {}", self.node(node)),
        };
        self.node(nodes[0]).to_string()
            + &table.routes.channels(path).iter().zip(&nodes[1..]).map(step).collect::<String>()
    }

    fn view(&self, story: &Story, candidate: &Candidate) -> PathView {
        let (classes, examination) = (&self.scenario.classes, &candidate.examination);
        let hop = |hop: &crate::admission::Hop| HopView {
            link: self.channel(hop.channel) + if hop.back { ", way back" } else { "" },
            calls: classes.iter().zip(&hop.calls).map(|(class, &calls)| (class.name.clone(), calls.into())).collect(),
            loss: hop.loss,
            loss_with_call: hop.loss_with,
        };
        let least_slack = examination.least_slack.map(|affected| AffectedView {
            path: self.path(affected.path),
            class: classes[affected.class].name.clone(),
            sum: affected.sum,
            guarantee: affected.guarantee,
        });
        let (hops, guarantee): (Vec<HopView>, _) =
            (examination.hops.iter().map(hop).collect(), classes[story.class].guarantee);
        let verdict = match (examination.refusal, &least_slack, self.policy.setup.rule) {
            _ if candidate.is_reserved => format!(
                "the call fits, but not the reserve of {}",
                counted(self.policy.reservation as usize, "further call")
            ),
            (Some(Refusal::Down(hop)), ..) => format!("{} is down", hops[hop].link),
            (Some(Refusal::Full(hop)), ..) => format!("{} is full", hops[hop].link),
            (Some(Refusal::OverTarget(hop)), _, Rule::PerLink { target }) => {
                format!(
                    "F′ on {} would be {}, above the link target of {}",
                    hops[hop].link,
                    above(hops[hop].loss_with_call, target),
                    brief(target)
                )
            }
            (Some(Refusal::BreaksOwn), ..) => format!(
                "the call would lose {}, above its own guarantee of {}",
                above(examination.sum, guarantee),
                brief(guarantee)
            ),
            (Some(Refusal::BreaksOther), Some(other), _) => {
                format!(
                    "a {} call on {} would lose {}, above its guarantee of {}",
                    other.class,
                    other.path,
                    above(Some(other.sum), other.guarantee),
                    brief(other.guarantee)
                )
            }
            (None, _, Rule::PerLink { target }) => {
                format!("F′ is within the link target of {} on every hop", brief(target))
            }
            (None, ..) => "every guarantee holds".into(),
            _ => "a guarantee would break".into(),
        };
        PathView {
            rank: candidate.rank + 1,
            path: self.path(candidate.path),
            tried: candidate.was_tried,
            feasible: candidate.is_feasible(),
            taken: story.taken == Some(candidate.path),
            hops,
            sum: examination.sum,
            least_slack,
            verdict,
        }
    }
}

pub fn unless_down(loss: Option<f64>) -> String {
    loss.map_or("down".into(), brief)
}

/// With enough digits to be seen to exceed the limit.
fn above(value: Option<f64>, limit: f64) -> String {
    let value = value.unwrap_or(f64::NAN);
    (3..17)
        .find(|&digits| rounded(value, digits) > limit)
        .filter(|&digits| digits > 3)
        .map_or(brief(value), |digits| exact(rounded(value, digits)))
}

impl Explanation {
    pub fn heading(&self) -> String {
        let Self { call, class, from, to, .. } = self;
        format!(
            "Call {call} at {} s: {class} from {from} to {to}, guarantee {}",
            exact(rounded(self.time_s, 4)),
            brief(self.guarantee)
        )
    }
}

impl PathView {
    pub fn status(&self) -> &'static str {
        match (self.taken, self.feasible, self.tried) {
            (true, ..) => "taken",
            (_, true, true) => "feasible, not chosen",
            (_, true, false) => "feasible, not tried",
            (_, false, true) => "refused",
            (_, false, false) => "not feasible, not tried",
        }
    }
}

impl HopView {
    pub fn mix(&self) -> String {
        let present: Vec<String> = self
            .calls
            .iter()
            .filter(|(_, calls)| **calls != 0)
            .map(|(class, calls)| format!("{calls} {class}"))
            .collect();
        if present.is_empty() { "none".into() } else { present.join(", ") }
    }
}

impl Display for AffectedView {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} on {}, at {} of {}", self.class, self.path, brief(self.sum), brief(self.guarantee))
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "{}\n", self.heading())?;
        for view in &self.candidates {
            let hops = view
                .hops
                .iter()
                .map(|hop| vec![hop.link.clone(), hop.mix(), brief(hop.loss), unless_down(hop.loss_with_call)]);
            let title = format!("Path {}: {} ({})", view.rank, view.path, view.status());
            write!(f, "{}", Sheet::new(title, ["Hop", "Calls in progress", "F", "F′"], hops))?;
            writeln!(f, "  Sum of F′: {}, against a guarantee of {}", unless_down(view.sum), brief(self.guarantee))?;
            view.least_slack.iter().try_for_each(|affected| writeln!(f, "  Least slack: {affected}"))?;
            writeln!(f, "  So {}.\n", view.verdict)?;
        }
        if self.unlisted_candidates > 0 {
            writeln!(f, "({} not shown)\n", counted(self.unlisted_candidates, "further path"))?;
        }
        writeln!(f, "{}", self.verdict)
    }
}
