//! Changes that are made in the forms, as changes to the experiment.

use cacsim_core::error::{Error, Result, ensure};
use cacsim_core::units::show::rounded;
use cacsim_studies::input::yaml_to_json;
use serde::Deserialize;
use serde_json::{Value, json};

use super::forms::MOST_DEMANDS;
use super::selection::Selection;
use super::writing::{free_name, get, is_name, length, list, remove, slot};

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FormEdit {
    /// A field's path, and its text. An empty one brings back the default.
    Fill(Vec<String>, String),
    AddClass,
    AddDemand,
    AddPolicy,
    RemoveClass(String),
    /// From the list under this key.
    RemoveItem(String, usize),
}

impl FormEdit {
    /// Gives the policy that it added, if any. The topology must be spelt out.
    pub fn apply(self, selection: &Selection, experiment: &mut Value) -> Result<Option<usize>> {
        let scenario = selection.scenario;
        match self {
            Self::Fill(path, text) => {
                fill(selection, experiment, &Vec::from_iter(path.iter().map(String::as_str)), text.trim())?
            }
            Self::AddClass => {
                let mut names = ["video".into()].into_iter().chain((2..).map(|number| format!("class{number}")));
                let name = names
                    .find(|name: &String| scenario.classes.iter().all(|class| class.name != *name))
                    .unwrap_or_default();
                // Shares that add up to 1 would leave the new class none, so the last class's is now split with it.
                classes(experiment).last().into_iter().for_each(|(_, class)| remove(class, "share"));
                slot(experiment, "classes")[&name] =
                    json!({"source": {"model": "cbr", "peak": "4 Mb/s"}, "holding": "3 min"});
            }
            Self::AddDemand => {
                let (nodes, demands) = (&scenario.topology.nodes, &scenario.demands);
                let mut pairs =
                    (0..nodes.len() as u32).flat_map(|from| (0..nodes.len() as u32).map(move |to| (from, to)));
                let (from, to) =
                    pairs.find(|pair| pair.0 != pair.1 && !demands.pairs.contains(pair)).unwrap_or(demands.pairs[0]);
                let erlangs = rounded(demands.total / demands.pairs.len() as f64, 2);
                list(experiment, "traffic").push(
                    json!({"from": nodes[from as usize].name, "to": nodes[to as usize].name, "erlangs": erlangs}),
                );
            }
            Self::AddPolicy => {
                let (policies, names) =
                    (list(experiment, "policies"), selection.study.policies.iter().map(|policy| &*policy.name));
                let mut copy = policies.get(selection.policy_index).cloned().unwrap_or_default();
                *slot(&mut copy, "name") =
                    free_name(selection.policy.name.split(" (").next().unwrap_or(""), &Vec::from_iter(names)).into();
                policies.push(copy);
                return Ok(Some(policies.len() - 1));
            }
            Self::RemoveClass(name) => rename_class(experiment, &name, None),
            Self::RemoveItem(key, place) => {
                ensure(place < length(experiment, &key), "that is gone already")?;
                list(experiment, &key).remove(place);
            }
        }
        Ok(None)
    }
}

fn classes(experiment: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    slot(experiment, "classes").as_object_mut().into_iter().flatten()
}

/// Some fields need others to follow them, or the experiment would be invalid.
fn fill(selection: &Selection, experiment: &mut Value, path: &[&str], text: &str) -> Result<()> {
    match (path, text) {
        (["classes", name], _) => {
            ensure(
                !text.is_empty() && classes(experiment).all(|class| class.0 != text),
                "each class needs a name of its own",
            )?;
            rename_class(experiment, name, Some(text));
        }
        (["classes", name, "source", "model"], "cbr" | "on-off") => change_model(selection, experiment, name, text),
        (["traffic"], "listed") => {
            let (scenario, demands) = (selection.scenario, &selection.scenario.demands);
            ensure(
                demands.list.len() <= MOST_DEMANDS,
                format_args!("a form lists at most {MOST_DEMANDS} pairs and classes"),
            )?;
            let row = |demand| {
                let [from, to] =
                    <[usize; 2]>::from(demands.ends(demand)).map(|node| &scenario.topology.nodes[node].name);
                let erlangs = rounded(demands.list[demand].share * selection.load, 4);
                json!({"from": from, "to": to, "class": scenario.class_of(demand).name, "erlangs": erlangs})
            };
            *slot(experiment, "traffic") = demands.ids().map(row).collect();
            classes(experiment).for_each(|(_, class)| remove(class, "share"));
        }
        ([steps @ .., key], _) => {
            if *key == "traffic" && get(experiment, "loads").is_none() {
                *slot(experiment, "loads") = selection.load.into();
            }
            let holder = steps.iter().try_fold(experiment, |holder, step| match holder {
                Value::Array(items) => items.get_mut(step.parse::<usize>().ok()?),
                holder => Some(slot(holder, step)),
            });
            let holder = holder.ok_or_else(|| Error::input("that is gone already"))?;
            let is_name = ["name", "from", "to", "class"].contains(key);
            match text {
                "" => remove(holder, key),
                _ => *slot(holder, key) = if is_name { text.into() } else { yaml_to_json(text)? },
            }
        }
        ([], _) => return Err(Error::input("there is no such field")),
    }
    Ok(())
}

/// Bursts need a guarantee and buffers.
fn change_model(selection: &Selection, experiment: &mut Value, name: &str, model: &str) {
    let class = slot(slot(experiment, "classes"), name);
    let peak = get(class, "source").and_then(|source| get(source, "peak")).cloned().unwrap_or("2 Mb/s".into());
    *slot(class, "source") = json!({"model": model, "peak": peak});
    if model == "on-off" {
        *slot(class, "source") = json!({"model": model, "peak": peak, "burst": "50 ms", "silence": "150 ms"});
        *slot(class, "guarantee") = get(class, "guarantee").cloned().unwrap_or(1e-6.into());
        if selection.scenario.topology.hops().any(|hop| hop.buffer.is_none()) {
            *slot(slot(slot(experiment, "topology"), "defaults"), "buffer") = "300 cells".into();
        }
    }
}

/// Wherever it is named. Without a new name it goes, and its traffic with it.
fn rename_class(experiment: &mut Value, old: &str, new: Option<&str>) {
    let rename_key = |holder: &mut Value| {
        let Some(map) = holder.as_object_mut() else { return };
        let renamed = |(key, value): (String, Value)| Some((if key == old { new?.into() } else { key }, value));
        *map = std::mem::take(map).into_iter().filter_map(renamed).collect();
    };
    let stays = |name: &mut Value| !is_name(name, old) || new.map(|new| *name = new.into()).is_some();
    rename_key(slot(experiment, "classes"));
    for key in ["traffic", "calls"] {
        if length(experiment, key) > 0 {
            list(experiment, key).retain_mut(|row| get(row, "class").is_none() || stays(slot(row, "class")));
        }
    }
    for policy in list(experiment, "policies") {
        for key in ["class_limit", "class_reservation"] {
            get(policy, key).is_some().then(|| rename_key(slot(policy, key)));
            (get(policy, key) == Some(&json!({}))).then(|| remove(policy, key));
        }
    }
    let topology = slot(experiment, "topology");
    if length(topology, "virtual_paths") > 0 {
        let bound = list(topology, "virtual_paths").iter_mut().filter(|vp| length(vp, "classes") > 0);
        bound.for_each(|vp| list(vp, "classes").retain_mut(stays));
    }
}
