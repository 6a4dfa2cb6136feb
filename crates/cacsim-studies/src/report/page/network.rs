//! The map and the replay, as data for the page's scripts. `common.js` has the types.

use cacsim_core::network::{Over, Topology};
use cacsim_core::sim::Policy;
use cacsim_core::units::CellSize;
use cacsim_core::units::show::{brief, percent};
use indexmap::IndexSet;
use serde_json::{Value, json};

use super::scene::SceneWriter;
use crate::report::gallery::SavedMap;
use crate::report::map::{Canvas, LOAD_COLOURS, MOST_VPS, Map, Shading, as_used, refusal_level};
use crate::report::plot::Style;
use crate::report::{DecisionText, TextTable};
use crate::study::blocking::replay::{PolicyReplay, Scene};
use crate::study::blocking::{Blocking, BlockingResult};

/// Past so many hops times points, the map offers only one load. Where VPs are many, each point may need a picture of
/// its own, and the second holds.
const MOST_HOPS: [usize; 2] = [100_000, 5_000];

/// What the page shows of one policy, beside its map and replay.
pub struct PolicyView {
    /// For each load, the VPs to draw if they are too many.
    pub worst_vps: Vec<Vec<usize>>,
    pub tables: Vec<TextTable>,
}

/// What sets one picture of the network apart from another: whether it has the VPs, and which of many it draws.
type Picture = (bool, Vec<usize>);

pub struct NetworkView {
    topology: Topology,
    cell: CellSize,
    /// The first is that of the leader at the load of the findings, as are the title and the shading.
    pictures: IndexSet<Picture>,
    title: String,
    shading: Shading,
    policies: Vec<PolicyView>,
    data: String,
}

/// Each picture is a list of views.
pub(super) struct NetworkPage {
    pub pictures: Vec<Vec<String>>,
    /// Without VPs and with them, where a policy needs that.
    pub replay_pictures: [Vec<String>; 2],
    pub data: String,
}

fn used(topology: &Topology, has_vps: bool) -> std::borrow::Cow<'_, Topology> {
    as_used(topology, if has_vps { Over::All } else { Over::Links })
}

impl NetworkView {
    /// The map starts with the policy that is the `leader`.
    pub fn new(study: &Blocking, found: &BlockingResult, leader: usize, policies: Vec<PolicyView>) -> Self {
        let (topology, featured) = (&study.scenario.topology, found.replay.load);
        let (hops, has_many_vps) = (topology.hops().count(), topology.virtual_paths.len() > MOST_VPS);
        let refusals = |policy: usize, load: usize| {
            let (point, mut shares) = (&found.points[study.place(policy, load)], vec![None; hops]);
            for (tries, hop) in point.tries.iter().zip(hop_of_each_channel(study, &study.policies[policy])) {
                shares[hop] = Some(tries.ratio().max(shares[hop].unwrap_or(0.0)));
            }
            shares
        };
        let has_vps = |policy: usize| study.choices[policy].over != Over::Links && !topology.virtual_paths.is_empty();
        let picture = |policy: usize, load: usize| {
            (has_vps(policy), if has_many_vps { policies[policy].worst_vps[load].clone() } else { Vec::new() })
        };
        let mut pictures = IndexSet::from([picture(leader, featured)]);
        let has_all_loads = hops * found.points.len() <= MOST_HOPS[usize::from(has_many_vps)];
        let loads: Vec<usize> = (0..study.loads.len()).filter(|&load| load == featured || has_all_loads).collect();
        let mut map = |policy, load| {
            let shades = refusals(policy, load)
                .into_iter()
                .map(|share| share.map(|share| (refusal_level(share), percent(share))));
            json!({"picture": pictures.insert_full(picture(policy, load)).0, "shades": shades.collect::<Vec<_>>()})
        };
        let maps: Vec<Vec<Value>> =
            (0..policies.len()).map(|policy| loads.iter().map(|&load| map(policy, load)).collect()).collect();
        let mut writer = SceneWriter::default();
        let replays = found.replay.replays.iter().enumerate();
        let replays: Value = replays
            .map(|(policy, found)| replay(study, &study.policies[policy], has_vps(policy), found, &mut writer))
            .collect();
        let mut data = json!({
            "colours": LOAD_COLOURS,
            "classes": study.scenario.classes.iter().map(|class| &class.name).collect::<Vec<_>>(),
            "policies": study.policies.iter().map(|policy| &policy.name).collect::<Vec<_>>(),
            "loads": loads.iter().map(|&load| brief(study.loads[load])).collect::<Vec<_>>(),
            "featured": loads.iter().position(|&load| load == featured),
            "leader": leader,
            "texts": writer.texts,
        });
        // `json!` would copy them, and they are large.
        (data["maps"], data["replays"]) = (maps.into(), replays);
        Self {
            topology: Topology { demands: Vec::new(), ..topology.clone() },
            cell: study.scenario.cell,
            pictures,
            title: format!("{} at {} Erlang", study.policies[leader].name, brief(study.loads[featured])),
            shading: Shading::Refusals(refusals(leader, featured)),
            policies,
            data: super::inert_json(&data.to_string()),
        }
    }

    pub fn saved_map(&self) -> SavedMap {
        let (has_vps, worst) = &self.pictures[0];
        SavedMap::new(self.title.clone(), &used(&self.topology, *has_vps), self.cell, self.shading.clone())
            .with_worst_vps(worst.clone())
    }

    /// Each with the place of its policy.
    pub(super) fn tables(&self) -> impl Iterator<Item = (usize, &TextTable)> {
        self.policies.iter().enumerate().flat_map(|(policy, view)| view.tables.iter().map(move |table| (policy, table)))
    }

    pub(super) fn page(&self) -> NetworkPage {
        let (style, cell) = (Style::default(), self.cell);
        let canvas = &Canvas::around(&self.topology, style);
        let draw = |has_vps: bool, worst: &[usize], shading: &Shading| {
            Map { topology: &used(&self.topology, has_vps), cell, style, canvas, worst_vps: Some(worst) }
                .views(&self.title, shading)
        };
        let for_replay = |has_vps: bool| match self.pictures.iter().any(|picture| picture.0 == has_vps) {
            true => draw(has_vps, &[], &Shading::Utilisation),
            false => Vec::new(),
        };
        NetworkPage {
            pictures: self.pictures.iter().map(|(has_vps, worst)| draw(*has_vps, worst, &self.shading)).collect(),
            replay_pictures: [false, true].map(for_replay),
            data: self.data.clone(),
        }
    }
}

fn hop_of_each_channel<'a>(study: &'a Blocking, policy: &'a Policy) -> impl Iterator<Item = usize> + 'a {
    policy.setup.table.overlay.channels.iter().map(|channel| channel.carrier.position(&study.scenario.topology))
}

fn replay(study: &Blocking, policy: &Policy, has_vps: bool, replay: &PolicyReplay, writer: &mut SceneWriter) -> Value {
    let text = DecisionText { scenario: &study.scenario, policy };
    let scene = |scene: &Scene| writer.scene(&text, &scene.record, None, &scene.slices);
    let mut data = json!({
        "picture": usize::from(has_vps),
        "hops": hop_of_each_channel(study, policy).collect::<Vec<_>>(),
        "slices": replay.slices,
        "changes": replay.scenes.iter().map(|scene| &scene.changes).collect::<Vec<_>>(),
    });
    data["scenes"] = replay.scenes.iter().map(scene).collect();
    data
}
