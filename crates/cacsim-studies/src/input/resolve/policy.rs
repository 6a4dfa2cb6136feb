//! Policies.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::network::PathRule;
use cacsim_core::routing::Routing;

use super::{Names, oracle, probability, within};
use crate::input::Extensions;
use crate::input::spec::{Admission, PathCount, PolicySpec, Shape};
use crate::input::syntax::Place;
use crate::study::PolicyChoice;

pub const DEFAULT_PATHS: usize = 3;

pub fn choices(
    specs: &mut [PolicySpec],
    place: &Place,
    calls: u64,
    extensions: &Extensions,
) -> Result<Vec<PolicyChoice>> {
    place.check(!specs.is_empty(), "give at least one policy")?;
    place.blame(limits::check("policies", specs.len(), limits::POLICIES))?;
    let mut names = Names::new("policy");
    let choice = |(index, spec): (usize, &mut PolicySpec)| {
        let place = place.item(index);
        let (_, named) =
            oracle(spec.oracle.get_or_insert(Shape::Word("p7".into())), &place.at("oracle"), &extensions.oracles)?;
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
            resize: spec.resize,
            calls: within(spec.calls.unwrap_or(calls), 1..=limits::CALLS, &place.at("calls"))?,
        })
    };
    specs.iter_mut().enumerate().map(choice).collect()
}
