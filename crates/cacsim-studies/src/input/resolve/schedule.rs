//! What changes with time: the load's profile, failures, and how long a replication lasts.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::network::Topology;
use cacsim_core::sim::{Failure, Scenario};
use cacsim_core::traffic::Profile;
use cacsim_core::units::show::{brief, exact, rounded};

use super::call_clock::CallClock;
use super::positive;
use super::{Names, within};
use crate::input::spec::{FailureSpec, NetworkStudySpec, Word};
use crate::input::syntax::Place;
use crate::input::syntax::times::GivenTime;

/// Failures and repairs in one replication. Each looks at every call in progress.
const MOST_FAILURES: f64 = 1e8;

pub fn profile(spec: &NetworkStudySpec, place: &Place) -> Result<Option<Profile>> {
    let Some(points) = &spec.profile else { return Ok(None) };
    for (index, point) in points.iter().enumerate() {
        within(point.factor, 0.0..=1e3, &place.item(index).at("factor"))?;
        place
            .item(index)
            .check(index == 0 || points[index - 1].time.0 <= point.time.0, "the points must be in order of time")?;
    }
    let profile = Profile(points.iter().map(|point| (point.time.0, point.factor)).collect());
    place.check(profile.highest() > 1e-9, "a profile needs a point with a factor above 0").map(|()| Some(profile))
}

pub fn failures(
    specs: &[FailureSpec],
    place: &Place,
    topology: &Topology,
    clock: Option<CallClock>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Failure>> {
    let names = Names::of("link", topology.links.iter().map(|link| &link.name));
    let backwards = |name: &str| {
        topology
            .links
            .iter()
            .position(|link| name == format!("{}-{}", topology.nodes[link.to].name, topology.nodes[link.from].name))
    };
    let mut failures = Vec::new();
    for (index, spec) in specs.iter().enumerate() {
        let place = place.item(index);
        let link = spec
            .link
            .as_ref()
            .map(|name| place.at("link").blame(names.find(name).or_else(|why| backwards(name).ok_or(why))))
            .transpose()?;
        if let Some(Word(at)) = &spec.at {
            let mut remarks = Vec::new();
            let at = place.at("at").blame(match (GivenTime::parse(at, None), clock) {
                (Ok(GivenTime::Date { .. }), None) => {
                    Err("a date needs listed `calls`; give a time like 10 min".into())
                }
                (at, Some(clock)) => at.and_then(|at| clock.place(at, &mut remarks)),
                (at, None) => at.map(GivenTime::seconds),
            })?;
            remarks.retain(|remark| !warnings.contains(remark));
            warnings.append(&mut remarks);
            place.forbid(&["mtbf", "mttr"], "in a failure with a time `at`")?;
            let lasts = positive(spec.lasts.map_or(f64::INFINITY, |lasts| lasts.0), &place.at("lasts"))?;
            failures.push(Failure::Scheduled { link: place.need("link", link)?, at, lasts });
        } else {
            place.check(
                spec.mtbf.is_some() && spec.lasts.is_none(),
                "give `at` and `lasts` for a scheduled failure, or `mtbf` and `mttr` for random ones",
            )?;
            let [mtbf, mttr] = [("mtbf", spec.mtbf), ("mttr", spec.mttr)]
                .map(|(key, time)| positive(place.need(key, time)?.0, &place.at(key)));
            let (mtbf, mttr) = (mtbf?, mttr?);
            failures.extend(link.map_or(0..topology.links.len(), |link| link..link + 1).map(|link| Failure::Random {
                link,
                mtbf,
                mttr,
            }));
        }
        place.blame(limits::check("failures", failures.len(), 2 * limits::LINKS))?;
    }
    Ok(failures)
}

/// Long enough for all that is scheduled, if anything is.
pub fn natural_duration(scenario: &Scenario) -> Option<f64> {
    let holding = scenario.classes.iter().map(|class| class.holding.mean()).fold(0.0, f64::max);
    if let Some(calls) = &scenario.listed {
        let (first, last) = (calls.first()?.time, calls.last()?.time);
        return Some(last - scenario.start() + if last > first { 0.01 * (last - first) } else { holding });
    }
    let aftermath = |failure: &Failure| match *failure {
        Failure::Scheduled { at, lasts, .. } => {
            Some(at + if lasts.is_finite() { lasts } else { 0.0 } + at.max(5.0 * holding))
        }
        Failure::Random { .. } => None,
    };
    let profile_end = scenario.profile.iter().flat_map(|profile| profile.0.last()).map(|&(time, _)| time.max(holding));
    scenario.failures.iter().filter_map(aftermath).chain(profile_end).reduce(f64::max)
}

/// Refuses a replication that would never end.
pub fn check_length(scenario: &Scenario, load: f64, calls: u64) -> Result<(), String> {
    let highest = scenario.highest_factor();
    if let Some((most, demand)) = scenario.most_load().filter(|&(most, _)| load > most * (1.0 + 1e-9)) {
        let ((from, to), class, nodes) =
            (scenario.demands.ends(demand), scenario.class_of(demand), &scenario.topology.nodes);
        return Err(format!(
            "the `population` of {} `{}` callers from {} to {} cannot offer {} Erlang, since a caller offers at most {}; \
             raise it, or keep the load within {} Erlang",
            class.population.unwrap_or(0),
            class.name,
            nodes[from].name,
            nodes[to].name,
            brief(load * highest * scenario.demands.list[demand].share),
            limits::CALLER_ACTIVITY,
            exact(rounded(most, 9)),
        ));
    }
    if load * highest > limits::ERLANGS {
        return Err(format!("the offered load is past the limit of {} Erlang", limits::ERLANGS));
    }
    let rate = scenario.arrival_rate(load);
    let seconds = scenario.warmup_seconds(load) + scenario.duration.unwrap_or(calls as f64 / rate);
    let failure_rate =
        |failure: &Failure| if let Failure::Random { mtbf, mttr, .. } = failure { 2.0 / (mtbf + mttr) } else { 0.0 };
    if scenario.listed.is_none() && seconds * rate * highest > 2.0 * limits::CALLS as f64 {
        Err(format!(
            "a replication with its warm-up is past the limit of {} calls; shorten `run.warmup` or `run.duration`",
            limits::CALLS
        ))
    } else if seconds * scenario.failures.iter().map(failure_rate).sum::<f64>() > MOST_FAILURES {
        Err(format!("a replication is past the limit of {MOST_FAILURES} failures and repairs; lengthen `mtbf`"))
    } else {
        Ok(())
    }
}
