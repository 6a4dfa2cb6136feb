//! Shows an experiment, after an edit if one is made.

use cacsim_core::error::{Error, Result};
use cacsim_core::network::Over;
use cacsim_studies::input::rewrite;
use cacsim_studies::report::{LOAD_COLOURS, Map, Shading, Style, View, as_used};
use serde::Deserialize;
use serde_json::json;

use super::edit::{Edit, apply};
use super::forms;
use super::knobs::{Chosen, knobs};
use super::loader::Lab;
use super::reply::Reply;
use super::selection::{PageState, Selection};

#[derive(Deserialize)]
pub struct Looking {
    #[serde(flatten)]
    scene: PageState,
    edit: Option<Edit>,
    hop: Option<usize>,
    #[serde(default)]
    class: usize,
    #[serde(default)]
    view: View,
}

impl Looking {
    /// By default, the first VP that the policy may use, or else the first link.
    fn chosen(&self, selection: &Selection) -> Chosen {
        let topology = &selection.scenario.topology;
        let has_vps =
            !topology.virtual_paths.is_empty() && selection.study.choices[selection.policy_index].over != Over::Links;
        Chosen {
            hop: self.hop.filter(|&hop| hop < topology.hops().count()).unwrap_or(if has_vps {
                topology.links.len()
            } else {
                0
            }),
            class: if self.class < selection.scenario.classes.len() { self.class } else { 0 },
        }
    }
}

/// An edit that leaves no valid experiment is refused, and the page keeps its text.
pub fn show(lab: &Lab, mut looking: Looking, reply: &Reply) -> Result<()> {
    let (mut loaded, mut remark) = (lab.load(&looking.scene.yaml)?, None);
    if let Some(edit) = looking.edit.take() {
        let (selection, mut experiment) = (Selection::new(&loaded, &looking.scene)?, loaded.written.to_json());
        let (canvas, chosen) = (looking.scene.canvas(&selection.scenario.topology), looking.chosen(&selection));
        let edited = apply(edit, &selection, &canvas, chosen, &mut experiment)?;
        (looking.hop, remark) = (edited.hop.or(looking.hop), edited.remark);
        looking.scene.policy = edited.policy.unwrap_or(looking.scene.policy);
        looking.scene.yaml = rewrite(&looking.scene.yaml, &experiment);
        // The place of the fault would be in a text that the page never sees.
        let cause = |error: Error| Error::input(error.to_string().lines().next().unwrap_or(""));
        loaded = lab.load(&looking.scene.yaml).map_err(cause)?;
    }
    let selection = Selection::new(&loaded, &looking.scene)?;
    let (scenario, topology, chosen) = (selection.scenario, &selection.scenario.topology, looking.chosen(&selection));
    let canvas = looking.scene.canvas(topology);
    let used = as_used(topology, selection.study.choices[selection.policy_index].over);
    let map = Map { topology: &used, cell: scenario.cell, style: Style::default(), canvas: &canvas, worst_vps: None };
    reply.send(&json!({
        "yaml": looking.scene.yaml,
        "title": loaded.title.as_ref().unwrap_or(&loaded.name),
        "lesson": loaded.written.lesson()?,
        "remark": remark,
        "warnings": loaded.warnings,
        "forms": forms::of(&selection, &loaded.written.to_json()),
        "facts": forms::facts(&selection, &loaded.manifest.experiment),
        "usualLoad": selection.usual_load,
        "map": map.svg("The network", &Shading::Utilisation, looking.view),
        "frame": canvas.frame,
        "colours": LOAD_COLOURS,
        "nodes": topology.nodes.iter().map(|node| &node.name).collect::<Vec<_>>(),
        "hops": topology.hops().map(|hop| &hop.name).collect::<Vec<_>>(),
        "links": topology.links.iter().map(|link| [link.from, link.to]).collect::<Vec<_>>(),
        "classes": scenario.classes.iter().map(|class| &class.name).collect::<Vec<_>>(),
        "policies": selection.study.policies.iter().map(|policy| &policy.name).collect::<Vec<_>>(),
        "chosen": {"policy": selection.policy_index, "load": selection.load, "hop": chosen.hop, "class": chosen.class},
        "knobs": knobs(&selection, &loaded.written.to_json(), chosen),
    }));
    Ok(())
}
