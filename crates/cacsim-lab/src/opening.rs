//! The ways into the lab and out of it: a lesson, the files that a user chose, and a file that runs anywhere.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use cacsim_core::error::{Error, Result, ensure, unknown};
use cacsim_studies::experiment::Loaded;
use cacsim_studies::input::{Document, Manifest, Unpacking, Written, rewrite, write_yaml, yaml_to_json};
use cacsim_studies::report::file_stem;
use serde::Deserialize;
use serde_json::{Value, json};

use super::lessons::hold_topologies;
use super::loader::{self, Lab, OpenedText, extensions};
use super::reply::Reply;
use super::selection::{PageState, SAVED_LOAD, Selection};
use super::writing::{get, remove, slot, spell_out};

const NEW_NETWORK: (&str, &str) = ("new-network", include_str!("new_network.yaml"));
const OUTDATED: &str = "(This answer was written before the network or its load was changed.)";
/// Longer files are saved in a `run.json`, which has no limit.
const MOST_BYTES_IN_YAML: usize = 150_000;

#[derive(Deserialize)]
pub struct Opening {
    /// `None` for the user's experiment, or else the first lesson.
    lesson: Option<String>,
}

pub fn open(lab: &Lab, Opening { lesson }: Opening, reply: &Reply) -> Result<()> {
    let (name, opened) = match (&lab.own, lesson.as_deref()) {
        (Some((name, opened)), None) => (name.as_str(), opened.clone()),
        (_, Some(name)) if name == NEW_NETWORK.0 => (name, OpenedText { yaml: NEW_NETWORK.1.into(), remark: None }),
        (_, wanted) => {
            let found = lab.lessons.iter().find(|lesson| wanted.is_none_or(|name| lesson.is_named(name)));
            let names = lab.lessons.iter().map(|lesson| lesson.name);
            let lesson = found.ok_or_else(|| Error::input(unknown("lesson", wanted.unwrap_or(""), names)))?;
            (lesson.name, loader::open(&Loaded::new(&lesson.written, &extensions())?)?)
        }
    };
    let own = lab.own.iter().map(|(name, _)| (None, name.as_str()));
    let menu: Vec<_> = own.chain(lab.lessons.iter().map(|lesson| (Some(lesson.name), lesson.title.as_str()))).collect();
    reply.send(&json!({"name": file_stem(name), "yaml": opened.yaml, "remark": opened.remark, "menu": menu}));
    Ok(())
}

#[derive(Deserialize)]
pub struct ChosenFiles {
    /// Each name, and its bytes in base 64.
    files: Vec<(String, String)>,
}

/// Each experiment among the files, with those that it names inside it. One that has a fault opens as it stands.
pub fn import(lab: &Lab, ChosenFiles { files }: &ChosenFiles, reply: &Reply) -> Result<()> {
    let decode = |(name, bytes): &(String, String)| {
        let bytes = BASE64_STANDARD.decode(bytes).map_err(|why| why.to_string());
        let document =
            bytes.and_then(|bytes| Document::decode(lab.home.host(), name.clone(), bytes, Unpacking::default()));
        document.map_err(|why| Error::input(format!("cannot read {name}: {why}")))
    };
    let documents = files.iter().map(decode).collect::<Result<Vec<_>>>()?;
    let texts = Vec::from_iter(documents.iter().map(|document| (&*document.name, &*document.text)));
    let opened = |&(name, text): &(&str, &str)| {
        let (stem, extension) = name.rsplit_once('.')?;
        let keys = ["yaml", "yml", "json"].contains(&&*extension.to_lowercase()).then(|| yaml_to_json(text))?;
        let is_experiment =
            |keys: &Value| ["classes", "policies", "experiment"].iter().any(|key| get(keys, key).is_some());
        keys.as_ref().map_or(true, is_experiment).then_some(())?;
        let as_it_stands =
            |error: Error| OpenedText { yaml: text.into(), remark: error.to_string().lines().next().map(String::from) };
        let OpenedText { yaml, remark } = open_text(lab, name, text, &texts).unwrap_or_else(as_it_stands);
        let title = yaml_to_json(&yaml).ok().and_then(|keys| Some(get(&keys, "title")?.as_str()?.to_string()));
        Some(
            json!({"name": file_stem(stem), "title": title.as_deref().unwrap_or(stem), "yaml": yaml, "remark": remark}),
        )
    };
    let experiments = Vec::from_iter(texts.iter().filter_map(opened));
    ensure(
        !experiments.is_empty(),
        "none of these files is an experiment; choose one together with the files that it names",
    )?;
    reply.send(&json!({"experiments": experiments}));
    Ok(())
}

