//! What would spoil a study without being an error.

use cacsim_core::ids::{ChannelId, ClassId};
use cacsim_core::network::{Carrier, Link, Order, Over, Topology};
use cacsim_core::oracle::Oracle;
use cacsim_core::sim::{Failure, Policy, Scenario};
use cacsim_core::traffic::Class;
use cacsim_core::units::show::{brief, counted, percent, some_of};

use super::blocking::Blocking;
use super::stranded;

pub fn of_topology(topology: &Topology) -> Vec<String> {
    let parts = topology.components();
    let cut_off: Vec<&str> = parts.iter().skip(1).flatten().map(|&node| topology.nodes[node].name.as_str()).collect();
    let warning = || {
        format!(
            "the network is in {} parts, and no call crosses between them; cut off from the largest: {}",
            parts.len(),
            some_of(&cut_off)
        )
    };
    (parts.len() > 1).then(warning).into_iter().collect()
}

/// Where the links are `planned`, a class may not fit on them yet.
pub fn of_study(study: &Blocking, is_planned: bool) -> Vec<String> {
    // Policies mostly share their faults, which are then said once.
    let mut faults = indexmap::IndexMap::<String, Vec<&str>>::new();
    for (policy, choice) in study.policies.iter().zip(&study.choices) {
        let idle = idle_virtual_paths(&study.scenario, policy).filter(|_| choice.over != Over::Links);
        let (scenario, setup) = (&study.scenario, &policy.setup);
        let unseen = setup.channels().find_map(|channel| blind_spot(&*setup.model(channel).oracle, &scenario.classes));
        let of_paths = [
            pathless(scenario, policy),
            stranded::warning(scenario, policy, study.outages),
            unmeasured(scenario, policy),
        ];
        for fault in of_paths
            .into_iter()
            .flatten()
            .chain(misfits(scenario, policy).into_iter().filter(|_| !is_planned))
            .chain(idle)
            .chain(unseen)
        {
            faults.entry(fault).or_default().push(&policy.name);
        }
    }
    let say = |(fault, names): (String, Vec<&str>)| {
        if names.len() == study.policies.len() { fault } else { format!("under {}: {fault}", some_of(&names)) }
    };
    of_topology(&study.scenario.topology)
        .into_iter()
        .chain(faults.into_iter().map(say))
        .chain(blind_spots(study))
        .collect()
}

/// What an oracle leaves out for some of the classes.
pub fn blind_spot(oracle: &dyn Oracle, classes: &[Class]) -> Option<String> {
    let spots: Vec<_> =
        classes.iter().filter_map(|class| Some((&*class.name, oracle.blind_spot(&class.source)?))).collect();
    let names: Vec<&str> = spots.iter().map(|spot| spot.0).collect();
    Some(format!("for the class {}, {}", some_of(&names), spots.first()?.1))
}

/// What the experiment seems to ask, and its results will not show.
fn blind_spots(study: &Blocking) -> impl Iterator<Item = String> {
    let Scenario { topology, failures, duration, .. } = &*study.scenario;
    let overridden = (study.policies.len() > 1 && topology.hops().all(|hop| hop.oracle.is_some()))
        .then(|| "every link and VP has its own `oracle`, so the policies' oracles are not used".into());
    let unseen = study
        .policies
        .iter()
        .filter(|_| study.audit || study.sets_peaks_aside())
        .find_map(|policy| shallow_buffer(&study.scenario, policy));
    let is_late = |failure: &Failure| matches!(*failure, Failure::Scheduled { at, .. } if duration.is_some_and(|end| at >= study.scenario.start() + end));
    let late =
        failures.iter().any(is_late).then(|| "a failure is scheduled after the run's end; raise `run.duration`".into());
    [overridden, unseen, late].into_iter().flatten()
}

/// N streams of evenly spaced cells that fill a link, at random phases, queue past B with a chance of about
/// exp(−2B²/N), and then lose about a cell in N. The fluid model knows nothing of that.
pub fn shallow_buffer(Scenario { topology, classes, .. }: &Scenario, policy: &Policy) -> Option<String> {
    let even = || classes.iter().filter(|class| class.actual.randomness() == 0.0);
    let (slowest, tightest) = (
        even().map(|class| class.actual.peak()).reduce(f64::min)?,
        even().map(|class| class.guarantee).reduce(f64::min)?,
    );
    let channel = policy.setup.table.overlay.channels.iter().find(|channel| {
        let (streams, size) = (channel.capacity / slowest, channel.buffer);
        channel.carrier.hop(topology).buffer.is_some()
            && streams > size
            && (-2.0 * size * size / streams).exp() / streams > tightest
    })?;
    Some(format!(
        "the buffer of `{}` holds {} cells, and up to {} calls may send at once, so even evenly spaced cells can overflow \
         it; the audit misses that loss, which `study: cells` shows",
        channel.carrier.hop(topology).name,
        brief(channel.buffer),
        brief((channel.capacity / slowest).floor())
    ))
}

