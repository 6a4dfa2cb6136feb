//! Classes, with their holding times and shares.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::traffic::{Class, Holding, Retry};
use cacsim_core::units::{CellSize, Fraction, Seconds};
use indexmap::IndexMap;

use super::source::source;
use super::{Context, Names, positive, probability, within};
use crate::input::spec::{ClassSpec, Distribution, Model, Shape};
use crate::input::syntax::Place;

const CBR_GUARANTEE: f64 = 1e-9;

/// A guarantee or mean holding time that is not given is NaN: each study says which it needs.
pub fn classes(
    specs: &IndexMap<String, ClassSpec>,
    place: &Place,
    cell: CellSize,
    context: &mut Context,
) -> Result<Vec<Class>> {
    place.check(!specs.is_empty(), "give at least one class")?;
    place.blame(limits::check("classes", specs.len(), limits::CLASSES))?;
    place.check(place.node.entries().count() == specs.len(), "a class is given twice")?;
    let mut names = Names::new("class");
    let class = |(name, spec): (&String, &ClassSpec)| {
        let place = place.at(name);
        place.blame(names.add(name))?;
        place.check(name != "all", "`all` stands for the total over classes; choose another name")?;
        let declared = source(&spec.source, &place.at("source"), cell, context)?;
        let actual = spec.actual.as_ref().map(|actual| source(actual, &place.at("actual"), cell, context));
        let guarantee = spec.guarantee.map(|Fraction(ratio)| probability(ratio, &place.at("guarantee"))).transpose()?;
        let worth = spec.worth.unwrap_or(1.0);
        place.at("worth").check((1e-9..=1e9).contains(&worth), "must be a positive number, from 1e-9 to 1e9")?;
        let max_delay = spec.max_delay.map(|delay| delay.0);
        place.at("max_delay").check(
            max_delay.is_none_or(|delay| delay > 0.0 && delay <= limits::MAX_DELAY),
            format!("must be above 0, and at most {} s", limits::MAX_DELAY),
        )?;
        let population = |callers| Ok(within(callers, 1..=limits::POPULATION.into(), &place.at("population"))? as u32);
        Ok(Class {
            name: name.clone(),
            actual: actual.transpose()?.unwrap_or_else(|| declared.clone()),
            guarantee: guarantee.unwrap_or(if spec.source.model == Model::Cbr { CBR_GUARANTEE } else { f64::NAN }),
            source: declared,
            holding: holding(spec, &place.at("holding"))?,
            bidirectional: spec.bidirectional.unwrap_or(false),
            worth,
            max_delay,
            priority: spec.priority.unwrap_or(0),
            retry: retry(spec, &place.at("retry"))?,
            population: spec.population.map(population).transpose()?,
        })
    };
    specs.iter().map(class).collect()
}

pub fn need_guarantees(classes: &[Class], place: &Place) -> Result<()> {
    let message = "`guarantee` is missing: give the highest cell loss ratio that a call may suffer, like 1e-6";
    classes.iter().try_for_each(|class| place.at(&class.name).check(!class.guarantee.is_nan(), message))
}

/// A chance of 0 is none, so that a sweep can start there.
fn retry(class: &ClassSpec, place: &Place) -> Result<Option<Retry>> {
    let Some(spec) = &class.retry else { return Ok(None) };
    let probability = within(spec.probability.0, 0.0..=1.0, &place.at("probability"))?;
    let after = positive(spec.after.0, &place.at("after"))?;
    Ok((probability > 0.0).then_some(Retry { probability, after }))
}

fn holding(class: &ClassSpec, place: &Place) -> Result<Holding> {
    let spec = match &class.holding {
        Some(Shape::Map(spec)) => spec,
        Some(Shape::Word(Seconds(mean))) => return Ok(Holding::Exponential { mean: positive(*mean, place)? }),
        _ => return Ok(Holding::Exponential { mean: f64::NAN }),
    };
    let mean = positive(spec.mean.0, &place.at("mean"))?;
    let (holding, unused): (_, &[&str]) = match spec.distribution {
        Distribution::Exponential => (Holding::Exponential { mean }, &["cv", "shape"]),
        Distribution::Deterministic => (Holding::Deterministic { mean }, &["cv", "shape"]),
        Distribution::Lognormal => (
            Holding::Lognormal { mean, cv: within(place.need("cv", spec.cv)?, 0.0..=100.0, &place.at("cv"))? },
            &["shape"],
        ),
        Distribution::Pareto => {
            let shape = place.need("shape", spec.shape)?;
            place.at("shape").check(shape > 1.0, "must be above 1, or the mean is infinite")?;
            (Holding::Pareto { mean, shape }, &["cv"])
        }
    };
    place.forbid(unused, "in this distribution").map(|()| holding)
}

/// Classes without a share divide what the others leave.
pub fn shares(specs: &IndexMap<String, ClassSpec>, place: &Place, warnings: &mut Vec<String>) -> Result<Vec<f64>> {
    let given: Vec<Option<f64>> = specs.values().map(|spec| spec.share.map(|share| share.0)).collect();
    for (name, share) in specs.keys().zip(&given) {
        within(share.unwrap_or(0.0), 0.0..=1e6, &place.at(name).at("share"))?;
    }
    let (sum, open) = (given.iter().flatten().sum::<f64>(), given.iter().filter(|share| share.is_none()).count());
    if open > 0 {
        place.check(sum < 1.0 - 1e-9, "the shares given leave nothing for the classes without one")?;
        return Ok(given.iter().map(|share| share.unwrap_or((1.0 - sum) / open as f64)).collect());
    }
    place.check(sum > 1e-100, "every share is 0")?;
    if (sum - 1.0).abs() > 0.011 {
        warnings.push(format!(
            "the classes' shares sum to {}, and are scaled to sum to 1",
            cacsim_core::units::show::brief(sum)
        ));
    }
    Ok(given.iter().flatten().map(|share| share / sum).collect())
}
