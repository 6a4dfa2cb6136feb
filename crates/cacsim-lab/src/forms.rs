//! The classes, the traffic and the chosen policy as forms, so that they can be changed without YAML.

use cacsim_core::units::show::brief;
use cacsim_studies::input::flow;
use serde::Serialize;
use serde_json::{Value, json};

use super::selection::Selection;
use super::writing::get;

/// A longer list of traffic is left to the YAML.
pub const MOST_DEMANDS: usize = 200;

/// Each is a key, its label, what it means, and the values that it may have if they are few. An empty one is the default.
type Key = (&'static str, &'static str, &'static str, &'static [&'static str]);

#[rustfmt::skip]
const SOURCE: [Key; 4] = [
    ("model", "Sends", "cbr sends at a constant rate, and on-off sends in bursts.", &["cbr", "on-off"]),
    ("peak", "Peak rate", "The rate at which a call sends, like 2 Mb/s.", &[]),
    ("burst", "Burst", "The mean length of a burst, like 13 ms.", &[]),
    ("silence", "Silence", "The mean time between bursts, like 117 ms.", &[]),
];
#[rustfmt::skip]
const CLASS: [Key; 7] = [
    ("holding", "Holding time", "How long a call lasts on average, like 3 min.", &[]),
    ("share", "Share", "This class's part of the Erlangs, like 0.4, where the traffic names no class.", &[]),
    ("worth", "Worth", "What it costs to refuse one call. It is 1 by default.", &[]),
    ("priority", "Priority", "A policy that pre-empts may end calls of a lower number for this one.", &[]),
    ("max_delay", "Most delay", "A path that takes longer, like 20 ms, is not tried.", &[]),
    ("retry", "Retry", "What a refused caller does, like {probability: 0.7, after: 20 s}.", &[]),
    ("population", "Callers", "How many callers each pair has. By default they are countless.", &[]),
];
#[rustfmt::skip]
const POLICY: [Key; 10] = [
    ("name", "Name", "What the plot and the table call this policy.", &[]),
    ("paths", "Paths", "How many paths a call may try, or all. It is 3 by default, and 1 allows no alternate.", &[]),
    ("order", "Order of paths", "What makes a path short. By default it is the number of hops.", &["", "length", "delay"]),
    ("over", "Travel on", "What calls may use. By default they use the VPs and the rest of the links.", &["", "virtual-paths", "links"]),
    ("reservation", "Trunk reservation", "A call takes an alternate path only if this many more calls would fit there.", &[]),
    ("class_reservation", "Class reservation", "What a class must leave free for the others, like {voice: 8 Mb/s}. With equalise, a call is admitted only if one of every class would fit.", &[]),
    ("class_limit", "Class limit", "The most calls of a class on any link or VP, like {voice: 40}.", &[]),
    ("preempt", "Pre-empt", "Whether a call that does not fit may end calls of a lower priority.", &["", "true"]),
    ("recompute_paths", "New paths after a failure", "Whether paths are found again when a link fails.", &["", "true"]),
    ("resize", "Resize VPs by", "A full VP borrows a step, like 1 Mb/s, from its links.", &[]),
];
#[rustfmt::skip]
const YARDSTICKS: [Key; 2] = [
    ("bound", "Bound", "Shows a loss that no routing can get below. On a small network it is the optimum itself.", &["", "true"]),
    ("audit", "Audit", "Checks each call's guarantee against its true loss of cells.", &["", "true"]),
];

#[derive(Serialize)]
struct FormField {
    label: &'static str,
    meaning: &'static str,
    /// The way to its value in the experiment.
    path: Vec<String>,
    value: String,
    options: Vec<String>,
}

#[derive(Serialize)]
pub struct Form {
    panel: &'static str,
    title: String,
    fields: Vec<FormField>,
    /// Each label, and its edit.
    buttons: Vec<(&'static str, Value)>,
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| flow(value), String::from)
}

fn field(holder: &Value, path: &[&str], &(key, label, meaning, options): &Key) -> FormField {
    let value = get(holder, key).map(text).unwrap_or_default();
    let mut options = Vec::from_iter(options.iter().map(|&option| String::from(option)));
    options.extend((!options.is_empty() && !options.contains(&value)).then(|| value.clone()));
    FormField { label, meaning, path: path.iter().chain([&key]).map(|&step| step.into()).collect(), value, options }
}

pub fn of(selection: &Selection, experiment: &Value) -> Vec<Form> {
    let (classes, place) = (get(experiment, "classes").and_then(Value::as_object), selection.policy_index);
    let of_class = |(name, class): (&String, &Value)| {
        let (path, source) = (["classes", name, "source"], get(class, "source").unwrap_or(&Value::Null));
        let naming = FormField {
            path: vec!["classes".into(), name.clone()],
            value: name.clone(),
            ..field(class, &[], &("", "Name", "", &[]))
        };
        let of_source = SOURCE.iter().map(|key| field(source, &path, key)).filter(|field| !field.value.is_empty());
        let fields = [naming].into_iter().chain(of_source).chain(CLASS.iter().map(|key| field(class, &path[..2], key)));
        let remove =
            (selection.scenario.classes.len() > 1).then(|| ("Remove this class", json!({"remove-class": name})));
        Form {
            panel: "traffic",
            title: format!("The class {name}"),
            fields: fields.collect(),
            buttons: Vec::from_iter(remove),
        }
    };
    let adding = Form {
        panel: "traffic",
        title: String::new(),
        fields: Vec::new(),
        buttons: vec![("Add a class", json!("add-class"))],
    };
    let policy = get(experiment, "policies").and_then(|all| all.get(place)).unwrap_or(&Value::Null);
    let remove = (selection.study.policies.len() > 1)
        .then(|| ("Remove this policy", json!({"remove-item": ["policies", place]})));
    let of_policies = [
        Form {
            panel: "policy",
            title: format!("The policy {}", selection.policy.name),
            fields: POLICY.iter().map(|key| field(policy, &["policies", &place.to_string()], key)).collect(),
            buttons: [("Add a copy, to compare", json!("add-policy"))].into_iter().chain(remove).collect(),
        },
        Form {
            panel: "policy",
            title: "For all policies".into(),
            fields: YARDSTICKS.iter().map(|key| field(experiment, &[], key)).collect(),
            buttons: Vec::new(),
        },
    ];
    let of_classes = classes.into_iter().flatten().map(of_class).chain([adding]);
    of_classes.chain(traffic(selection, experiment)).chain(of_policies).collect()
}

/// None where calls are listed one by one, or come in periods.
fn traffic(selection: &Selection, experiment: &Value) -> Vec<Form> {
    const SPREAD: &str = "uniform gives every pair the same traffic, and gravity gives large nodes more. With listed, each pair has its own.";
    const LOADS: &str = "The Erlangs of the whole network, like [10, 20] or {from: 10, to: 50, step: 10}. Listed traffic is scaled to each.";
    let (scenario, rows) = (selection.scenario, get(experiment, "traffic").and_then(Value::as_array));
    if scenario.listed.is_some() || get(experiment, "periods").is_some() {
        return Vec::new();
    }
    let given = get(experiment, "traffic").cloned().unwrap_or("uniform".into());
    let spread = json!({"traffic": if rows.is_some() { "listed".into() } else { given }});
    let rows = rows.filter(|rows| rows.len() <= MOST_DEMANDS);
    let whole = Form {
        panel: "traffic",
        title: "The traffic".into(),
        fields: vec![
            field(&spread, &[], &("traffic", "Spread", SPREAD, &["uniform", "gravity", "listed"])),
            field(experiment, &[], &("loads", "Loads", LOADS, &[])),
        ],
        buttons: Vec::from_iter(rows.map(|_| ("Add a pair", json!("add-demand")))),
    };
    let nodes = Vec::from_iter(scenario.topology.nodes.iter().map(|node| node.name.clone()));
    let classes =
        Vec::from_iter([String::new()].into_iter().chain(scenario.classes.iter().map(|class| class.name.clone())));
    let of_row = |(place, row): (usize, &Value)| {
        let keys = [
            ("from", "From", &nodes),
            ("to", "To", &nodes),
            ("class", "Class", &classes),
            ("erlangs", "Erlangs", &Vec::new()),
        ];
        let field = |(key, label, options): (_, _, &Vec<String>)| FormField {
            options: options.clone(),
            ..field(row, &["traffic", &place.to_string()], &(key, label, "", &[]))
        };
        Form {
            panel: "traffic",
            title: String::new(),
            fields: keys.map(field).into(),
            buttons: vec![("Remove", json!({"remove-item": ["traffic", place]}))],
        }
    };
    [whole].into_iter().chain(rows.into_iter().flatten().enumerate().map(of_row)).collect()
}

/// What a curve rests on, as names and values, by which a page tells how a pinned one differs. `resolved` has its defaults.
pub fn facts(selection: &Selection, resolved: &Value) -> Vec<(String, String)> {
    let (scenario, mut facts) = (selection.scenario, Vec::new());
    let entries = |holder: &Value| {
        Vec::from_iter(
            holder.as_object().into_iter().flatten().map(|(key, value)| (key.replace('_', " "), text(value))),
        )
    };
    facts.extend(entries(&resolved["policies"][selection.policy_index]).into_iter().filter(|entry| entry.0 != "name"));
    for hop in scenario.topology.hops() {
        facts.extend(hop.capacity.map(|capacity| (hop.name.clone(), capacity.to_string())));
        facts.extend(hop.buffer.map(|buffer| (format!("buffer of {}", hop.name), buffer.to_string())));
    }
    for (name, class) in resolved["classes"].as_object().into_iter().flatten() {
        let own = entries(&class["source"]).into_iter().chain(entries(class)).filter(|entry| entry.0 != "source");
        facts.extend(own.map(|(key, value)| (format!("{key} of {name}"), value)));
    }
    let of_demand = |demand| {
        let [from, to] =
            <[usize; 2]>::from(scenario.demands.ends(demand)).map(|node| &scenario.topology.nodes[node].name);
        (
            format!("share of {} from {from} to {to}", scenario.class_of(demand).name),
            brief(scenario.demands.list[demand].share),
        )
    };
    facts.extend(scenario.demands.ids().take(MOST_DEMANDS).map(of_demand));
    facts
}
