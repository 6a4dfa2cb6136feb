//! The JSON Schema, which the types give but for two things: a name may be written as a number, and the studies, oracles
//! and routing policies have known names.

use cacsim_core::oracle::Oracles;
use cacsim_core::routing::Routing;
use indexmap::IndexSet;
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use crate::input::TopologySpec;
use crate::kinds::KINDS;

pub fn schema() -> Value {
    let mut generator = SchemaSettings::draft07().into_generator();
    let studies: IndexSet<Value> = KINDS.iter().map(|kind| (kind.schema)(&mut generator).to_value()).collect();
    let files: Vec<Value> =
        studies.iter().cloned().chain([generator.subschema_for::<TopologySpec>().to_value()]).collect();
    let mut schema = json!({
        "$schema": generator.settings().meta_schema,
        "title": "cacsim",
        "description": "An experiment or a topology of cacsim.",
        "anyOf": files,
        "definitions": generator.take_definitions(true),
    });
    mend(&mut schema);
    let name = json!({"$ref": "#/definitions/OracleName"});
    let definitions = &mut schema["definitions"];
    definitions["OracleName"] = one_of(Oracles::built_in());
    definitions["Oracle"] =
        json!({"anyOf": [name, {"type": "object", "required": ["name"], "properties": {"name": name}}]});
    let kinds = KINDS.iter().map(|kind| json!({"description": kind.about, "type": "string", "const": kind.name}));
    definitions["StudyKind"] = json!({"description": "What an experiment computes.", "oneOf": Value::from_iter(kinds)});
    for study in studies.iter().filter_map(|study| study["$ref"].as_str()?.rsplit('/').next()) {
        let values = json!({"anyOf": [{"type": "array"}, {"type": "object", "required": ["from", "to"]}]});
        let keys = |about: &str| json!({"description": about, "type": "object", "additionalProperties": values});
        let mut sweep = keys("Key paths, each with a list or a range of values.");
        sweep["properties"] = json!({"together": keys("Key paths with equally many values, which change in step.")});
        definitions[study]["properties"]["sweep"] = sweep;
    }
    // A sweep may give it.
    definitions["NetworkStudySpec"]["required"]
        .as_array_mut()
        .into_iter()
        .for_each(|keys| keys.retain(|key| key != "topology"));
    definitions["Routing"] = one_of(Routing::built_in());
    schema
}

/// An editor offers the list, and the pattern lets any letter case pass, as the program does.
fn one_of(known: impl Iterator<Item = (&'static str, &'static str)>) -> Value {
    let names: Vec<&str> = known.map(|(name, _)| name).collect();
    let either = |c: char| if c == '-' { "[-_]".into() } else { format!("[{c}{}]", c.to_ascii_uppercase()) };
    let patterns: Vec<String> = names.iter().map(|name| name.chars().map(either).collect()).collect();
    json!({"anyOf": [{"enum": names}, {"type": "string", "pattern": format!("^({})$", patterns.join("|"))}]})
}

fn mend(schema: &mut Value) {
    schema.as_array_mut().into_iter().flatten().for_each(mend);
    let Some(map) = schema.as_object_mut() else { return };
    let is_name = !["examples", "enum", "const"].iter().any(|key| map.contains_key(*key));
    if let Some(kind) = map.get_mut("type").filter(|kind| is_name && (*kind == "string" || kind[0] == "string")) {
        *kind = json!(["string", "number", "boolean", "null"]);
    }
    map.values_mut().for_each(mend);
    let properties = map.get_mut("properties").and_then(Value::as_object_mut);
    for (key, property) in properties.into_iter().flatten() {
        let known = match key.as_str() {
            "oracle" => json!({"$ref": "#/definitions/Oracle"}),
            "oracles" => json!({"type": "array", "items": {"$ref": "#/definitions/Oracle"}}),
            "study" => json!({"$ref": "#/definitions/StudyKind"}),
            "routing" => json!({"$ref": "#/definitions/Routing"}),
            _ => continue,
        };
        *property =
            json!({"description": property["description"].as_str().unwrap_or(""), "anyOf": [known, {"type": "null"}]});
    }
}
