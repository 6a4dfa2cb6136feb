//! A plan's targets, capacities and prices, in words.

use cacsim_core::ids::DemandId;
use cacsim_core::sim::Scenario;
use cacsim_core::units::show::{RateUnit, brief, listed};

use crate::report::findings::GoalCheck;
use crate::report::labels;
use crate::report::notation::share;
use crate::study::dimension::{Dimension, HeldGoal, Purchase, Target};

pub fn target(study: &Dimension) -> String {
    study.target.as_ref().map_or(String::new(), |target| of_target(study, target))
}

fn of_target(study: &Dimension, target: &Target) -> String {
    let classes = &study.base.scenario.classes;
    let pairs = if study.each_pair { " for every pair" } else { "" };
    match target {
        Target::All(all) => share(*all) + if study.each_class { " in every class" } else { "" } + pairs,
        Target::ByClass(each) => {
            listed(&Vec::from_iter(
                each.iter().zip(classes).map(|(&target, class)| format!("{} for {}", share(target), class.name)),
            )) + pairs
        }
    }
}

pub fn pair(scenario: &Scenario, demand: DemandId) -> String {
    <[usize; 2]>::from(scenario.demands.ends(demand))
        .map(|node| scenario.topology.nodes[node].name.as_str())
        .join(" → ")
}

pub fn check(study: &Dimension, held: &HeldGoal) -> GoalCheck {
    let (period, are_several) = (&study.periods[held.period], study.periods.len() > 1);
    let (scenario, class) = (&period.scenario, held.goal.class.map(|class| &period.scenario.classes[class].name));
    let parts = [
        class.filter(|_| scenario.classes.len() > 1).map(|class| format!(" of {class}")),
        held.goal.is_of_one_pair.then(|| format!(" on {}", pair(scenario, held.goal.members[0].0))),
        held.down
            .map(|link| format!(" with {} down", labels::of_link(&scenario.topology, &scenario.topology.links[link]))),
        are_several.then(|| format!(" in the period {}", period.name)),
    ];
    let when = if are_several { "in every period".into() } else { format!("at {} Erlang", brief(period.load)) };
    let aim = match study.survive.as_ref().filter(|_| held.down.is_some()) {
        Some(survive) if held.is_of_rest => {
            format!(
                "blocking of {} {when} with any one link down, among the calls that still have a path",
                of_target(study, survive)
            )
        }
        Some(survive) => format!("blocking of {} {when} with any one link down", of_target(study, survive)),
        None => format!("blocking of {} {when}", target(study)),
    };
    GoalCheck {
        aim,
        calls: parts.into_iter().flatten().collect(),
        class: class.cloned().unwrap_or_else(|| "all".into()),
        load: period.load,
        blocking: held.blocking,
        target: held.goal.target,
    }
}

/// That in which the largest link's capacity was written.
pub fn unit(study: &Dimension) -> RateUnit {
    RateUnit::suiting(study.largest_capacity(), study.base.scenario.cell)
}

pub fn amount(study: &Dimension, bps: f64) -> String {
    unit(study).show(bps / study.base.scenario.cell.bits)
}

/// Like `2 × 622 Mb/s + 1 × 155 Mb/s`. Empty where capacity comes in steps.
pub fn modules(study: &Dimension, purchase: &Purchase) -> String {
    let each = purchase.modules.iter().filter(|_| study.catalogue.has_modules);
    let module = |&(capacity, count): &(f64, i64)| {
        format!("{count} × {}", unit(study).resized(capacity, study.base.scenario.cell).show(capacity))
    };
    Vec::from_iter(each.map(module)).join(" + ")
}

/// Like `12,345` or `12.50`.
pub fn price(cost: f64) -> String {
    let cents = (100.0 * cost).round();
    let has_cents = cents % 100.0 != 0.0 && cost < 1e4;
    let digits = format!("{:.0}", if has_cents { (cents / 100.0).floor() } else { cost });
    let group = |(place, digit): (usize, char)| {
        (place > 0 && (digits.len() - place).is_multiple_of(3)).then_some(',').into_iter().chain([digit])
    };
    match digits.chars().enumerate().flat_map(group).collect::<String>() {
        _ if cost < 1.0 => brief(cost),
        whole if has_cents => format!("{whole}.{:02}", cents % 100.0),
        whole => whole,
    }
}