fn pathless(scenario: &Scenario, policy: &Policy) -> Option<String> {
    let Scenario { demands, topology, .. } = scenario;
    let stranded: Vec<_> = demands.ids().filter(|&demand| policy.setup.table.candidates[demand].is_empty()).collect();
    let (from, to) = demands.ends(*stranded.first()?);
    let class = scenario.class_of(stranded[0]);
    Some(format!(
        "no path{}{} for {} ({} of the load, such as {} to {}): those calls are all blocked",
        if class.bidirectional { " there and back" } else { "" },
        if class.max_delay.is_some() { " within `max_delay`" } else { "" },
        counted(stranded.len(), "demand"),
        percent(stranded.iter().map(|&demand| demands.list[demand].share).sum()),
        topology.nodes[from].name,
        topology.nodes[to].name,
    ))
}

/// Links that count as having no length or delay, where that decides the candidates.
fn unmeasured(Scenario { topology, classes, .. }: &Scenario, policy: &Policy) -> Option<String> {
    let by_length = policy.setup.table.rule.order == Order::Length;
    let by_delay =
        policy.setup.table.rule.order == Order::Delay || classes.iter().any(|class| class.max_delay.is_some());
    let lacking = |what: &str, has: &dyn Fn(&Link) -> bool| {
        let names: Vec<&str> = topology.links.iter().filter(|link| !has(link)).map(|link| link.name.as_str()).collect();
        (!names.is_empty())
            .then(|| format!("a link without {what} counts as 0 in the choice of paths: {}", some_of(&names)))
    };
    let length = by_length.then(|| lacking("a `length`", &|link| topology.length_km(link).is_some()));
    let delay = || by_delay.then(|| lacking("a `delay` or a `length`", &|link| topology.delay(link).is_some()));
    length.flatten().or_else(|| delay().flatten())
}

fn misfits(scenario: &Scenario, policy: &Policy) -> Vec<String> {
    let setup = &policy.setup;
    if setup.channels().len() == 0 {
        return vec!["`over` leaves no link or virtual path to use".into()];
    }
    let rules = &setup.class_rules;
    let misfit = |class: ClassId| {
        let mut open = setup.channels().filter(|&channel| fits(scenario, policy, channel, class)).peekable();
        let fits_reserve =
            |channel| setup.holds(channel, &setup.buffer_left_to(channel, class), &setup.one_call(class));
        let why = match () {
            // F is a ratio, so smooth calls can bring it down.
            () if open.peek().is_none() && setup.classes.len() > 1 && !setup.is_all_or_nothing() => {
                let name = &setup.classes[class].name;
                return Some(format!(
                    "class `{name}` fits no link alone: its calls are blocked, unless others dilute the loss"
                ));
            }
            () if open.peek().is_none() => "fits no link, even alone",
            () if rules.limit(class) == Some(0) => "has a `class_limit` of 0",
            () if rules.reserve(class).is_some() && !open.any(fits_reserve) => {
                "fits no link beside its `class_reservation`"
            }
            () => return None,
        };
        let others = match rules.equalised.len() > 1 && rules.equalised.contains(&class) {
            true => ", and `class_reservation: equalise` then blocks the others on every path that it may use",
            false => "",
        };
        Some(format!("class `{}` {why}: all its calls are blocked{others}", setup.classes[class].name))
    };
    setup.class_ids().filter_map(misfit).collect()
}

fn fits(scenario: &Scenario, policy: &Policy, channel: ChannelId, class: ClassId) -> bool {
    let one = policy.setup.one_call(class);
    scenario.topology.is_open(policy.setup.table.overlay.channels[channel].carrier, &scenario.classes[class].name)
        && (policy.setup.resizing.is_some() || policy.setup.holds(channel, &policy.setup.model(channel).buffer, &one))
}

fn idle_virtual_paths(scenario: &Scenario, policy: &Policy) -> Option<String> {
    let (table, paths) = (&policy.setup.table, &scenario.topology.virtual_paths);
    paths.first()?;
    let mut is_used = vec![false; paths.len()];
    for (demand, candidates) in scenario.demands.list.iter().zip(&table.candidates) {
        for &channel in candidates.iter().flat_map(|path| table.routes.channels(path)) {
            if let Carrier::VirtualPath(vp) = table.overlay.channels[channel].carrier {
                is_used[vp] = is_used[vp] || fits(scenario, policy, channel, demand.class);
            }
        }
    }
    let idle: Vec<&str> =
        paths.iter().zip(is_used).filter(|(_, is_used)| !is_used).map(|(vp, _)| vp.hop.name.as_str()).collect();
    (!idle.is_empty())
        .then(|| format!("no call can use the virtual path {}, whose capacity is then wasted", some_of(&idle)))
}
