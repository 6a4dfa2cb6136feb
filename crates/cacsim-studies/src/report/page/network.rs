//! The map and the replay, as data for the page's scripts. `common.js` has the types.

use cacsim_core::sim::Policy;
use cacsim_core::units::show::{brief, percent};
use serde_json::{Value, json};

use super::scene::SceneWriter;
use crate::report::gallery::{SavedMap, views};
use crate::report::map::{LOAD_COLOURS, Shading, refusal_level};
use crate::report::plot::Style;
use crate::report::{DecisionText, TextTable};
use crate::study::blocking::replay::{PolicyReplay, Scene};
use crate::study::blocking::{Blocking, BlockingResult};

/// Past so many hops times points, the map offers only one load.
const MOST_LOADS: usize = 100_000;
/// The blocking at which a map shows most.
const LIVELY: f64 = 0.08;

pub struct NetworkView {
    pub map: SavedMap,
    pub views: Vec<String>,
    pub replay_views: Vec<String>,
    /// JSON that is safe inside a script element.
    pub data: String,
    pub worst_pairs: TextTable,
}

impl NetworkView {
    /// The map starts with the policy that is the `leader`.
    pub fn new(study: &Blocking, found: &BlockingResult, leader: usize, worst_pairs: TextTable) -> Self {
        let (topology, cell) = (&study.scenario.topology, study.scenario.cell);
        let dullness = |load: usize| {
            let blocking = |policy| found.points[study.place(policy, load)].overall().value;
            (0..study.policies.len()).map(|policy| ((blocking(policy) + 1e-9) / LIVELY).ln().abs()).sum::<f64>()
        };
        let featured = (0..study.loads.len()).rev().min_by(|&a, &b| dullness(a).total_cmp(&dullness(b))).unwrap_or(0);
        let hops = topology.hops().count();
        let refusals = |policy: usize, load: usize| {
            let (point, mut shares) = (&found.points[study.place(policy, load)], vec![None; hops]);
            for (tries, hop) in point.tries.iter().zip(hop_of_each_channel(study, &study.policies[policy])) {
                shares[hop] = Some(tries.ratio().max(shares[hop].unwrap_or(0.0)));
            }
            shares
        };
        let shades = |policy, load| {
            let shade = |share: f64| (refusal_level(share), percent(share));
            refusals(policy, load).into_iter().map(|share| share.map(shade)).collect::<Vec<_>>()
        };
        let loads: Vec<usize> = (0..study.loads.len())
            .filter(|&load| load == featured || hops * found.points.len() <= MOST_LOADS)
            .collect();
        let mut writer = SceneWriter::default();
        let replays: Vec<Value> = found
            .replay
            .replays
            .iter()
            .zip(&study.policies)
            .map(|(found, policy)| take(study, policy, found, &mut writer))
            .collect();
        let mut data = json!({
            "colours": LOAD_COLOURS,
            "classes": study.scenario.classes.iter().map(|class| &class.name).collect::<Vec<_>>(),
            "policies": study.policies.iter().map(|policy| &policy.name).collect::<Vec<_>>(),
            "loads": loads.iter().map(|&load| brief(study.loads[load])).collect::<Vec<_>>(),
            "featured": loads.iter().position(|&load| load == featured),
            "leader": leader,
            "refusals": (0..study.policies.len()).map(|policy| loads.iter().map(|&load| shades(policy, load)).collect()).collect::<Vec<Vec<_>>>(),
            "takes": [],
            "replayed": brief(study.loads[found.replay.load]),
            "texts": writer.texts,
        });
        // `json!` would copy them, and they are large.
        data["takes"] = replays.into();
        let title = format!("{} at {} Erlang", study.policies[leader].name, brief(study.loads[featured]));
        let refusals = Shading::Refusals(refusals(leader, featured));
        Self {
            views: views(topology, cell, Style::default(), &title, &refusals),
            replay_views: views(topology, cell, Style::default(), &title, &Shading::Utilisation),
            map: SavedMap::new(title, topology, cell, refusals),
            data: data.to_string().replace('<', "\\u003c"),
            worst_pairs,
        }
    }
}

fn hop_of_each_channel<'a>(study: &'a Blocking, policy: &'a Policy) -> impl Iterator<Item = usize> + 'a {
    policy.setup.table.overlay.channels.iter().map(|channel| channel.carrier.position(&study.scenario.topology))
}

fn take(study: &Blocking, policy: &Policy, take: &PolicyReplay, writer: &mut SceneWriter) -> Value {
    let text = DecisionText { scenario: &study.scenario, policy };
    let scene = |scene: &Scene| writer.scene(&text, &scene.record, None, &scene.slices);
    let mut data = json!({
        "hops": hop_of_each_channel(study, policy).collect::<Vec<_>>(),
        "slices": take.slices,
        "scenes": [],
        "changes": take.scenes.iter().map(|scene| &scene.changes).collect::<Vec<_>>(),
    });
    data["scenes"] = take.scenes.iter().map(scene).collect();
    data
}
