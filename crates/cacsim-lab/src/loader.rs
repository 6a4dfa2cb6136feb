//! The experiments that the lab can open, and the limits within which it reads a page's text.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use cacsim_core::error::{Error, Result};
use cacsim_core::limits;
use cacsim_studies::experiment::Loaded;
use cacsim_studies::input::{Extensions, Host, Written, rewrite};
use cacsim_studies::study::blocking::Blocking;

use super::lessons::{self, Lesson, Shipped};
use super::writing::{get, length, remove, spell_out};

const MOST_BYTES: usize = 200_000;
/// Nodes, links and VPs.
const LARGEST: [usize; 3] = [100, 1_000, 1_000];
const MOST_POLICIES: usize = 8;
const MOST_CLASSES: usize = 8;
const MOST_PATHS: u64 = 20;
/// The texts that stay read, with the losses that their oracles have worked out.
const KEPT: usize = 6;

pub struct Lab {
    /// Says which files a page may name.
    pub(crate) home: Written,
    pub(crate) topologies: Vec<(&'static str, &'static str)>,
    /// The user's experiment: its name, its text and what was done to it.
    pub own: Option<(String, OpenedText)>,
    pub lessons: Vec<Lesson>,
    recent: Mutex<VecDeque<(String, Arc<Loaded>)>>,
}

#[derive(Clone)]
pub struct OpenedText {
    pub yaml: String,
    pub remark: Option<String>,
}

pub fn network(loaded: &Loaded) -> Result<&Blocking> {
    let refusal =
        || loaded.written.root().at("study").error("the lab shows calls in a network, and this is a study of one link");
    loaded.study.network().ok_or_else(refusal)
}

pub fn extensions() -> Extensions {
    Extensions { largest: Some(LARGEST), ..Extensions::default() }
}

/// With its topology in place, so that it can be edited, and saved to any folder.
pub fn open(loaded: &Loaded) -> Result<OpenedText> {
    let first = loaded.sweep.as_ref().map(|sweep| loaded.written.case(sweep, 0)).transpose()?;
    let mut experiment = first.as_ref().unwrap_or(&loaded.written).to_json();
    // The figures may be of what was swept.
    ["sweep", "plots"].iter().filter(|_| first.is_some()).for_each(|key| remove(&mut experiment, key));
    spell_out(&mut experiment, &network(loaded)?.scenario.topology)?;
    let remark =
        loaded.sweep.as_ref().map(|sweep| format!("Of the sweep, this is the first case: {}.", sweep.describe(0)));
    Ok(OpenedText { yaml: rewrite(loaded.written.text(), &experiment), remark })
}

impl Lab {
    pub fn new(host: &'static dyn Host, shipped: &Shipped, experiment: Option<&Path>) -> Result<Self> {
        let mut lab = Self {
            home: Written::blank(host),
            topologies: shipped.topologies.clone(),
            own: None,
            lessons: lessons::read(host, shipped),
            recent: Mutex::default(),
        };
        if let Some(path) = experiment {
            lab.home = Written::read(host, path)?;
            let loaded = Loaded::new(&lab.home, &extensions())?;
            // The user named these, wherever they lie.
            loaded.manifest.inputs.iter().for_each(|(name, text)| lab.home.hold(name, text));
            let opened = open(&loaded)?;
            lab.load(&opened.yaml)?;
            lab.own = Some((loaded.name, opened));
        }
        Ok(lab)
    }

    /// A page's text, as a study of a network.
    pub fn load(&self, yaml: &str) -> Result<Arc<Loaded>> {
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        // The files that a text names may have changed.
        let is_fresh = |(text, loaded): &&(String, Arc<Loaded>)| text == yaml && loaded.paths.is_empty();
        if let Some((_, loaded)) = recent().iter().find(is_fresh) {
            return Ok(loaded.clone());
        }
        limits::check("bytes of YAML for the lab", yaml.len(), MOST_BYTES).map_err(Error::input)?;
        let written = self.home.confined(yaml)?;
        check_size(&written)?;
        let loaded = Arc::new(Loaded::new(&written, &extensions())?);
        network(&loaded)?;
        let mut recent = recent();
        recent.push_front((yaml.into(), loaded.clone()));
        recent.truncate(KEPT);
        Ok(loaded)
    }
}

/// What can be refused before any work is done.
fn check_size(written: &Written) -> Result<()> {
    let (experiment, root) = (written.to_json(), written.root());
    root.at("sweep")
        .check(get(&experiment, "sweep").is_none(), "the lab shows one case at a time, and takes no `sweep`")?;
    root.at("link").check(
        get(&experiment, "link").is_none(),
        "the lab shows calls in a network, and this is a study of one link",
    )?;
    let classes =
        get(&experiment, "classes").and_then(|classes| classes.as_object()).map_or(0, |classes| classes.len());
    root.at("classes").blame(limits::check("classes for the lab", classes, MOST_CLASSES))?;
    root.at("policies").blame(limits::check("policies for the lab", length(&experiment, "policies"), MOST_POLICIES))?;
    let policies = get(&experiment, "policies").and_then(|policies| policies.as_array()).into_iter().flatten();
    let count = |paths: &serde_json::Value| paths.as_f64().or_else(|| paths.as_str()?.parse().ok());
    let paths = policies.filter_map(|policy| count(get(policy, "paths")?)).fold(0.0, f64::max);
    root.at("policies").blame(limits::check("paths of a pair for the lab", paths as usize, MOST_PATHS as usize))
}
