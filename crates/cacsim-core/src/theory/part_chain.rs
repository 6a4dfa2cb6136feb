//! The chain of one part of a network at one load. Its states also count the callers who wait to try again.

use super::solution::CallFlow;
use crate::limits::{THEORY_STATES, TRIES};
use crate::markov::{MarkovChain, Rates};
use crate::states::{CallStream, Part, StateSpace};
use crate::traffic::Class;

const TOLERANCE: f64 = 1e-9;
/// The rounds, times the moves of the chain.
const MOST_WORK: usize = 300_000_000;
const MOST_ROUNDS: usize = 3_000;

/// The callers who wait are counted up to a number that grows from this, until so small a share of the refusals meet it.
const FIRST_WAITING: usize = 8;
const BEYOND: f64 = 1e-8;

pub struct PartChain<'a> {
    classes: &'a [Class],
    part: &'a Part,
    space: &'a StateSpace,
    load: f64,
    /// For each stream.
    most_waiting: Vec<usize>,
}

/// The calls of one stream in one state.
struct StreamRates {
    /// A second: those that are fresh, and those that are tried again.
    fresh: f64,
    again: f64,
    /// The next state of the network, if they are admitted.
    admitted: Option<usize>,
    /// The chance that a refused caller waits to try again, and whether the count of those is at its end.
    persistence: f64,
    is_full: bool,
    /// From a state to that with one more such caller.
    stride: usize,
}

impl<'a> PartChain<'a> {
    pub fn new(classes: &'a [Class], part: &'a Part, space: &'a StateSpace, load: f64) -> Self {
        let first =
            |class: &Class| class.retry.map_or(0, |_| FIRST_WAITING.min(class.population.unwrap_or(u32::MAX) as usize));
        let most_waiting = part.streams.iter().map(|stream| first(&classes[stream.class])).collect();
        Self { classes, part, space, load, most_waiting }
    }

    /// For each stream.
    pub fn solve(mut self) -> Result<Vec<CallFlow>, String> {
        let ending =
            Vec::from_iter(self.part.routes.iter().map(|route| 1.0 / self.classes[route.class].holding.mean()));
        loop {
            let states =
                self.most_waiting.iter().fold(self.space.states(), |states, most| states.saturating_mul(most + 1));
            if states > THEORY_STATES {
                return Err(format!(
                    "with the callers who wait, the Markov chain is past its limit of {THEORY_STATES} states"
                ));
            }
            let mut chain =
                MarkovChain::new(Rates::new(states, |state, moves| self.moves(state, &ending, moves)), None);
            let rounds = (MOST_WORK / (1 + chain.moves())).min(MOST_ROUNDS);
            let figures = |chain: &MarkovChain| {
                self.flows(chain).iter().flat_map(|(flow, _)| [flow.tries, flow.blocked]).collect()
            };
            chain.settle_law(TOLERANCE, rounds, figures).ok_or("the solution of the Markov chain did not settle")?;
            let (flows, before) = (self.flows(&chain), self.most_waiting.clone());
            for ((most, (flow, beyond)), stream) in self.most_waiting.iter_mut().zip(&flows).zip(&self.part.streams) {
                let callers = self.classes[stream.class].population.unwrap_or(u32::MAX) as usize;
                *most = if *beyond > BEYOND * flow.blocked { (*most * 3 / 2).min(callers) } else { *most };
            }
            if self.most_waiting == before {
                self.check_tries(&chain)?;
                return Ok(flows.into_iter().map(|(flow, _)| flow).collect());
            }
        }
    }

    /// The chain does not count a caller's tries, so their limit must not matter. A caller who has waited long meets
    /// fuller states than most, and only a quarter of the limit is counted on.
    fn check_tries(&self, chain: &MarkovChain) -> Result<(), String> {
        let mut retries = vec![(0.0, 0.0); self.part.streams.len()];
        for (state, chance) in chain.chances() {
            for ((all, blocked), calls) in retries.iter_mut().zip(self.arrivals(state)) {
                *all += chance * calls.again;
                *blocked += if calls.admitted.is_some() { 0.0 } else { chance * calls.again };
            }
        }
        let matters = |((all, blocked), stream): ((f64, f64), &CallStream)| {
            let endures = self.classes[stream.class].retry.map_or(0.0, |retry| retry.probability.powi(TRIES as i32));
            endures * (blocked / all).powi(TRIES as i32 / 4) > BEYOND
        };
        match retries.into_iter().zip(&self.part.streams).any(matters) {
            true => {
                Err(format!("callers may give up at the limit of {TRIES} tries, which the Markov chain leaves out"))
            }
            false => Ok(()),
        }
    }

    fn arrivals(&self, state: usize) -> impl Iterator<Item = StreamRates> {
        let (network, mut next_stride) = (state % self.space.states(), self.space.states());
        self.part.streams.iter().zip(&self.most_waiting).enumerate().map(move |(place, (stream, &most))| {
            let (class, stride) = (&self.classes[stream.class], next_stride);
            next_stride *= most + 1;
            let waiting = if most > 0 { state / stride % (most + 1) } else { 0 };
            let calls = class
                .population
                .map_or(0, |_| stream.routes.iter().map(|&route| self.space.counts(network)[route]).sum());
            StreamRates {
                fresh: class.call_rate(self.load * stream.share, calls + waiting as u32),
                again: class.retry.map_or(0.0, |retry| waiting as f64 / retry.after),
                admitted: self.space.after_arrival(network, place),
                persistence: class.retry.map_or(0.0, |retry| retry.probability),
                is_full: waiting == most,
                stride,
            }
        })
    }

    fn moves(&self, state: usize, ending: &[f64], moves: &mut Vec<(u32, f64)>) {
        let network = state % self.space.states();
        let mut add = |target: usize, rate: f64| moves.push((target as u32, rate));
        self.space.ends(network, ending).for_each(|(next, rate)| add(state - network + next, rate));
        for StreamRates { fresh, again, admitted, persistence, is_full, stride } in self.arrivals(state) {
            let target = admitted.map_or(state, |next| state - network + next);
            match admitted {
                Some(_) => add(target, fresh),
                None if is_full => {}
                None => add(state + stride, fresh * persistence),
            }
            if again > 0.0 {
                add(target - stride, again * admitted.map_or(1.0 - persistence, |_| 1.0));
            }
        }
    }

    /// For each stream, with the rate of the callers who would wait, and whom the chain cannot count.
    fn flows(&self, chain: &MarkovChain) -> Vec<(CallFlow, f64)> {
        let mut flows = vec![(CallFlow::default(), 0.0); self.part.streams.len()];
        for (state, chance) in chain.chances() {
            for ((flow, beyond), calls) in flows.iter_mut().zip(self.arrivals(state)) {
                let (callers, tries) = (chance * calls.fresh, chance * (calls.fresh + calls.again));
                let blocked = if calls.admitted.is_some() { 0.0 } else { tries };
                *flow += CallFlow { tries, blocked, callers, abandoned: blocked * (1.0 - calls.persistence) };
                *beyond += if calls.is_full && blocked > 0.0 { callers * calls.persistence } else { 0.0 };
            }
        }
        flows
    }
}
