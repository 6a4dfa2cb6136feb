//! A whole network as a Markov chain, written apart from the engine and solved by iteration.

use std::collections::HashMap;

/// Calls that take the same links. Every call holds for one unit of time on average.
pub struct ExactRoute {
    pub demand: usize,
    pub links: &'static [usize],
}

/// The calls on each route.
pub type ChainState = Vec<u32>;

/// The blocking of each demand. `choose` gives the route of a new call, if it is admitted.
pub fn blocking(
    loads: &[f64],
    routes: &[ExactRoute],
    choose: impl Fn(&ChainState, usize) -> Option<usize>,
) -> Vec<f64> {
    let mut states = vec![vec![0; routes.len()]];
    let mut index = HashMap::from([(states[0].clone(), 0)]);
    let mut transitions = Vec::new();
    for from in 0.. {
        let Some(state) = states.get(from).cloned() else { break };
        let arrivals = (0..loads.len()).filter_map(|demand| Some((choose(&state, demand)?, 1, loads[demand])));
        let departures =
            (0..routes.len()).filter(|&route| state[route] > 0).map(|route| (route, -1, state[route].into()));
        for (route, step, rate) in arrivals.chain(departures) {
            let next = with(&state, route, step);
            let to = *index.entry(next.clone()).or_insert_with(|| {
                states.push(next);
                states.len() - 1
            });
            transitions.push((from, to, rate));
        }
    }
    let law = stationary(states.len(), &transitions);
    let refused =
        |demand| states.iter().zip(&law).filter(|(state, _)| choose(state, demand).is_none()).map(|(_, p)| p).sum();
    (0..loads.len()).map(refused).collect()
}

pub fn stationary(states: usize, transitions: &[(usize, usize, f64)]) -> Vec<f64> {
    let (mut leaving, mut entering) = (vec![0.0; states], vec![Vec::new(); states]);
    for &(from, to, rate) in transitions {
        leaving[from] += rate;
        entering[to].push((from, rate));
    }
    let mut law = vec![1.0 / states as f64; states];
    loop {
        let before = law.clone();
        for state in 0..states {
            let balanced = entering[state].iter().map(|&(from, rate)| law[from] * rate).sum::<f64>() / leaving[state];
            law[state] = 0.1 * law[state] + 0.9 * balanced;
        }
        let total: f64 = law.iter().sum();
        law.iter_mut().for_each(|p| *p /= total);
        if law.iter().zip(before).map(|(now, before)| (now - before).abs()).sum::<f64>() < 1e-11 {
            return law;
        }
    }
}

pub fn with(state: &ChainState, route: usize, step: i32) -> ChainState {
    let mut next = state.clone();
    next[route] = next[route].strict_add_signed(step);
    next
}

/// The calls on a link.
pub fn busy(routes: &[ExactRoute], state: &ChainState, link: usize) -> u32 {
    routes.iter().zip(state).filter(|(route, _)| route.links.contains(&link)).map(|(_, calls)| calls).sum()
}

/// A demand's routes, in order.
pub fn candidates(routes: &[ExactRoute], demand: usize) -> impl Iterator<Item = usize> {
    (0..routes.len()).filter(move |&route| routes[route].demand == demand)
}
