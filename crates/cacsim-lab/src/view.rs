//! Opening an experiment, showing it after an edit, and saving it.

use cacsim_core::error::{Error, Result, unknown};
use cacsim_core::network::Over;
use cacsim_studies::input::rewrite;
use cacsim_studies::report::{Canvas, Frame, LOAD_COLOURS, Map, Shading, Style, View, as_used, file_stem};
use serde::Deserialize;
use serde_json::json;

use super::edit::{Edit, apply};
use super::knobs::{Chosen, knobs};
use super::loader::{Lab, network};
use super::reply::Reply;
use super::selection::{PageState, Selection};
use super::writing::spell_out;

#[derive(Deserialize)]
pub struct Opening {
    /// `None` for the user's experiment, or else the first lesson.
    lesson: Option<String>,
}

pub fn open(lab: &Lab, Opening { lesson }: Opening, reply: &Reply) -> Result<()> {
    let (name, opened) = match (&lab.own, lesson.as_deref()) {
        (Some((name, opened)), None) => (name.as_str(), opened.clone()),
        (_, wanted) => {
            let found = lab.lessons.iter().find(|lesson| wanted.is_none_or(|name| name == lesson.name));
            let names = lab.lessons.iter().map(|lesson| lesson.name);
            let lesson = found.ok_or_else(|| Error::input(unknown("lesson", wanted.unwrap_or(""), names)))?;
            (lesson.name, lab.open_lesson(lesson)?)
        }
    };
    let own = lab.own.iter().map(|(name, _)| (None, name.as_str()));
    let menu: Vec<_> = own.chain(lab.lessons.iter().map(|lesson| (Some(lesson.name), lesson.title.as_str()))).collect();
    reply.send(&json!({"name": file_stem(name), "yaml": opened.yaml, "remark": opened.remark, "menu": menu}));
    Ok(())
}

#[derive(Deserialize)]
pub struct Looking {
    #[serde(flatten)]
    scene: PageState,
    edit: Option<Edit>,
    hop: Option<usize>,
    #[serde(default)]
    class: usize,
    frame: Option<Frame>,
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
    let mut loaded = lab.load(&looking.scene.yaml)?;
    if let Some(edit) = looking.edit.take() {
        let (selection, mut experiment) = (Selection::new(&loaded, &looking.scene)?, loaded.written.to_json());
        let (canvas, chosen) = (Canvas::fixed(&selection.scenario.topology, looking.frame), looking.chosen(&selection));
        looking.hop = apply(edit, &selection, &canvas, chosen, &mut experiment)?.or(looking.hop);
        looking.scene.yaml = rewrite(&looking.scene.yaml, &experiment);
        // The place of the fault would be in a text that the page never sees.
        let cause = |error: Error| Error::input(error.to_string().lines().next().unwrap_or(""));
        loaded = lab.load(&looking.scene.yaml).map_err(cause)?;
    }
    let selection = Selection::new(&loaded, &looking.scene)?;
    let (scenario, topology, chosen) = (selection.scenario, &selection.scenario.topology, looking.chosen(&selection));
    let canvas = Canvas::fixed(topology, looking.frame);
    let used = as_used(topology, selection.study.choices[selection.policy_index].over);
    let map = Map { topology: &used, cell: scenario.cell, style: Style::default(), canvas: &canvas, worst_vps: None };
    reply.send(&json!({
        "yaml": looking.scene.yaml,
        "title": loaded.title.as_ref().unwrap_or(&loaded.name),
        "lesson": loaded.written.lesson()?,
        "warnings": loaded.warnings,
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

/// A file that runs in any folder: the YAML, or if that names traffic, calls or traces, a `run.json` that holds them.
pub fn save(lab: &Lab, scene: &PageState, reply: &Reply) -> Result<()> {
    let loaded = lab.load(&scene.yaml)?;
    let mut experiment = loaded.written.to_json();
    spell_out(&mut experiment, &network(&loaded)?.scenario.topology)?;
    let yaml = rewrite(&scene.yaml, &experiment);
    let whole = lab.load(&yaml)?;
    let (extension, text) =
        if whole.manifest.inputs.is_empty() { ("yaml", yaml) } else { ("json", whole.manifest.json()) };
    reply.send(&json!({"extension": extension, "text": text}));
    Ok(())
}
