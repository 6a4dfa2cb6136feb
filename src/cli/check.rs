//! `cacsim check` and `cacsim import`: files that are read, and not run.

use std::path::Path;

use cacsim_core::error::{Error, Result};
use cacsim_core::network::Topology;
use cacsim_core::units::CellSize;
use cacsim_core::units::show::{counted, some_of};
use cacsim_studies::experiment::Loaded;
use cacsim_studies::input::{Extensions, Opened, open};
use cacsim_studies::report::{trace_tables, views};
use cacsim_studies::study::input_warnings;
use serde_json::{Value, json};

use super::args::{Check, Import};
use super::console;
use crate::disk::{default_folder, replace, write_drawing};
use crate::host::System;
use crate::pictures::png;

pub fn check(arguments: &Check) -> Result<()> {
    match arguments.hints.open(&arguments.file)? {
        Opened::Experiment(mut written) => {
            arguments.set.iter().try_for_each(|setting| written.set(setting))?;
            let loaded = Loaded::new(&written, &Extensions::default())?;
            loaded.check_figures()?;
            let topology = loaded.study.network().map(|study| &study.scenario.topology);
            conclude(
                arguments,
                &loaded.name,
                &[
                    topology.map_or(json!({}), counts),
                    study_facts(&loaded),
                    loaded.sweep.as_ref().map_or(json!({}), |sweep| json!({"swept_cases": sweep.cases()})),
                ],
                loaded.study.network().map(|study| (&study.scenario.topology, study.scenario.cell)),
                &[&loaded.notes[..], &loaded.warnings].concat(),
            )?;
            let of_network =
                loaded.study.network().map(|study| trace_tables(&study.scenario.classes, study.scenario.cell));
            let text_tables = of_network.or(loaded.study.link().map(|link| trace_tables(link.classes(), link.cell)));
            text_tables
                .iter()
                .flatten()
                .filter(|_| !arguments.json)
                .try_for_each(|sheet| console::print(format_args!("\n{sheet}")))
        }
        Opened::Topology(mut file) => {
            arguments.set.iter().try_for_each(|setting| file.set("--set", setting))?;
            file.fill(Default::default());
            let topology = file.topology()?;
            let lacking = topology.links.iter().filter(|link| link.capacity.is_none()).count();
            let lack = format!(
                "no capacity for {lacking} of {}: `run` and `import` will ask for a default",
                counted(topology.links.len(), "link")
            );
            file.warnings
                .extend((lacking > 0).then_some(lack).into_iter().chain(input_warnings::of_topology(&topology)));
            conclude(
                arguments,
                &topology.name,
                &[counts(&topology), json!({"format": file.format, "notes": file.notes})],
                Some((&topology, CellSize::default())),
                &file.warnings,
            )
        }
    }
}

fn counts(topology: &Topology) -> Value {
    json!({
        "nodes": topology.nodes.len(),
        "links": topology.links.len(),
        "virtual_paths": topology.virtual_paths.len(),
        "components": topology.components().len(),
        "demands": topology.demands.len(),
        "links_without_capacity": topology.links.iter().filter(|link| link.capacity.is_none()).count(),
        "nodes_without_coordinates": topology.nodes.iter().filter(|node| node.position.is_none()).count(),
    })
}

fn study_facts(loaded: &Loaded) -> Value {
    let kind = loaded.kind.name;
    if let Some(study) = loaded.study.network() {
        return json!({
            "study": kind,
            "demands": study.scenario.demands.list.len(),
            "classes": study.scenario.classes.iter().map(|class| &class.name).collect::<Vec<_>>(),
            "policies": study.policies.iter().map(|policy| &policy.name).collect::<Vec<_>>(),
            "loads": study.loads,
            "replications": study.run.replications,
        });
    }
    let Some(link) = loaded.study.link() else { return json!({"study": kind}) };
    json!({
        "nodes": 2, "links": 1, "components": 1, "demands": 0,
        "study": kind,
        "classes": link.classes().iter().map(|class| &class.name).collect::<Vec<_>>(),
        "oracles": link.oracles.iter().map(|oracle| &oracle.label).collect::<Vec<_>>(),
        "cases": link.cases.len(),
    })
}

/// Prints the facts, later ones winning, and draws the network.
fn conclude(
    arguments: &Check,
    name: &str,
    facts: &[Value],
    topology: Option<(&Topology, CellSize)>,
    warnings: &[String],
) -> Result<()> {
    let mut all = serde_json::Map::from_iter([("name".into(), name.into())]);
    all.extend(facts.iter().filter_map(Value::as_object).flatten().map(|(key, value)| (key.clone(), value.clone())));
    console::warn(warnings);
    if arguments.json {
        all.insert("warnings".into(), warnings.into());
        console::print(format_args!("{:#}\n", Value::Object(all)))?;
    } else {
        let lines =
            all.iter().map(|(key, value)| (key.replace('_', " "), plain(value))).filter(|(_, text)| !text.is_empty());
        console::print(lines.map(|(key, text)| format!("{key:<27}{text}\n")).collect::<String>())?;
    }
    match (topology, &arguments.out) {
        (Some((topology, cell)), Some(folder)) => draw(topology, cell, name, folder),
        // Nobody asked for the drawing, so a read-only folder does not fail the check.
        (Some((topology, cell)), None) if !arguments.json => {
            draw(topology, cell, name, &default_folder(name)).or_else(|error| {
                console::warn(&[error.to_string()]);
                Ok(())
            })
        }
        _ => Ok(()),
    }
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => some_of(&items.iter().map(plain).collect::<Vec<_>>()),
        _ => value.as_f64().map(cacsim_core::units::show::exact).unwrap_or_default(),
    }
}

fn draw(topology: &Topology, cell: CellSize, title: &str, folder: &Path) -> Result<()> {
    let svg = views(topology, cell, title).swap_remove(0);
    write_drawing(folder, [("network.svg", svg.as_bytes()), ("network.png", &png(&svg)?)])?;
    console::tell(format_args!("Drew {} and .png.", folder.join("network.svg").display()));
    Ok(())
}

pub fn import(arguments: &Import) -> Result<()> {
    let Opened::Topology(mut file) = arguments.hints.open(&arguments.file)? else {
        return Err(Error::input(format!(
            "{} is an experiment, where a topology was expected",
            arguments.file.display()
        )));
    };
    let yaml = file.import(arguments.capacity, arguments.buffer)?;
    console::warn(&file.warnings);
    file.notes.iter().for_each(|note| console::tell(format_args!("note: {note}")));
    match &arguments.out {
        Some(path)
            if path.canonicalize().is_ok_and(|path| arguments.file.canonicalize().is_ok_and(|input| input == path)) =>
        {
            Err(Error::input(format!("-o would overwrite {}, which is being read; name another file", path.display())))
        }
        Some(path) if holds_other_work(path) => Err(Error::input(format!(
            "-o would overwrite {}, which is no YAML topology; name another file",
            path.display()
        ))),
        Some(path) => replace(path, yaml.as_bytes()),
        None => console::print(yaml),
    }
}

fn holds_other_work(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
        && !matches!(open(&System, path, Default::default(), Default::default()), Ok(Opened::Topology(file)) if file.format == "YAML")
}
