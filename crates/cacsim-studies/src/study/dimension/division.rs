//! Divides the links' capacity among VPs. The guide says what each VP would lose at each size, and a packing shares the
//! capacity out. Where VPs affect each other, that is repeated ever nearer to the best division so far.

use cacsim_core::network::{Carrier, Over, Overlay, Topology};
use cacsim_core::theory::{ReducedLoad, Theory};
use cacsim_core::units::Rate;

use super::goal::{predicted, slopes};
use super::packing::{Item, pack};
use super::question::{Dimension, Find};
use crate::study::PolicyChoice;

/// A VP has at most so many sizes to choose from in one round.
const MOST_RUNGS: f64 = 500.0;
const MOST_ROUNDS: usize = 30;

/// A way for a VP to go: its nodes, and the pools that it takes capacity from.
pub type Way = (Vec<usize>, Vec<usize>);

pub struct Division {
    pub topology: Topology,
    /// No division on these routes blocks less, whatever its sizes. It is known only where theory is exact.
    pub bound: Option<f64>,
    /// The blocking that the guide expects of the worst-off group.
    pub score: f64,
    /// What one more cell a second would save in each pool.
    pub prices: Vec<f64>,
}

/// A direction of a link.
pub fn pool((link, backward): (usize, bool)) -> usize {
    2 * link + usize::from(backward)
}

