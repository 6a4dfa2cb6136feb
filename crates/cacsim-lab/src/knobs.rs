//! The sliders and menus: the values that each offers, and where in the experiment it writes.

use cacsim_core::error::{Error, Result};
use cacsim_core::network::{Over, Overlay};
use cacsim_core::oracle::Oracles;
use cacsim_core::routing::Routing;
use cacsim_core::units::Rate;
use cacsim_core::units::show::{RateUnit, exact, listed, rounded};
use cacsim_studies::input::{is_same_word, read_oracle};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::selection::{Selection, round_step};
use super::writing::{free_name, get, list, remove, slot};

/// About the most places on a slider of capacity.
const PLACES: f64 = 60.0;

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum KnobKind {
    Load,
    Capacity,
    Buffer,
    Guarantee,
    Oracle,
    Routing,
}

#[derive(Serialize)]
pub struct Knob {
    kind: KnobKind,
    values: Vec<String>,
    value: String,
    /// What each value of a menu means.
    meanings: Vec<String>,
}

/// The link or VP, and the class, that the knobs are set to.
#[derive(Clone, Copy, Serialize)]
pub struct Chosen {
    pub hop: usize,
    pub class: usize,
}

impl Knob {
    /// The present value gets its place among the others.
    fn slider(kind: KnobKind, values: impl Iterator<Item = f64>, value: f64, show: impl Fn(f64) -> String) -> Self {
        let mut all: Vec<f64> = values.chain([value]).collect();
        all.sort_by(f64::total_cmp);
        let mut values: Vec<String> = all.into_iter().map(&show).collect();
        values.dedup();
        Self { kind, values, value: show(value), meanings: Vec::new() }
    }

    fn menu<'a>(kind: KnobKind, names: impl Iterator<Item = (&'a str, &'a str)>, value: &str) -> Self {
        let (values, meanings) = names.map(|(name, about)| (name.to_string(), about.to_string())).unzip();
        Self { kind, values, value: value.into(), meanings }
    }
}

/// Those that have any effect here.
pub fn knobs(selection: &Selection, experiment: &Value, Chosen { hop, class }: Chosen) -> Vec<Knob> {
    let (scenario, cell) = (selection.scenario, selection.scenario.cell);
    let is_bursty = scenario.classes.iter().any(|class| !class.source.is_steady() || !class.actual.is_steady());
    let link = scenario.topology.hops().nth(hop);
    let rate = link.and_then(|link| link.capacity).map_or(0.0, |rate| rate.cells_per_second(cell));
    let buffers = (1..5).flat_map(|power| [1.0, 1.5, 2.0, 3.0, 5.0, 7.0].map(|factor| factor * 10f64.powi(power)));
    let buffer = link.and_then(|link| link.buffer).map(|size| size.cells(rate, cell)).filter(|_| is_bursty);
    let guarantees = (1..=12).map(|power| 10f64.powi(-power));
    let oracle = get(experiment, "policies").and_then(|policies| get(policies.get(selection.policy_index)?, "oracle"));
    let oracle = oracle.and_then(|oracle| get(oracle, "name").unwrap_or(oracle).as_str()).unwrap_or("p7");
    let knobs = [
        (!selection.loads.is_empty())
            .then(|| Knob::slider(KnobKind::Load, selection.loads.iter().copied(), selection.load, exact)),
        capacity(selection, hop),
        buffer.map(|size| {
            Knob::slider(KnobKind::Buffer, buffers, size, |cells| format!("{} cells", exact(rounded(cells, 5))))
        }),
        is_bursty.then(|| {
            Knob::slider(KnobKind::Guarantee, guarantees, scenario.classes[class].guarantee, |loss| {
                format!("{:e}", rounded(loss, 3))
            })
        }),
        Some(Knob::menu(KnobKind::Oracle, Oracles::built_in(), &oracle.to_lowercase())),
        Some(Knob::menu(KnobKind::Routing, Routing::built_in(), &selection.policy.routing.name)),
    ];
    knobs.into_iter().flatten().collect()
}

/// Capacities in whole calls where rates are fixed, and in round numbers elsewhere.
pub struct Grain {
    /// In cells a second.
    pub step: f64,
    unit: RateUnit,
}

impl Grain {
    /// For capacities up to `most` cells a second, written like `rate`.
    pub fn new(selection: &Selection, rate: Rate, most: f64) -> Self {
        let (sources, cell) =
            (|| selection.scenario.classes.iter().map(|class| &class.source), selection.scenario.cell);
        let narrowest = sources().map(|source| source.peak()).fold(f64::MAX, f64::min);
        let is_fixed = sources().all(|source| source.is_steady());
        let base = if is_fixed {
            narrowest
        } else {
            match rate {
                Rate::BitsPerSecond(_) => 1.0 / cell.bits,
                Rate::InCircuits(_) => 1.0 / RateUnit::suiting(rate, cell).measure(1.0),
                Rate::CellsPerSecond(_) => 1.0,
            }
        };
        let step = base * round_step((most / base / PLACES).max(1.0));
        Self { step, unit: RateUnit::suiting(rate, cell) }
    }

