//! Calls, one at a time. A page keeps the list of what was done, and each question plays it again in a fresh session.

use std::sync::Arc;

use cacsim_core::admission::AdmissionState;
use cacsim_core::error::{Result, ensure};
use cacsim_core::ids::{ChannelId, ClassId};
use cacsim_core::network::Carrier;
use cacsim_core::oracle::Oracles;
use cacsim_core::routing::OfferCause;
use cacsim_core::sim::{Decision, Policy, Scenario};
use cacsim_core::units::show::{brief, percent};
use cacsim_studies::report::{DecisionText, Map, SceneWriter, Shading, Style, View};
use cacsim_studies::session::CallId;
use cacsim_studies::study::PolicyMaker;
use serde::Deserialize;
use serde_json::{Value, json};

use super::loader::Lab;
use super::player::{Action, Note, Player};
use super::reply::Reply;
use super::selection::{PageState, Selection};
use super::switching;

const MOST_ACTIONS: usize = 2_000;
/// Of the calls in progress, the newest.
const MOST_SHOWN: usize = 400;

#[derive(Deserialize)]
pub struct PlayQuery {
    #[serde(flatten)]
    scene: PageState,
    #[serde(default)]
    log: Vec<Action>,
    action: Option<Action>,
    /// The decision to explain, by its place among all; by default the last.
    focus: Option<u64>,
    /// A call in progress to describe.
    call: Option<u64>,
    #[serde(default)]
    view: View,
}

pub fn play(lab: &Lab, request: &PlayQuery, reply: &Reply) -> Result<()> {
    ensure(request.log.len() < MOST_ACTIONS, format_args!("a play holds at most {MOST_ACTIONS} actions; restart it"))?;
    let loaded = lab.load(&request.scene.yaml)?;
    let selection = Selection::new(&loaded, &request.scene)?;
    let widened = with_placed_calls(&selection, request);
    let selection = match &widened {
        Some((scenario, policy)) => Selection { scenario, policy, ..selection },
        None => selection,
    };
    let mut player = Player::new(&selection, request.focus, reply)?;
    // An edit may have taken away what an earlier action named.
    request.log.iter().for_each(|action| _ = player.act(action));
    let fault = request.action.as_ref().and_then(|action| player.act(action).err());
    reply.check("restart the play")?;
    reply.send(&player.state(request, fault.map(|fault| fault.to_string())));
    Ok(())
}

/// With paths for the calls that were placed where the experiment has no traffic, if there are such. Its own calls stay the same.
fn with_placed_calls(selection: &Selection, request: &PlayQuery) -> Option<(Arc<Scenario>, Arc<Policy>)> {
    let (given, mut demands) = (selection.scenario, selection.scenario.demands.clone());
    let node = |name: &str| given.topology.nodes.iter().position(|node| node.name == name).map(|node| node as u32);
    let add = |action: &Action| {
        let Action::Place([from, to, class]) = action else { return None };
        let class = ClassId::new(given.classes.iter().position(|own| own.name == *class)?);
        (from != to && demands.add_idle((node(from)?, node(to)?), class)).then_some(())
    };
    let added = request.log.iter().chain(&request.action).filter_map(add).count();
    // The optimal policy knows only the states of the experiment's own traffic, and callers belong to their demands.
    (added > 0 && selection.policy.optimal.is_none() && !given.has_callers()).then_some(())?;
    let scenario = Scenario { demands, ..(**given).clone() };
    let policy = PolicyMaker::new(&scenario, &Oracles::default())
        .ok()?
        .make(&selection.study.choices[selection.policy_index])
        .ok()?;
    Some((scenario.into(), policy))
}

