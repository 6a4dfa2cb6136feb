//! The groups of calls whose blocking must each meet the target: all calls, and perhaps each class or each pair.

use cacsim_core::ids::DemandId;
use cacsim_core::sim::Scenario;
use cacsim_core::stats::Interval;
use cacsim_core::theory::ReducedLoad;
use indexmap::IndexMap;

use crate::study::blocking::Point;

/// Its demands, each with its share of the group's calls.
pub type DemandGroup = Vec<(DemandId, f64)>;

/// By a key that a demand's class and pair give.
pub fn groups(scenario: &Scenario, key: impl Fn(usize, usize) -> (usize, usize)) -> Vec<DemandGroup> {
    let mut groups = IndexMap::<_, DemandGroup>::new();
    for (id, demand) in scenario.demands.ids().zip(&scenario.demands.list) {
        let calls = demand.share / scenario.classes[demand.class].holding.mean();
        groups.entry(key(demand.class.index(), demand.pair as usize)).or_default().push((id, calls));
    }
    for group in groups.values_mut() {
        let all: f64 = group.iter().map(|member| member.1).sum();
        group.iter_mut().for_each(|member| member.1 /= all);
    }
    groups.into_values().collect()
}

pub fn predicted(groups: &[DemandGroup], reduced_load: &mut ReducedLoad) -> Vec<f64> {
    let losses = reduced_load.losses();
    groups.iter().map(|group| group.iter().map(|&(demand, share)| share * losses[demand]).sum()).collect()
}

/// For each link of the guide: the (group, class, how the group's blocking grows with that of the class there).
pub fn slopes(
    groups: &[DemandGroup],
    reduced_load: &ReducedLoad,
    scenario: &Scenario,
) -> Vec<Vec<(usize, usize, f64)>> {
    let (of_demand, mut of_link) =
        (reduced_load.slopes(), vec![IndexMap::<_, f64>::new(); reduced_load.capacities.len()]);
    for (index, group) in groups.iter().enumerate() {
        for &(demand, share) in group {
            let class = scenario.demands.list[demand].class.index();
            of_demand[demand]
                .iter()
                .for_each(|&(link, slope)| *of_link[link].entry((index, class)).or_default() += share * slope);
        }
    }
    of_link
        .into_iter()
        .map(|slopes| slopes.into_iter().map(|((group, class), slope)| (group, class, slope)).collect())
        .collect()
}

/// A group that is neither all calls nor a class has the mean of its demands' intervals, which errs on the wide side.
pub fn simulated(group: &DemandGroup, point: &Point, scenario: &Scenario) -> Interval {
    let (list, class) = (&scenario.demands.list, scenario.demands.list[group[0].0].class);
    if group.len() == list.len() {
        return point.overall();
    } else if group.iter().all(|member| list[member.0].class == class)
        && list.iter().filter(|demand| demand.class == class).count() == group.len()
    {
        return point.blocking(class.index());
    }
    let unseen = Interval::new(0.0, 0.0, 1.0);
    let parts = || {
        group.iter().map(|&(demand, share)| {
            Some(point.demand(demand)).filter(|seen| !seen.value.is_nan()).unwrap_or(unseen).map(|value| share * value)
        })
    };
    Interval::new(
        parts().map(|part| part.value).sum(),
        parts().map(|part| part.low).sum(),
        parts().map(|part| part.high).sum(),
    )
}

/// Of the pairs, the one that was blocked most.
pub fn worst_pair(point: &Point, scenario: &Scenario) -> (DemandId, Interval) {
    let pairs = groups(scenario, |_, pair| (0, pair));
    let seen = pairs.iter().map(|pair| (pair[0].0, simulated(pair, point, scenario)));
    seen.max_by(|a, b| a.1.value.total_cmp(&b.1.value)).unwrap_or((DemandId::new(0), point.overall()))
}
