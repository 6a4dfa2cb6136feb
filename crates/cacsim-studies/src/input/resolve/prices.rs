//! What each link may gain in a plan, and at what price.

use cacsim_core::error::{Result, unknown};
use cacsim_core::network::{Link, Module};
use cacsim_core::sim::Scenario;

use super::topology::modules;
use crate::input::spec::{NetworkStudySpec, Shape};
use crate::input::syntax::Place;
use crate::study::dimension::{Catalogue, LinkOffer};

pub fn catalogue(
    spec: &NetworkStudySpec,
    root: &Place,
    scenario: &Scenario,
    unlaid: &[(usize, f64)],
    step: f64,
) -> Result<Catalogue> {
    let (topology, cell, place) = (&scenario.topology, scenario.cell, root.at("modules"));
    let listed = match &spec.modules {
        None => None,
        Some(Shape::Word(word)) => {
            place.check(word.eq_ignore_ascii_case("topology"), unknown("source of modules", word, ["topology"]))?;
            let has_any = topology.links.iter().any(|link| !link.modules.is_empty());
            place.check(has_any, "no link of the topology has `modules`").map(|()| Some(Vec::new()))?
        }
        Some(Shape::List(list)) => {
            place.check(!list.is_empty(), "give at least one module")?;
            let module = |given: &Shape<_, _, Module>| match *given {
                Shape::Word(capacity) => Module { capacity, cost: None, per_km: None },
                Shape::Map(module) => module,
                Shape::List(never) => match never {},
            };
            Some(modules(&Vec::from_iter(list.iter().map(module)), &place, cell)?)
        }
        Some(Shape::Map(never)) => match *never {},
    };
    let first_candidate = topology.links.len() - spec.candidates.as_ref().map_or(0, Vec::len);
    let of_link = |index: usize| {
        let own = &topology.links[index].modules;
        let has_own = index >= first_candidate && !own.is_empty() || listed.as_ref().is_some_and(Vec::is_empty);
        if has_own { Some(own) } else { listed.as_ref() }
    };
    let has_price = |module: &Module| module.cost.is_some() || module.per_km.is_some();
    let all = || (0..topology.links.len()).filter_map(of_link).flatten();
    let is_priced = all().any(has_price) || topology.links[first_candidate..].iter().any(|link| link.cost.is_some());
    if is_priced {
        let is_complete = listed.is_some() && all().all(has_price);
        place.check(
            is_complete,
            "in a plan with prices, every module needs one, like {capacity: 622 Mb/s, cost: 3000}",
        )?;
        root.forbid(&["shrink"], "with prices, which do not tell what less capacity would save")?;
    }
    let offer = |(index, link): (usize, &Link)| {
        let priced = |module: &Module| {
            let (capacity, per_km) = (module.capacity.cells_per_second(cell), module.per_km.unwrap_or(0.0));
            let lacking =
                || place.error(format!("`per_km` needs the length of every link, and `{}` has none", link.name));
            let km = topology.length_km(link).or((per_km == 0.0).then_some(0.0)).ok_or_else(lacking)?;
            Ok((capacity, if is_priced { module.cost.unwrap_or(0.0) + per_km * km } else { capacity }))
        };
        let modules =
            of_link(index).map_or(Ok(vec![(step, step)]), |own| own.iter().map(priced).collect::<Result<Vec<_>>>())?;
        let first = unlaid.iter().find(|unlaid| unlaid.0 == index).map(|unlaid| unlaid.1);
        if index >= first_candidate {
            let has_any = !modules.is_empty() || first != Some(0.0);
            root.at("candidates").item(index - first_candidate).check(has_any, "give it a `capacity` or `modules`")?;
        }
        Ok(LinkOffer {
            modules,
            laying: first.map(|first| (first, if is_priced { link.cost.unwrap_or(0.0) } else { first })),
        })
    };
    let links = topology.links.iter().enumerate().map(offer).collect::<Result<_>>()?;
    let unit = all().map(|module| module.capacity).next();
    Ok(Catalogue { links, is_priced, has_modules: listed.is_some(), unit })
}