/// `ways` holds each VP's choice of routes. Without any, the VPs keep their routes, and one that gets no capacity is left out.
pub fn divide(
    study: &Dimension,
    choice: &PolicyChoice,
    given: &Topology,
    ways: Option<&[Vec<Way>]>,
) -> Result<Division, String> {
    let (cell, step) = (study.base.scenario.cell, study.step);
    let cells = |rate: Option<Rate>| rate.map_or(0.0, |rate| rate.cells_per_second(cell));
    let pools: Vec<f64> = given.links.iter().flat_map(|link| [cells(link.capacity).max(1e-9); 2]).collect();
    // The VPs leave a little of every link, so that the guide knows of the calls that could use it.
    let mut loose = given.clone();
    loose.virtual_paths.iter_mut().for_each(|vp| vp.hop.capacity = vp.hop.capacity.map(|rate| rate.times(1.0 - 1e-6)));
    let (scenario, policy) = study.remake(choice, loose)?;
    let (mut reduced_load, channels) =
        (ReducedLoad::new(&scenario, &policy, study.base.loads[0])?, &policy.setup.table.overlay.channels);

    // An item is a VP, or what the VPs leave of one direction of a link. Each has some of the guide's links.
    let vps = given.virtual_paths.len();
    let mut items: Vec<(Vec<usize>, Vec<Vec<usize>>)> = vec![(Vec::new(), vec![Vec::new()]); vps];
    for channel in channels {
        if let Carrier::VirtualPath(vp) = channel.carrier {
            items[vp].1[0].extend(channel.beneath.iter().copied().map(pool));
        }
    }
    ways.into_iter()
        .flatten()
        .zip(&mut items)
        .for_each(|(ways, item)| item.1 = ways.iter().map(|way| way.1.clone()).collect());
    for (link, channel) in reduced_load.channels().map(|channel| &channels[channel]).enumerate() {
        match channel.carrier {
            Carrier::VirtualPath(vp) => items[vp].0.push(link),
            Carrier::Link(_) => items.push((vec![link], vec![channel.pools(given).into_iter().map(pool).collect()])),
        }
    }
    let start = |index: usize| {
        if index < vps {
            cells(given.virtual_paths[index].hop.capacity)
        } else {
            reduced_load.capacities[items[index].0[0]]
        }
    };
    let mut best: Vec<(usize, f64)> = (0..items.len()).map(|index| (0, start(index))).collect();
    let least = |index: usize| if index < vps && study.find == Find::Layout { step } else { 0.0 };
    let least: Vec<f64> = (0..items.len()).map(least).collect();

    let groups = study.goals();
    // Each goal's blocking counts beside its own target.
    let scales = Vec::from_iter(groups.iter().map(|goal| study.least_target() / goal.target));
    let predicted = |reduced_load: &mut ReducedLoad| {
        Vec::from_iter(predicted(&groups, reduced_load).into_iter().zip(&scales).map(|(loss, scale)| loss * scale))
    };
    let worst = |losses: &[f64]| losses.iter().copied().fold(0.0, f64::max);
    let is_plain = reduced_load.is_separate() && groups.len() == 1;
    let mut score = f64::INFINITY;
    if ways.is_none() {
        let mut as_given = ReducedLoad::new(&scenario, &policy, study.base.loads[0])?;
        as_given.capacities.iter_mut().for_each(|capacity| *capacity /= 1.0 - 1e-6);
        as_given.settle();
        score = worst(&predicted(&mut as_given));
    }
    let (mut weights, mut reach, mut bound, mut prices) = (vec![1.0; groups.len()], 1f64, None, Vec::new());
    for round in 0..MOST_ROUNDS {
        let (slopes, mut is_coarse) = (slopes(&groups, &reduced_load, &scenario), false);
        // For a bound, each size is credited with the loss of all up to the next.
        let mut item = |index: usize, is_for_bound: bool| {
            let (links, routes) = &items[index];
            let widest = routes
                .iter()
                .map(|route| route.iter().map(|&pool| pools[pool]).fold(f64::INFINITY, f64::min))
                .fold(0.0, f64::max);
            let radius = if round == 0 { widest } else { (reach * best[index].1).max(2.0 * step) };
            let steps = |size: f64| ((size - least[index]) / step + 1e-9).floor().max(0.0);
            let (low, high) = (steps(best[index].1 - radius), steps(widest.min(best[index].1 + radius)));
            let stride = ((high - low) / MOST_RUNGS).ceil().max(1.0);
            is_coarse |= stride > 1.0;
            let of_class: Vec<Vec<f64>> = links
                .iter()
                .map(|&link| {
                    let mut sums = vec![0.0; scenario.classes.len()];
                    slopes[link]
                        .iter()
                        .for_each(|&(group, class, slope)| sums[class] += weights[group] * scales[group] * slope);
                    sums
                })
                .collect();
            let loss = |size| {
                links
                    .iter()
                    .zip(&of_class)
                    .flat_map(|(&link, sums)| reduced_load.blocking_at(link, size).into_iter().zip(sums))
                    .map(|(blocking, sum)| blocking * sum)
                    .sum::<f64>()
            };
            let sizes =
                (0..=((high - low) / stride) as usize).map(|rung| least[index] + (low + rung as f64 * stride) * step);
            let credited = |size: f64| if is_for_bound { (size + stride * step) * (1.0 - 1e-8) } else { size };
            let losses = sizes
                .scan(1.0, |last, size| (*last > 1e-15).then(|| *last = loss(credited(size))).map(|()| (size, *last)));
            Item::new(routes.clone(), losses)
        };
        let packing = pack(&Vec::from_iter((0..items.len()).map(|index| item(index, false))), &pools);
        if round == 0 {
            let is_exact = is_plain
                && study.find == Find::VirtualPaths
                && reduced_load.is_exact()
                && Theory::of(&scenario, &policy).is_ok_and(|theory| theory.is_exact_formula());
            let stranded: f64 = groups[0]
                .members
                .iter()
                .filter(|member| policy.setup.table.candidates[member.0].is_empty())
                .map(|member| member.1)
                .sum();
            (bound, prices) = (
                is_exact.then(|| {
                    stranded + pack(&Vec::from_iter((0..items.len()).map(|index| item(index, true))), &pools).bound
                }),
                packing.prices,
            );
        }
        let set = |reduced_load: &mut ReducedLoad, choices: &[(usize, f64)]| {
            items
                .iter()
                .zip(choices)
                .for_each(|(item, choice)| item.0.iter().for_each(|&link| reduced_load.capacities[link] = choice.1));
            reduced_load.settle();
            predicted(reduced_load)
        };
        let losses = set(&mut reduced_load, &packing.choices);
        // The groups that fare worst weigh more in the next round.
        weights.iter_mut().zip(&losses).for_each(|(weight, loss)| *weight *= (loss / worst(&losses) + 1e-3).powf(0.5));
        let heaviest = worst(&weights);
        weights.iter_mut().for_each(|weight| *weight /= heaviest);
        let is_better = worst(&losses) < score * (1.0 - 1e-3);
        if worst(&losses) < score * (1.0 - 1e-6) {
            (score, best) = (worst(&losses), packing.choices);
        } else {
            set(&mut reduced_load, &best);
        }
        reach *= if is_better {
            1.0
        } else if groups.len() > 1 {
            0.9
        } else {
            0.4
        };
        if is_plain && !is_coarse || reach < 0.02 {
            break;
        }
    }
    let mut topology = given.clone();
    for (index, (vp, &(way, size))) in topology.virtual_paths.iter_mut().zip(&best).enumerate() {
        if (size - cells(vp.hop.capacity)).abs() > 1e-9 * size {
            vp.hop.capacity = Some(study.largest_capacity().with_cells(size, cell));
        }
        ways.into_iter().for_each(|ways| vp.route.clone_from(&ways[index][way].0));
    }
    topology.virtual_paths.retain(|vp| cells(vp.hop.capacity) > 0.0);
    fit(study, &mut topology)?;
    Ok(Division { topology, bound, score, prices })
}

/// A VP goes on the first of several parallel links that has room, which need not be the one that it was packed on.
fn fit(study: &Dimension, topology: &mut Topology) -> Result<(), String> {
    let cell = study.base.scenario.cell;
    while let Err((vp, why)) = Overlay::new(topology, Over::All, cell) {
        let capacity = &mut topology.virtual_paths[vp].hop.capacity;
        let smaller = capacity.map_or(0.0, |rate| rate.cells_per_second(cell)) - study.step;
        if smaller < 0.999 * study.step {
            return Err(format!("the VPs that it designed could not each be given one `step`: {why}"));
        }
        *capacity = capacity.map(|rate| rate.with_cells(smaller, cell));
    }
    Ok(())
}
