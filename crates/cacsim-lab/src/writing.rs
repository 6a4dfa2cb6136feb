//! Helps with an experiment as JSON, whose keys are spelt as their writer chose.

use cacsim_core::error::Result;
use cacsim_core::network::Topology;
use cacsim_studies::input::{is_same_word, topology_yaml, yaml_to_json};
use serde_json::{Map, Value, json};

pub fn get<'a>(value: &'a Value, key: &str) -> Option<&'a Value> {
    value
        .as_object()?
        .iter()
        .find(|(own, _)| is_same_word(own, key))
        .map(|(_, value)| value)
        .filter(|value| !value.is_null())
}

fn keys(value: &mut Value) -> &mut Map<String, Value> {
    match value {
        Value::Object(map) => map,
        other => {
            *other = json!({});
            keys(other)
        }
    }
}

/// Makes the key if it is not there.
pub fn slot<'a>(value: &'a mut Value, key: &str) -> &'a mut Value {
    let map = keys(value);
    let spelt = map.keys().find(|own| *own == key).or(map.keys().find(|own| is_same_word(own, key))).cloned();
    map.entry(spelt.unwrap_or(key.into())).or_insert(Value::Null)
}

pub fn remove(value: &mut Value, key: &str) {
    keys(value).retain(|own, _| !is_same_word(own, key));
}

/// Makes the list if it is not there.
pub fn list<'a>(value: &'a mut Value, key: &str) -> &'a mut Vec<Value> {
    fn items(value: &mut Value) -> &mut Vec<Value> {
        match value {
            Value::Array(items) => items,
            other => {
                *other = json!([]);
                items(other)
            }
        }
    }
    items(slot(value, key))
}

pub fn length(value: &Value, key: &str) -> usize {
    get(value, key).and_then(Value::as_array).map_or(0, Vec::len)
}

/// Whether a value is this name. A name may look like a number.
pub fn is_name(value: &Value, name: &str) -> bool {
    value.as_str().map_or_else(|| value.to_string().eq(name), |own| own == name)
}

/// The name, with a number after it if it is taken.
pub fn free_name(name: &str, taken: &[&str]) -> String {
    let mut names = [name.into()].into_iter().chain((2..).map(|number| format!("{name} ({number})")));
    names.find(|name: &String| !taken.contains(&&**name)).unwrap_or_default()
}

/// Writes the topology out in place, unless it is there already, with an entry for each link that says the truth.
pub fn spell_out(experiment: &mut Value, topology: &Topology) -> Result<()> {
    let written = slot(experiment, "topology");
    if length(written, "links") != topology.links.len() || get(written, "file").or(get(written, "override")).is_some() {
        *written = tidy(yaml_to_json(&topology_yaml(topology))?, topology);
    }
    Ok(())
}

/// Leaves out what goes without saying, and gathers what all links share.
fn tidy(mut written: Value, topology: &Topology) -> Value {
    let mut tidy = json!({});
    for (key, lists) in [("capacity", &["links"][..]), ("buffer", &["links", "virtual_paths"])] {
        let mut values =
            lists.iter().flat_map(|name| written[name].as_array().into_iter().flatten()).map(|hop| &hop[key]);
        let Some(common) = values.next().filter(|first| !first.is_null() && values.all(|other| other == *first)) else {
            continue;
        };
        tidy["defaults"][key] = common.clone();
        lists.iter().for_each(|name| list(&mut written, name).iter_mut().for_each(|hop| remove(hop, key)));
    }
    for (entry, link) in list(&mut written, "links").iter_mut().zip(&topology.links) {
        if link.name == format!("{}-{}", topology.nodes[link.from].name, topology.nodes[link.to].name) {
            remove(entry, "name");
        }
    }
    for name in ["links", "virtual_paths"] {
        list(&mut written, name)
            .iter_mut()
            .filter(|hop| hop["direction"] == "duplex")
            .for_each(|hop| remove(hop, "direction"));
    }
    let parts = std::mem::take(keys(&mut written)).into_iter();
    keys(&mut tidy).extend(parts.filter(|(_, value)| *value != json!([])));
    tidy
}
