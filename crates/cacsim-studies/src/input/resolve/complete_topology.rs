//! An experiment's topology: from its file or its own keys, with the candidates of a plan, and with nothing missing.

use cacsim_core::error::Result;
use cacsim_core::network::Topology;
use cacsim_core::traffic::Class;
use cacsim_core::units::{CellSize, Rate};

use super::topology::{self, lacking, topology};
use super::{Context, Names};
use crate::input::spec::{NetworkStudySpec, Shape, TopologySpec};
use crate::input::syntax::Place;
use crate::input::{Reading, TopologyFile};
use crate::study::dimension::{Find, TOKEN_CAPACITY};

/// With the links that are not laid yet, and the capacity that laying each brings.
pub fn complete_topology(
    spec: &NetworkStudySpec,
    root: &Place,
    cell: CellSize,
    classes: &[Class],
    context: &mut Context,
) -> Result<(Topology, Vec<(usize, f64)>)> {
    let (place, at_candidates) = (&root.at("topology"), root.at("candidates"));
    let candidates =
        spec.candidates.as_deref().filter(|_| spec.find == Some(Find::Links)).map(|links| (links, &at_candidates));
    let given = match &spec.topology {
        Shape::Word(file) => &TopologySpec { file: Some(file.clone()), ..TopologySpec::default() },
        Shape::Map(given) => &**given,
        Shape::List(never) => match *never {},
    };
    let oracles = &context.extensions.oracles;
    let (mut topology, remedy) = if let Some(name) = &given.file {
        place.forbid(&["nodes", "links", "demands"], "beside `file`")?;
        let document = place.at("file").blame(context.files.read(name, &given.sheet, &given.encoding))?;
        let mut file =
            TopologyFile::read(&document, Reading { capacity_unit: given.capacity_unit.as_deref(), ends: given.ends })?;
        for edit in given.edits.iter().flatten() {
            file.set(&format!("a change to {name}"), edit)?;
        }
        if given.overrides.is_some() {
            file.spec.overrides = Some(topology::overrides(given, place, cell, oracles)?);
        }
        file.fill(given.defaults.clone().unwrap_or_default());
        file.spec.name = given.name.clone().or(file.spec.name);
        context.warnings.append(&mut file.warnings);
        let mut built =
            topology(&file.spec, &Place::root(&file.tree), candidates, cell, oracles, &mut context.warnings)?;
        if let Some(paths) = &given.virtual_paths {
            // The file is sound by now, so any fault lies with these, which replace its own.
            file.spec.virtual_paths = Some(paths.clone());
            built = topology(&file.spec, place, candidates, cell, oracles, &mut Vec::new())?;
        }
        (built, format!("topology: {{file: {name}, defaults: {{KEY}}}}"))
    } else {
        place.forbid(&["sheet", "encoding", "ends", "capacity_unit", "edits"], "without `file`")?;
        (topology(given, place, candidates, cell, oracles, &mut context.warnings)?, "defaults: {KEY}".into())
    };
    let (first_candidate, mut unlaid) =
        (topology.links.len() - candidates.map_or(0, |links| links.0.len()), Vec::new());
    let (buys_modules, are_own) =
        (spec.find == Some(Find::Links) && spec.modules.is_some(), matches!(spec.modules, Some(Shape::Word(_))));
    for (index, link) in topology.links.iter_mut().enumerate() {
        let capacity = link.capacity.map(|rate| rate.cells_per_second(cell));
        let is_for_sale = if are_own { !link.modules.is_empty() } else { capacity.is_none() };
        if index >= first_candidate || buys_modules && is_for_sale && capacity.is_none_or(|capacity| capacity == 0.0) {
            unlaid.push((index, capacity.unwrap_or(0.0)));
            link.capacity = Some(link.capacity.unwrap_or(Rate::BitsPerSecond(1.0)).with_cells(TOKEN_CAPACITY, cell));
        }
    }
    let refuse = |lack: Option<String>, example: &str| {
        lack.map_or(Ok(()), |lack| {
            Err(place.error(format!("{lack}; give a default, like `{}`", remedy.replace("KEY", example))))
        })
    };
    refuse(lacking(&topology, "capacity", |hop| hop.capacity.is_none(), &context.warnings), "capacity: 1 Gb/s")?;
    let is_bursty = classes.iter().any(|class| !class.source.is_cbr() || !class.actual.is_cbr());
    refuse(lacking(&topology, "buffer", |hop| is_bursty && hop.buffer.is_none(), &[]), "buffer: 306 cells")?;
    let names = Names::of("class", classes.iter().map(|class| &class.name));
    for vp in &mut topology.virtual_paths {
        for name in vp.classes.iter_mut().flatten() {
            // One topology serves many experiments, which need not have all its classes.
            match names.find(name) {
                Ok(class) => name.clone_from(&classes[class].name),
                Err(why) if given.file.is_some() => {
                    context.warnings.push(format!("virtual path `{}`: {why}", vp.hop.name))
                }
                Err(why) => {
                    return Err(place.at("virtual_paths").error(format!("virtual path `{}`: {why}", vp.hop.name)));
                }
            }
        }
    }
    Ok((topology, unlaid))
}