fn open_text(lab: &Lab, name: &str, text: &str, chosen: &[(&str, &str)]) -> Result<OpenedText> {
    let mut written = match serde_json::from_str::<Manifest>(text) {
        Ok(manifest) => Written::saved(lab.home.host(), manifest, name.as_ref()),
        Err(_) => lab.home.confined(text)?,
    };
    for (name, text) in chosen {
        written.hold(name, text);
        written.hold(&format!("*/{name}"), text);
    }
    let (loaded, note) = match Loaded::new(&written, &extensions()) {
        Ok(loaded) => (loaded, None),
        Err(_) => {
            hold_topologies(&mut written, &lab.topologies);
            (
                Loaded::new(&written, &extensions())?,
                Some("Its topology is the one of that name that comes with cacsim.".into()),
            )
        }
    };
    let OpenedText { yaml, remark } = loader::open(&loaded)?;
    let remarks = Vec::from_iter(remark.into_iter().chain(note));
    Ok(OpenedText { yaml: with_files(&yaml, &loaded)?, remark: (!remarks.is_empty()).then(|| remarks.join(" ")) })
}

/// With the texts of the files that it still names.
fn with_files(yaml: &str, loaded: &Loaded) -> Result<String> {
    let mut experiment = yaml_to_json(yaml)?;
    remove(&mut experiment, "files");
    let words = experiment.to_string();
    // A sheet goes by the name of its workbook.
    let is_named = |name: &str| {
        words.contains(&json!(name.split_once('[').map_or(name, |book| book.0)).to_string())
            || words.contains(&json!(name).to_string())
    };
    let files = Value::from_iter(
        loaded.manifest.inputs.iter().filter(|(name, _)| is_named(name)).map(|(name, text)| (name, &**text)),
    );
    let yaml = rewrite(yaml, &experiment);
    Ok(if files == json!({}) { yaml } else { format!("{}\n{}", yaml.trim_end(), write_yaml(&json!({"files": files}))) })
}

#[derive(Deserialize)]
pub struct Saving {
    #[serde(flatten)]
    scene: PageState,
    /// The text that the work began with.
    first: Option<String>,
}

/// A file that runs in any folder. The slider's load is among its loads.
pub fn save(lab: &Lab, Saving { scene, first }: &Saving, reply: &Reply) -> Result<()> {
    let loaded = lab.load(&scene.yaml)?;
    let (mut experiment, selection) = (loaded.written.to_json(), Selection::new(&loaded, scene)?);
    let (load, has_moved) = (selection.load, selection.load != selection.usual_load);
    let first = first.as_deref().and_then(|first| yaml_to_json(first).ok());
    first.iter().for_each(|first| date_answer(&mut experiment, first, has_moved));
    spell_out(&mut experiment, &selection.scenario.topology)?;
    if has_moved && !selection.study.loads.contains(&load) && get(&experiment, "find").is_none() {
        let mut loads = Vec::from_iter(selection.study.loads.iter().copied().chain([load]));
        loads.sort_by(f64::total_cmp);
        *slot(&mut experiment, "loads") = loads.into();
    }
    let mut yaml = rewrite(&scene.yaml, &experiment);
    if has_moved {
        let others = yaml.split_inclusive('\n').filter(|line| !line.starts_with(SAVED_LOAD));
        yaml = format!("{SAVED_LOAD} {load}\n{}", String::from_iter(others));
    }
    let whole = lab.load(&yaml)?;
    let is_short = whole.manifest.inputs.values().map(|text| text.len()).sum::<usize>() <= MOST_BYTES_IN_YAML;
    let (extension, text) =
        if is_short { ("yaml", with_files(&yaml, &whole)?) } else { ("json", whole.manifest.json()) };
    reply.send(&json!({"extension": extension, "text": text}));
    Ok(())
}

/// A lesson whose network or load has changed, and whose answer has not, must not pass that answer on as true.
fn date_answer(experiment: &mut Value, first: &Value, has_moved: bool) {
    let answer = |keys: &Value| Some(get(get(keys, "lesson")?, "answer")?.as_str()?.to_string());
    let model = |keys: &Value| {
        let mut keys = keys.clone();
        ["lesson", "title"].iter().for_each(|key| remove(&mut keys, key));
        keys
    };
    let is_changed = has_moved || model(experiment) != model(first);
    if let Some(own) =
        answer(experiment).filter(|own| is_changed && answer(first).as_ref() == Some(own) && !own.ends_with(OUTDATED))
    {
        *slot(slot(experiment, "lesson"), "answer") = format!("{own} {OUTDATED}").into();
    }
}
