//! The map and the replay, as data for the page's scripts. `common.js` has the types.

use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::report::gallery::SavedMap;
use crate::report::map::{LOAD_COLOURS, Map, Shading, refusal_level};
use crate::report::plot::Style;
use crate::report::story::unless_down;
use crate::report::{Narrator, Sheet};
use crate::sim::Policy;
use crate::study::blocking::replay::{Scene, Take};
use crate::study::blocking::{Blocking, BlockingResult};
use crate::units::show::{brief, percent};

/// Past so many hops times points, the map offers only the replay's load.
const MOST_LOADS: usize = 100_000;

pub struct NetworkView {
    pub map: SavedMap,
    pub svg: String,
    pub replay_svg: String,
    /// JSON that is safe inside a script element.
    pub data: String,
    pub worst_pairs: Sheet,
}

/// Texts repeat from call to call, so each is held once and named by its place.
#[derive(Default)]
struct Texts(IndexSet<String>);

impl Texts {
    fn add(&mut self, text: impl Into<String>) -> usize {
        self.0.insert_full(text.into()).0
    }
}

impl NetworkView {
    /// The map starts with the policy that is the `leader`.
    pub fn new(study: &Blocking, found: &BlockingResult, leader: usize, worst_pairs: Sheet) -> Self {
        let (topology, featured) = (&study.scenario.topology, found.replay.load);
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
        let mut texts = Texts::default();
        let takes: Vec<Value> = found
            .replay
            .takes
            .iter()
            .zip(&study.policies)
            .map(|(found, policy)| take(study, policy, found, &mut texts))
            .collect();
        let data = json!({
            "colours": LOAD_COLOURS,
            "classes": study.scenario.classes.iter().map(|class| &class.name).collect::<Vec<_>>(),
            "policies": study.policies.iter().map(|policy| &policy.name).collect::<Vec<_>>(),
            "loads": loads.iter().map(|&load| brief(study.loads[load])).collect::<Vec<_>>(),
            "featured": loads.iter().position(|&load| load == featured),
            "leader": leader,
            "refusals": (0..study.policies.len()).map(|policy| loads.iter().map(|&load| shades(policy, load)).collect()).collect::<Vec<Vec<_>>>(),
            "takes": takes,
            "texts": texts.0,
        });
        let title = format!("{} at {} Erlang", study.policies[leader].name, brief(study.loads[featured]));
        let (map, refusals) = (Map::new(topology, Style::default()), Shading::Refusals(refusals(leader, featured)));
        Self {
            svg: map.svg(&title, &refusals),
            replay_svg: map.svg(&title, &Shading::Utilisation),
            map: SavedMap::new(title, topology, refusals),
            data: data.to_string().replace('<', "\\u003c"),
            worst_pairs,
        }
    }
}

fn hop_of_each_channel<'a>(study: &'a Blocking, policy: &'a Policy) -> impl Iterator<Item = usize> + 'a {
    policy.setup.table.overlay.channels.iter().map(|channel| channel.carrier.position(&study.scenario.topology))
}

fn take(study: &Blocking, policy: &Policy, take: &Take, texts: &mut Texts) -> Value {
    let narrator = Narrator { scenario: &study.scenario, policy };
    json!({
        "hops": hop_of_each_channel(study, policy).collect::<Vec<_>>(),
        "slices": take.slices.iter().map(|slice| json!([slice.classes, slice.outline])).collect::<Vec<_>>(),
        "scenes": take.scenes.iter().map(|found| scene(&narrator, found, texts)).collect::<Vec<_>>(),
    })
}

fn scene(narrator: &Narrator, scene: &Scene, texts: &mut Texts) -> Value {
    let (story, told) = (&scene.story, narrator.explain(&scene.story));
    let mut paths = Vec::new();
    for ((candidate, view), slice) in story.candidates.iter().zip(&told.candidates).zip(&scene.slices) {
        let (examination, tightest) = (&candidate.examination, candidate.tightest_hop());
        let hops = examination.hops.iter().zip(&view.hops);
        let hops: Vec<_> = hops
            .map(|(hop, view)| {
                [
                    hop.channel.index(),
                    texts.add(&view.link),
                    texts.add(brief(hop.loss)),
                    texts.add(unless_down(hop.loss_with)),
                ]
            })
            .collect();
        let affected = examination.least_slack.zip(view.least_slack.as_ref());
        let affected = affected.map(|(affected, view)| {
            json!([texts.add(view.to_string()), narrator.policy.setup.table.routes.channels(affected.path)])
        });
        let words = [&view.path, view.status(), &view.verdict, &unless_down(view.sum)].map(|text| texts.add(text));
        paths.push(json!([words, hops, affected, slice, tightest, examination.hops[tightest].calls]));
    }
    json!({
        "heading": texts.add(told.heading()),
        "verdict": texts.add(told.verdict),
        "guarantee": texts.add(brief(told.guarantee)),
        "admitted": told.admitted,
        "kind": story.class,
        "ends": narrator.scenario.demands.ends(story.demand),
        "changes": scene.changes,
        "paths": paths,
    })
}
