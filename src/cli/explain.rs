//! `cacsim explain`.

use cacsim_core::error::{Error, Result};
use cacsim_core::units::show::{counted, exact, some_of};
use cacsim_studies::input::Names;
use cacsim_studies::report::{DecisionText, Explanation};
use cacsim_studies::study::blocking::Blocking;
use cacsim_studies::study::decision_record::{CallFilter, records};
use serde_json::json;

use super::args::Explain;
use super::console;

pub fn explain(arguments: &Explain) -> Result<()> {
    let loaded = arguments.source.load()?;
    console::warn(&loaded.warnings);
    let case = arguments.case as usize - 1;
    if case >= loaded.sizes.len() {
        return Err(Error::input(format!("the experiment has only {}", counted(loaded.sizes.len(), "case"))));
    }
    let study = if case == 0 { loaded.study } else { loaded.case(case)? };
    let Some(study) = study.network().filter(|_| loaded.kind.name == "blocking") else {
        return Err(Error::input("only a `blocking` study has calls to explain"));
    };
    let policy = &study.policies
        [find("policy", study.policies.iter().map(|policy| &policy.name), &arguments.policy)?.unwrap_or(0)];
    let load = load(study, arguments.load)?;
    let text = DecisionText { scenario: &study.scenario, policy };
    let records = records(&study.first_replication(policy, load), &filter(study, arguments)?);
    let calls: Vec<Explanation> = records.iter().map(|record| Explanation { words: &text, record }).collect();
    if let Some(number) = arguments.call.iter().find(|&&number| calls.iter().all(|told| told.record.number != number)) {
        return Err(Error::input(format!("the first replication has no call {number} of the kind asked for")));
    }
    if arguments.json {
        return console::print(format_args!(
            "{:#}\n",
            json!({"policy": policy.name, "load": load, "seed": study.run.seed, "calls": Vec::from_iter(calls.iter().map(Explanation::json))})
        ));
    }
    let shows_losses = calls.iter().any(Explanation::shows_losses);
    let key = if shows_losses { " F is a hop's loss now, and F′ with the new call." } else { "" };
    console::print(format_args!("Policy {} at {} Erlang.{key}\n", policy.name, exact(load)))?;
    if calls.is_empty() {
        let none = if arguments.all { "came" } else { "was blocked" };
        let remedy = if arguments.all { "" } else { " --all shows admitted calls too." };
        console::print(format_args!("\nNo such call {none} in the first replication.{remedy}\n"))?;
    }
    calls.iter().try_for_each(|call| console::print(format_args!("\n{}", call.text())))
}

fn find<'a>(
    kind: &'static str,
    names: impl IntoIterator<Item = &'a String>,
    name: &Option<String>,
) -> Result<Option<usize>> {
    name.as_ref().map(|name| Names::of(kind, names).find(name).map_err(Error::input)).transpose()
}

fn load(study: &Blocking, wanted: Option<f64>) -> Result<f64> {
    let Some(wanted) = wanted else { return Ok(study.highest_load()) };
    study.loads.iter().copied().find(|load| (load - wanted).abs() <= 1e-9 * load).ok_or_else(|| {
        let loads: Vec<String> = study.loads.iter().copied().map(exact).collect();
        Error::input(format!("the experiment's loads are {}; for another, use --set loads={wanted}", some_of(&loads)))
    })
}

fn filter(study: &Blocking, arguments: &Explain) -> Result<CallFilter> {
    let node = |name| find("node", study.scenario.topology.nodes.iter().map(|node| &node.name), name);
    let is_by_number = !arguments.call.is_empty();
    Ok(CallFilter {
        numbers: arguments.call.clone(),
        from: node(&arguments.from)?,
        to: node(&arguments.to)?,
        class: find("class", study.scenario.classes.iter().map(|class| &class.name), &arguments.class)?,
        blocked_only: !arguments.all && !is_by_number,
        count: if is_by_number { arguments.call.len() } else { arguments.count as usize },
    })
}
