//! Calls, one at a time. A page keeps the list of what was done, and each question plays it again in a fresh session.

use cacsim_core::admission::AdmissionState;
use cacsim_core::error::{Result, ensure};
use cacsim_core::ids::ChannelId;
use cacsim_core::network::Carrier;
use cacsim_core::routing::OfferCause;
use cacsim_core::sim::Decision;
use cacsim_core::units::show::{brief, percent};
use cacsim_studies::report::{Canvas, DecisionText, Frame, Map, SceneWriter, Shading, Style, View};
use cacsim_studies::session::CallId;
use serde::Deserialize;
use serde_json::{Value, json};

use super::loader::Lab;
use super::player::{Action, Note, Player};
use super::reply::Reply;
use super::selection::{PageState, Selection};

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
    frame: Option<Frame>,
    #[serde(default)]
    view: View,
}

pub fn play(lab: &Lab, request: &PlayQuery, reply: &Reply) -> Result<()> {
    ensure(request.log.len() < MOST_ACTIONS, format_args!("a play holds at most {MOST_ACTIONS} actions; restart it"))?;
    let loaded = lab.load(&request.scene.yaml)?;
    let selection = Selection::new(&loaded, &request.scene)?;
    let mut player = Player::new(&selection, request.focus, reply)?;
    // An edit may have taken away what an earlier action named.
    request.log.iter().for_each(|action| _ = player.act(action));
    let fault = request.action.as_ref().and_then(|action| player.act(action).err());
    reply.check("restart the play")?;
    reply.send(&player.state(request, fault.map(|fault| fault.to_string())));
    Ok(())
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
            "focus": self.witness.record.as_ref().map(|record| record.0),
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
            let text = words.in_use(channel, mix, capacity).filter(|_| mix.iter().any(|&calls| calls > 0));
            json!({
                "channel": channel,
                "name": words.channel(channel),
                "shade": (((10.0 * used) as usize).min(9), text.map_or(format!("{} used", percent(used)), |(text, _)| text)),
                "mix": mix,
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
        let canvas = Canvas::fixed(&topology, request.frame);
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
