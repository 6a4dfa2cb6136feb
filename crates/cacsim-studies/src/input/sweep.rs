//! The key `sweep`: values for any keys of an experiment, each combination of which is a case.

use std::fmt::Display;
use std::path::Path;

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::units::show::{exact, rounded};
use cacsim_core::units::{BufferSize, CellSize, Fraction, Rate, Seconds};
use serde::de::DeserializeOwned;

use super::ranges::{Amount, values};
use super::syntax::{Place, Setting, TreeNode, Value, flow};

pub struct Sweep {
    pub keys: Vec<SweptKey>,
}

pub struct SweptKey {
    pub path: String,
    /// `None` if its values are texts.
    pub unit: Option<Unit>,
    settings: Vec<Setting>,
    pub texts: Vec<String>,
    /// In b/s, cells or seconds. Empty for texts.
    pub numbers: Vec<f64>,
    /// Whether it changes in step with the key before it.
    pub follows: bool,
    cell: CellSize,
}

/// The unit for people, and how many b/s, cells or seconds it holds.
pub type Unit = (&'static str, f64);

impl Sweep {
    /// `None` if the experiment sweeps nothing.
    pub fn read(root: &Place) -> Result<Option<Self>> {
        let place = root.at("sweep");
        let entries =
            match root.node.get("sweep").map(|node| &node.value) {
                None | Some(Value::Null(_)) => return Ok(None),
                Some(Value::Map(entries)) => entries,
                _ => return Err(place.error(
                    "expected key paths with their values, like `topology.override.buffer: [100 cells, 1000 cells]`",
                )),
            };
        let cell = root.node.get("cell").and_then(|cell| cell.text()?.parse().ok()).unwrap_or_default();
        let mut keys: Vec<SweptKey> = Vec::new();
        for (key, values) in entries.iter().filter(|(_, values)| !matches!(values.value, Value::Null(_))) {
            let place = place.at(key.word());
            match &values.value {
                _ if !key.word().eq_ignore_ascii_case("together") => keys.push(SweptKey::read(key, &place, cell)?),
                Value::Map(tied) => keys.extend(SweptKey::together(tied, &place, cell)?),
                _ => return Err(place.error("expected key paths, each with as many values as the others")),
            }
            let is_twice = |(index, key): (usize, &SweptKey)| keys[..index].iter().any(|other| other.path == key.path);
            place.check(!keys.iter().enumerate().any(is_twice), "a key path is swept twice")?;
        }
        let sweep = Self { keys };
        place.blame(limits::check("cases in a sweep", sweep.cases(), limits::SWEEP_POINTS))?;
        Ok((!sweep.keys.is_empty()).then_some(sweep))
    }

    pub fn cases(&self) -> usize {
        self.keys.iter().filter(|key| !key.follows).fold(1, |product, key| product.saturating_mul(key.texts.len()))
    }

    /// How many cases lie between two that differ only in a key's next value. The last key changes fastest.
    pub fn stride(&self, key: usize) -> usize {
        self.keys[key + 1..].iter().filter(|key| !key.follows).map(|key| key.texts.len()).product()
    }

    /// Each key with the place of its value in a case.
    pub fn choices(&self, case: usize) -> impl Iterator<Item = (&SweptKey, usize)> {
        self.keys.iter().enumerate().map(move |(index, key)| (key, case / self.stride(index) % key.texts.len()))
    }

    /// Shorter paths first, so that a swept `topology` does not undo a swept key within it.
    pub(super) fn settings(&self, case: usize) -> Vec<Setting> {
        let mut settings: Vec<Setting> = self.choices(case).map(|(key, value)| key.settings[value].clone()).collect();
        settings.sort_by_key(|setting| setting.steps.len());
        settings
    }

    /// What `--set` takes to make an experiment of one case alone.
    pub fn assignments(&self, case: usize) -> Vec<String> {
        let mut choices: Vec<_> = self.choices(case).collect();
        choices.sort_by_key(|(key, _)| key.settings[0].steps.len());
        choices
            .into_iter()
            .map(|(key, value)| format!("{}={}", key.path, flow(&key.settings[value].value.to_json())))
            .collect()
    }

    pub fn describe(&self, case: usize) -> String {
        self.choices(case)
            .map(|(key, value)| format!("{} {}", key.name(), key.show(value)))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl SweptKey {
    fn read(key: &TreeNode, place: &Place, cell: CellSize) -> Result<Self> {
        let nodes = match &place.node.value {
            Value::List(items) => items.clone(),
            Value::Map(_) => {
                let text = |text| TreeNode { value: Value::Text(text), origin: place.node.origin.clone() };
                range(place)?.into_iter().map(text).collect()
            }
            _ => return Err(place.error("expected a list of values, or a range like {from: 1, to: 9, step: 2}")),
        };
        place.check(!nodes.is_empty(), "the list is empty")?;
        let settings: Vec<Setting> =
            nodes.iter().map(|node| Setting::new(key.word(), |_| key.origin.clone(), node.clone())).collect();
        if settings[0].steps.is_empty() || settings[0].is_at(0, &["name", "title", "study", "sweep", "plots"]) {
            return Err(key.origin.error("this key belongs to the whole experiment, and cannot be swept"));
        }
        let texts: Vec<String> =
            nodes.iter().map(|node| node.text().map_or_else(|| flow(&node.to_json()), String::from)).collect();
        let is_name = settings[0].is_at(0, &["cell"])
            || settings[0].is_at(settings[0].steps.len() - 1, &["name", "label", "sheet"]);
        let quantities: Option<Vec<(f64, Unit)>> =
            texts.iter().map(|text| quantity(text, cell).filter(|_| !is_name)).collect();
        let kind = |unit: Unit| if unit.1 > 1.0 { "rate" } else { unit.0 };
        let quantities =
            quantities.filter(|all| all.iter().all(|other| kind(other.1) == kind(all[0].1))).unwrap_or_default();
        let (unit, numbers) =
            (quantities.first().map(|first| first.1), quantities.iter().map(|quantity| quantity.0).collect());
        Ok(Self { path: key.word().into(), unit, settings, texts, numbers, follows: false, cell })
    }

    fn together(entries: &[(TreeNode, TreeNode)], place: &Place, cell: CellSize) -> Result<Vec<Self>> {
        let mut keys: Vec<Self> = Vec::new();
        for (path, _) in entries.iter().filter(|(_, values)| !matches!(values.value, Value::Null(_))) {
            let place = place.at(path.word());
            let key = Self::read(path, &place, cell)?;
            let (own, first) = (key.texts.len(), keys.first().unwrap_or(&key).texts.len());
            place.check(
                own == first,
                format!("this key has {own} values, and the first under `together` has {first}"),
            )?;
            keys.push(Self { follows: !keys.is_empty(), ..key });
        }
        Ok(keys)
    }

    /// Whether it sets something of a policy, or all the policies.
    pub fn is_of_policy(&self) -> bool {
        self.settings[0].is_at(0, &["policies"])
    }

    /// A key that was given its values in place.
    pub(super) fn in_place(steps: &[&str], texts: Vec<String>, place: &Place) -> Self {
        let node =
            |text: &str, place: &Place| TreeNode { value: Value::Text(text.into()), origin: place.node.origin.clone() };
        let setting = |(index, text): (usize, &String)| Setting {
            steps: steps.iter().map(|step| node(step, place)).collect(),
            value: node(text, &place.item(index)),
        };
        let settings = texts.iter().enumerate().map(setting).collect();
        Self {
            path: steps.join("."),
            unit: None,
            settings,
            texts,
            numbers: Vec::new(),
            follows: false,
            cell: CellSize::default(),
        }
    }

    /// Like `guarantee of video`.
    pub fn name(&self) -> String {
        let steps: Vec<&str> =
            self.settings[0].steps.iter().map(TreeNode::word).filter(|&step| step != "file").collect();
        let list =
            steps.iter().position(|step| ["classes", "policies", "links", "virtual_paths", "nodes"].contains(step));
        let owner = list.filter(|list| list + 2 < steps.len()).map_or(String::new(), |list| {
            let kinds = [("links", "link "), ("policies", "policy "), ("virtual_paths", "VP "), ("nodes", "node ")];
            let kind = kinds.iter().find(|kind| kind.0 == steps[list] && steps[list + 1].parse::<usize>().is_ok());
            format!(" of {}{}", kind.map_or("", |kind| kind.1), steps[list + 1])
        });
        steps.last().unwrap_or(&"file").replace('_', " ").replace("vp", "VP") + &owner
    }

    /// One of its values, for people.
    pub fn show(&self, value: usize) -> String {
        match self.unit {
            Some(("circuits", size)) if self.numbers[value] == size => "1 circuit".into(),
            Some((unit, size)) => format!("{} {unit}", exact(rounded(self.numbers[value] / size, 6))).trim_end().into(),
            None if self.texts[value].contains([' ', '{']) => self.texts[value].clone(),
            None => Path::new(&self.texts[value]).file_stem().unwrap_or_default().to_string_lossy().into(),
        }
    }

    /// A value as its column holds it, from how it is written.
    pub fn number(&self, text: &str) -> Option<f64> {
        quantity(text, self.cell).map(|quantity| quantity.0)
    }
}

fn quantity(text: &str, cell: CellSize) -> Option<(f64, Unit)> {
    let (number, unit) = if let Ok(Fraction(number)) = text.replace('_', "").parse() {
        (number, ("", 1.0))
    } else if let Ok(rate) = text.parse::<Rate>() {
        (
            rate.cells_per_second(cell) * cell.bits,
            if let Rate::InCircuits(_) = rate { ("circuits", 64e3) } else { ("Mb/s", 1e6) },
        )
    } else if let Ok(Seconds(seconds)) = text.parse() {
        (seconds, ("s", 1.0))
    } else {
        (text.parse::<BufferSize>().ok()?.cells(0.0, cell), ("cells", 1.0))
    };
    Some((if number.fract() == 0.0 { number } else { rounded(number, 12) }, unit))
}

/// The values of a range, as they would be written. Its start tells their kind.
fn range(place: &Place) -> Result<Vec<String>> {
    fn of<T: Amount + DeserializeOwned, S: Display>(place: &Place, write: fn(T) -> S) -> Result<Vec<String>> {
        Ok(values(&place.read()?, place)?.into_iter().map(|value| write(value).to_string()).collect())
    }
    let from = place.node.get("from").map_or("0", TreeNode::word);
    match from {
        _ if from.parse::<Rate>().is_ok() => of::<Rate, _>(place, |rate| rate),
        _ if from.parse::<Seconds>().is_ok() => of::<Seconds, _>(place, |time| time),
        _ if from.parse::<BufferSize>().is_ok() => of::<BufferSize, _>(place, |size| size),
        _ => of(place, |Fraction(number)| exact(number)),
    }
}
