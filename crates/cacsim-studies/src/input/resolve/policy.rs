//! Policies.

use cacsim_core::admission::{ClassRules, Reserve};
use cacsim_core::error::Result;
use cacsim_core::ids::ClassId;
use cacsim_core::limits;
use cacsim_core::network::PathRule;
use cacsim_core::routing::Routing;
use cacsim_core::sim::Scenario;
use indexmap::IndexMap;

use super::{Names, oracle, probability, within};
use crate::input::Extensions;
use crate::input::spec::{Admission, PathCount, PolicySpec, RateOrShare, Shape};
use crate::input::syntax::Place;
use crate::study::PolicyChoice;

pub const DEFAULT_PATHS: usize = 3;

pub fn choices(
    specs: &mut [PolicySpec],
    place: &Place,
    scenario: &Scenario,
    calls: u64,
    extensions: &Extensions,
) -> Result<Vec<PolicyChoice>> {
    place.check(!specs.is_empty(), "give at least one policy")?;
    place.blame(limits::check("policies", specs.len(), limits::POLICIES))?;
    let mut names = Names::new("policy");
    let choice = |(index, spec): (usize, &mut PolicySpec)| {
        let place = place.item(index);
        let (mut oracle_choice, named) =
            oracle(spec.oracle.get_or_insert(Shape::Word("p7".into())), &place.at("oracle"), &extensions.oracles)?;
        oracle_choice.options.shift_remove("label");
        let name = spec.name.get_or_insert(named.label).clone();
        place.at("name").blame(names.add(&name))?;
        let per_link = *spec.admission.get_or_insert(Admission::EndToEnd) == Admission::PerLink;
        if !per_link {
            place.forbid(&["link_target"], "without `admission: per-link`")?;
        }
        let max_hops =
            within(spec.max_hops.unwrap_or(limits::NODES as u64), 1..=limits::NODES as u64, &place.at("max_hops"))?
                as usize;
        Ok(PolicyChoice {
            name,
            oracle: named.oracle,
            oracle_choice,
            routing: place
                .at("routing")
                .blame(Routing::named(spec.routing.get_or_insert("myopic".into()), &extensions.routings))?,
            paths: PathRule {
                count: spec.paths.get_or_insert(PathCount(Some(DEFAULT_PATHS))).0,
                max_hops,
                order: spec.order.unwrap_or_default(),
            },
            recomputes_paths: spec.recompute_paths == Some(true),
            per_link,
            link_target: spec.link_target.map(|target| probability(target.0, &place.at("link_target"))).transpose()?,
            over: *spec.over.get_or_insert_default(),
            reservation: within(
                *spec.reservation.get_or_insert(0),
                0..=limits::CALLS_ON_LINK.into(),
                &place.at("reservation"),
            )? as u32,
            class_rules: class_rules(spec, &place, scenario)?,
            preempts: spec.preempt == Some(true),
            resize: spec.resize,
            calls: within(spec.calls.unwrap_or(calls), 1..=limits::CALLS, &place.at("calls"))?,
            most_states: if extensions.largest.is_some() { limits::LAB_STATES } else { limits::OPTIMAL_STATES },
        })
    };
    specs.iter_mut().enumerate().map(choice).collect()
}

/// A reserve of 0 is none, so that a sweep can start there.
fn class_rules(spec: &PolicySpec, place: &Place, scenario: &Scenario) -> Result<ClassRules> {
    let mut rules = ClassRules::default();
    if let Some(limits) = &spec.class_limit {
        let limit =
            |&most: &u64, place: &Place| Ok(Some(within(most, 0..=limits::CALLS_ON_LINK.into(), place)? as u32));
        rules.limits = by_class(limits, &place.at("class_limit"), scenario, limit)?;
    }
    match &spec.class_reservation {
        Some(Shape::Map(reserves)) => {
            let reserve = |given: &RateOrShare, _: &Place| {
                let reserve = match *given {
                    RateOrShare::Rate(rate) => Reserve::Rate(rate.cells_per_second(scenario.cell)),
                    RateOrShare::Share(share) => Reserve::Share(share.0),
                };
                Ok(Some(reserve).filter(|reserve| reserve.of(1.0) > 0.0))
            };
            rules.reserves = by_class(reserves, &place.at("class_reservation"), scenario, reserve)?;
        }
        Some(_) => {
            let has_calls = |&class: &ClassId| scenario.demands.list.iter().any(|demand| demand.class == class);
            rules.equalised = ClassId::all(scenario.classes.len()).filter(has_calls).collect();
        }
        None => {}
    }
    Ok(rules)
}

fn by_class<T, V: Clone>(
    given: &IndexMap<String, T>,
    place: &Place,
    scenario: &Scenario,
    read: impl Fn(&T, &Place) -> Result<Option<V>>,
) -> Result<Vec<Option<V>>> {
    let names = Names::of("class", scenario.classes.iter().map(|class| &class.name));
    let (mut values, mut is_given) = (vec![None; scenario.classes.len()], vec![false; scenario.classes.len()]);
    place.check(place.node.entries().count() == given.len(), "a class is given twice")?;
    for (name, value) in given {
        let place = place.at(name);
        let class = place.blame(names.find(name))?;
        place.check(!std::mem::replace(&mut is_given[class], true), "this class is given twice")?;
        values[class] = read(value, &place)?;
    }
    Ok(values)
}