/// What the page is told.
impl Player<'_> {
    fn text(&self) -> DecisionText<'_> {
        DecisionText { scenario: self.selection.scenario, policy: self.selection.policy }
    }

    fn admission(&self) -> &AdmissionState {
        &self.session.simulation.control.admission
    }

    fn state(&self, request: &PlayQuery, remark: Option<String>) -> Value {
        let (counts, hops, mut writer) = (self.session.counts(None), self.selection.hops(), SceneWriter::default());
        let scene =
            self.witness.record.as_ref().map(|(_, record)| {
                writer.scene(&self.text(), record, Some(&name(record.number, &record.decision)), &[])
            });
        let mut calls: Vec<_> = self
            .session
            .simulation
            .in_progress()
            .filter_map(|call| Some((call.number, self.admission().path_and_class(call.group)?)))
            .collect();
        calls.sort_by_key(|call| call.0);
        let (in_progress, routes) = (calls.len(), &self.admission().routes);
        let decided = self.witness.record.as_ref().map(|record| record.0);
        let is_shown = |id: u64| {
            request
                .call
                .map_or(self.admissions.get(&CallId(id)) == decided.as_ref() && decided.is_some(), |call| call == id)
        };
        let (topology, overlay) = (&self.selection.scenario.topology, &self.selection.policy.setup.table.overlay);
        let switching = calls.iter().find(|call| is_shown(call.0)).filter(|_| !topology.virtual_paths.is_empty()).map(
            |&(id, (path, _))| {
                switching::table(
                    topology,
                    &Vec::from_iter(routes.channels(path).iter().map(|&hop| &overlay.channels[hop])),
                    id,
                )
            },
        );
        let calls = calls.into_iter().rev().take(MOST_SHOWN).rev().map(|(id, (path, class))| {
            let (class_of, channels) = (&self.selection.scenario.classes[class], routes.channels(path));
            let mut text = format!("{} on {}", class_of.name, self.text().path(routes, path));
            if request.call == Some(id) && !self.selection.policy.setup.is_all_or_nothing() {
                let sum: f64 = channels
                    .iter()
                    .map(|&channel| self.admission().mixes.loss(channel, self.selection.policy.setup.scope_of(class)))
                    .sum();
                text += &format!(
                    ", whose Σ F is now {} of the {} that it is guaranteed",
                    brief(sum),
                    brief(class_of.guarantee)
                );
            }
            let own: Vec<usize> = channels.iter().map(|&channel| hops[channel]).collect();
            json!({"id": id, "kind": class, "hops": own, "text": text, "decision": self.admissions.get(&CallId(id))})
        });
        json!({
            "log": self.log,
            "remark": remark,
            "isOver": self.is_over,
            "counts": {"offered": counts.offered, "blocked": counts.blocked, "cut": counts.cut, "dropped": counts.dropped + counts.preempted_dropped, "inProgress": in_progress},
            "states": self.states(&hops),
            "calls": calls.collect::<Vec<_>>(),
            "recent": self.witness.recent.iter().map(|note| self.note(note)).collect::<Vec<_>>(),
            "focus": decided,
            "switching": switching,
            "scene": scene,
            "texts": writer.texts,
            "hops": hops,
            "map": self.selection.policy.setup.resizing.is_some().then(|| self.resized_map(request)),
        })
    }

    fn note(&self, Note { place, number, decision }: &Note) -> Value {
        let (scenario, (from, to)) =
            (self.selection.scenario, self.selection.scenario.demands.ends(decision.offer.demand));
        let (class, nodes) = (&scenario.classes[decision.class].name, &scenario.topology.nodes);
        let text = format!("{}: {class} from {} to {}", name(*number, decision), nodes[from].name, nodes[to].name);
        json!({"decision": place, "number": number, "text": text, "admitted": decision.path.is_some()})
    }

    /// For each link and VP that the policy uses, its busier direction.
    fn states(&self, hops: &[usize]) -> Vec<Value> {
        let (mixes, words) = (&self.admission().mixes, self.text());
        let mut busier: Vec<Option<ChannelId>> = vec![None; self.selection.scenario.topology.hops().count()];
        for (channel, &hop) in self.selection.policy.setup.channels().zip(hops) {
            if busier[hop].is_none_or(|other| mixes.utilisation(channel) > mixes.utilisation(other)) {
                busier[hop] = Some(channel);
            }
        }
        let state = |channel: ChannelId| {
            let (used, mix, capacity) =
                (mixes.utilisation(channel), mixes.calls(channel), mixes.buffer(channel).capacity);
            let (scenario, carrier) =
                (self.selection.scenario, self.selection.policy.setup.table.overlay.channels[channel].carrier);
            let text = words.in_use(channel, mix, capacity).filter(|_| mix.iter().any(|&calls| calls > 0));
            json!({
                "channel": channel,
                "name": words.channel(channel),
                "shade": (((10.0 * used) as usize).min(9), text.map_or(format!("{} used", percent(used)), |(text, _)| text)),
                "mix": mix,
                "classes": Vec::from_iter((0..mix.len()).filter(|&class| scenario.topology.is_open(carrier, &scenario.classes[class].name))),
                "capacity": capacity,
                "isDown": mixes.is_down(channel),
            })
        };
        busier.into_iter().map(|channel| channel.map_or(Value::Null, state)).collect()
    }

    /// With the capacities that the VPs have now, in the direction of their routes.
    fn resized_map(&self, request: &PlayQuery) -> String {
        let (scenario, setup) = (self.selection.scenario, &self.selection.policy.setup);
        let mut topology = scenario.topology.clone();
        for (id, channel) in setup.channels().zip(&setup.table.overlay.channels) {
            let Carrier::VirtualPath(vp) = channel.carrier else { continue };
            let (hop, now) = (&mut topology.virtual_paths[vp].hop, self.admission().mixes.buffer(id).capacity);
            if channel.from == hop.from {
                hop.capacity = hop.capacity.map(|rate| rate.with_cells(now, scenario.cell));
            }
        }
        let canvas = request.scene.canvas(&topology);
        let map =
            Map { topology: &topology, cell: scenario.cell, style: Style::default(), canvas: &canvas, worst_vps: None };
        map.svg("The network", &Shading::Utilisation, request.view)
    }
}

fn name(number: u64, decision: &Decision) -> String {
    match number {
        0 if decision.offer.cause == OfferCause::Cut => "A cut call".into(),
        0 if decision.offer.cause == OfferCause::Preempted => "A pre-empted call".into(),
        0 => "Your call".into(),
        _ => format!("Call {number}"),
    }
}