    pub fn show(&self, rate: f64) -> String {
        self.unit.show(rate)
    }
}

/// A link keeps what its VPs take, and a VP can have what its links have left.
fn capacity(selection: &Selection, hop: usize) -> Option<Knob> {
    let (topology, cell) = (&selection.scenario.topology, selection.scenario.cell);
    let (written, overlay) =
        (topology.hops().nth(hop)?.capacity?, Overlay::new(topology, Over::VirtualPaths, cell).ok()?);
    let rate = written.cells_per_second(cell);
    let (least, most) = match overlay.spare.get(hop) {
        Some([forth, back]) => (rate - forth.min(*back), 3.0 * rate.max(selection.scenario.classes[0].source.peak())),
        None => {
            let own = overlay.channels.iter().filter(|channel| channel.carrier.position(topology) == hop);
            let left = own
                .flat_map(|channel| &channel.beneath)
                .map(|&(link, is_back)| overlay.spare[link][usize::from(is_back)]);
            (0.0, rate + left.reduce(f64::min)?)
        }
    };
    let grain = Grain::new(selection, written, most);
    let counts = ((least / grain.step - 1e-9).ceil() as u32).max(1)..=(most / grain.step + 1e-9) as u32;
    Some(Knob::slider(KnobKind::Capacity, counts.map(|count| f64::from(count) * grain.step), rate, |rate| {
        grain.show(rate)
    }))
}

/// The topology must be spelt out. It gives a remark, if something else had to change.
pub fn turn(
    selection: &Selection,
    experiment: &mut Value,
    Chosen { hop, class }: Chosen,
    kind: KnobKind,
    value: &str,
) -> Result<Option<String>> {
    let links = selection.scenario.topology.links.len();
    let (entry, key) = match kind {
        KnobKind::Load => return Ok(None),
        KnobKind::Capacity | KnobKind::Buffer => {
            let (hops, place) = if hop < links { ("links", hop) } else { ("virtual_paths", hop - links) };
            (
                list(slot(experiment, "topology"), hops).get_mut(place),
                if matches!(kind, KnobKind::Buffer) { "buffer" } else { "capacity" },
            )
        }
        KnobKind::Guarantee => {
            (slot(experiment, "classes").as_object_mut().and_then(|all| all.values_mut().nth(class)), "guarantee")
        }
        KnobKind::Oracle => return Ok(change_oracle(selection, experiment, value)),
        KnobKind::Routing => (list(experiment, "policies").get_mut(selection.policy_index), "routing"),
    };
    let entry = entry.ok_or_else(|| Error::input(format!("there is nothing to give this {key}")))?;
    *slot(entry, key) = value.parse::<f64>().map_or(value.into(), Value::from);
    Ok(None)
}

/// It keeps the options that the new oracle takes too, and says which it dropped.
fn change_oracle(selection: &Selection, experiment: &mut Value, name: &str) -> Option<String> {
    let policy = list(experiment, "policies").get_mut(selection.policy_index)?;
    let options = get(policy, "oracle").and_then(Value::as_object).cloned().into_iter().flatten();
    let options = options.filter(|(key, _)| !["name", "label"].iter().any(|own| is_same_word(key, own)));
    let is_taken = |(key, value): &(String, Value)| read_oracle(&json!({"name": name, key: value}).to_string()).is_ok();
    let (kept, dropped): (Vec<_>, Vec<_>) = options.partition(is_taken);
    *slot(policy, "oracle") = if kept.is_empty() {
        name.into()
    } else {
        Value::from_iter([("name".into(), name.into())].into_iter().chain(kept))
    };
    // A policy that goes by the name of its oracle must not keep that of the old one, nor take another policy's.
    let stem = selection.policy.name.split(" (").next().unwrap_or("");
    if get(policy, "name").is_none() || Oracles::built_in().any(|oracle| oracle.0 == stem) {
        let others = selection.study.policies.iter().filter(|other| other.name != selection.policy.name);
        match free_name(name, &Vec::from_iter(others.map(|other| &*other.name))) {
            free if free == name => remove(policy, "name"),
            free => *slot(policy, "name") = free.into(),
        }
    }
    let dropped = Vec::from_iter(dropped.into_iter().map(|option| option.0));
    (!dropped.is_empty()).then(|| format!("left out {}, which {name} does not take", listed(&dropped)))
}
