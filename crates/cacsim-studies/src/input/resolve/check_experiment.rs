//! The study of blocking that checks a plan.

use serde_json::{Value, json};

use crate::input::files::Texts;
use crate::input::spec::{NetworkStudySpec, Shape, to_json};
use crate::study::dimension::Find;

/// The keys that only a plan has, or that would not suit a study of blocking.
const PLANNING: [&str; 15] = [
    "study",
    "find",
    "target",
    "survive",
    "each_class",
    "each_pair",
    "modules",
    "candidates",
    "shrink",
    "step",
    "vp_hops",
    "max_vps",
    "plots",
    "lesson",
    "files",
];

/// It meets other calls, and holds the texts of the files that it names. Its `topology` is yet to be given.
pub fn of(spec: &NetworkStudySpec, texts: &Texts) -> Value {
    let (mut check, name) = (to_json(spec), spec.name.as_deref().unwrap_or(""));
    check.as_object_mut().into_iter().for_each(|keys| keys.retain(|key, _| !PLANNING.contains(&key.as_str())));
    (check["name"], check["topology"]) = (json!(format!("{name}-check")), json!(""));
    check["title"] = json!(format!("A check of the plan: {}", spec.title.as_deref().unwrap_or(name)));
    check["run"]["seed"] = json!(check["run"]["seed"].as_u64().unwrap_or(1).wrapping_add(1));
    if spec.find == Some(Find::Layout) {
        let most = spec.vp_hops.unwrap_or(1).min(spec.policies[0].max_hops.unwrap_or(u64::MAX));
        (check["policies"][0]["over"], check["policies"][0]["max_hops"]) = (json!("virtual-paths"), json!(most));
    }
    if spec.survive.is_some() {
        check["outages"] = json!("each-link");
    }
    if let Some(periods) = spec.periods.as_ref().filter(|_| spec.period.is_none()) {
        check["sweep"] = json!({"period": Vec::from_iter(periods.keys())});
    }
    // Its traffic may come from the topology's file too.
    let topology_file = match &spec.topology {
        Shape::Map(topology) => topology.file.as_ref(),
        Shape::Word(file) => Some(file),
        Shape::List(never) => match *never {},
    };
    let rest = check.to_string();
    let is_needed = |name: &String| {
        topology_file.is_none_or(|file| !name.starts_with(file) || rest.contains(&json!(file).to_string()))
    };
    let files = Value::from_iter(texts.iter().filter(|(name, _)| is_needed(name)).map(|(name, text)| (name, &**text)));
    if files.as_object().is_some_and(|files| !files.is_empty()) {
        check["files"] = files;
    }
    check
}
