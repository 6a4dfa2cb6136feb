//! What truly happens in a model: by its Markov chain, or for listed calls by following them. Only the oracles' values
//! come from the program.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};

use cacsim::{Buffer, BuiltInOracle, LossOracle, Mix, Source};
use rand::SeedableRng;

use super::model::{Model, PATHS, TestPolicy};
use super::sources::{Rng, TestSource, forward_loss};

/// The calls of each class on each path, and whether the first link is down.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    pub calls: [[u32; 2]; 4],
    is_down: bool,
}

impl State {
    pub fn mix(&self, link: usize) -> [u32; 2] {
        [0, 1].map(|class| {
            (0..PATHS.len()).filter(|&path| PATHS[path].contains(&link)).map(|path| self.calls[path][class]).sum()
        })
    }

    pub fn groups(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..PATHS.len()).flat_map(|path| [(path, 0), (path, 1)]).filter(|&(path, class)| self.calls[path][class] > 0)
    }

    fn with(mut self, path: usize, class: usize, more: i32) -> Self {
        self.calls[path][class] = self.calls[path][class].strict_add_signed(more);
        self
    }
}

#[derive(Default)]
pub struct Outcome {
    /// Each state that can come, with its share of the time.
    pub states: Vec<(State, f64)>,
    /// For each class, the calls offered and blocked.
    pub calls: [[f64; 2]; 2],
    /// For each link, the tries that it refuses while it is up.
    pub refusals: [f64; 3],
}

impl Outcome {
    pub fn lost(&self, weights: [f64; 2]) -> f64 {
        let sum = |part: usize| weights[0] * self.calls[0][part] + weights[1] * self.calls[1][part];
        sum(1) / sum(0)
    }

    pub fn blocking(&self) -> f64 {
        self.lost([1.0; 2])
    }
}

/// By link and mix.
type Known<T> = RefCell<HashMap<(usize, [u32; 2]), T>>;

pub struct Admission<'a> {
    model: &'a Model,
    policy: &'a TestPolicy,
    oracle: BuiltInOracle,
    sources: Vec<Source>,
    known: Known<f64>,
    /// Set if `fluid` met a sum so near a guarantee that its margin of safety may decide.
    pub is_too_close: Cell<bool>,
}

fn declared(source: &TestSource) -> Source {
    match source.file {
        Some(_) => Source::trace(&Vec::from_iter(source.states.iter().map(|&(rate, time)| (rate * time, time)))),
        None => Source::from_yaml(&format!("{{{}}}", source.yaml)),
    }
    .unwrap()
}

impl<'a> Admission<'a> {
    pub fn new(model: &'a Model, policy: &'a TestPolicy) -> Self {
        let (oracle, sources) = (
            BuiltInOracle::new(policy.oracle).unwrap(),
            model.classes.iter().map(|class| declared(&class.source)).collect(),
        );
        Self { model, policy, oracle, sources, known: RefCell::default(), is_too_close: Cell::new(false) }
    }

    pub fn estimate(&self, link: usize, calls: [u32; 2]) -> f64 {
        let buffer = Buffer::new(self.model.capacities[link], self.model.buffer).unwrap();
        let mix = Mix::new(&self.sources, &calls[..self.sources.len()]).unwrap();
        *self.known.borrow_mut().entry((link, calls)).or_insert_with(|| self.oracle.loss(&buffer, &mix))
    }

    pub fn keeps(&self, loss: f64, class: usize) -> bool {
        let ratio = loss / self.model.classes[class].guarantee;
        self.is_too_close.set(
            self.is_too_close.get()
                || self.policy.oracle == "fluid" && (ratio.is_nan() || (0.75..1.1).contains(&ratio)),
        );
        ratio <= 1.0
    }

    /// The path that a call gets, if any. Each link that refuses a try while it is up is told to `blame`.
    fn route(&self, state: State, demand: usize, class: usize, mut blame: impl FnMut(usize)) -> Option<usize> {
        let is_up = |&path: &usize| !(state.is_down && PATHS[path].contains(&0));
        self.model.candidates(demand, self.policy).into_iter().filter(is_up).find(|&path| {
            let after = state.with(path, class, 1);
            let loss = |link: usize| self.estimate(link, after.mix(link));
            let is_broken = |&(own, class): &(usize, usize)| {
                PATHS[own].iter().any(|link| PATHS[path].contains(link))
                    && !self.keeps(PATHS[own].iter().copied().map(loss).sum(), class)
            };
            let at_fault = after
                .groups()
                .filter(is_broken)
                .flat_map(|(own, _)| PATHS[own])
                .filter(|link| PATHS[path].contains(link));
            at_fault.max_by(|&&a, &&b| loss(a).total_cmp(&loss(b)).then(b.cmp(&a))).map(|&link| blame(link)).is_none()
        })
    }

    /// Counts a call in `outcome`, and gives its path.
    fn offer(&self, state: State, [demand, class]: [usize; 2], weight: f64, outcome: &mut Outcome) -> Option<usize> {
        let path = self.route(state, demand, class, |link| outcome.refusals[link] += weight);
        outcome.calls[class][0] += weight;
        outcome.calls[class][1] += if path.is_none() { weight } else { 0.0 };
        path
    }

    pub fn outcome(&self, load: f64) -> Outcome {
        if self.model.listed.is_some() { self.of_listed_calls() } else { self.of_chain(load) }
    }

    fn of_listed_calls(&self) -> Outcome {
        let (mut outcome, mut state, mut ends) =
            (Outcome::default(), State::default(), Vec::<(f64, usize, usize)>::new());
        for &(time, demand, class, holding) in self.model.listed.iter().flatten() {
            ends.extract_if(.., |end| end.0 <= time).for_each(|(_, path, class)| state = state.with(path, class, -1));
            if let Some(path) = self.offer(state, [demand, class], 1.0, &mut outcome) {
                state = state.with(path, class, 1);
                ends.push((time + holding, path, class));
                // The audit must see every such state, however short.
                outcome.states.push((state, 1.0));
            }
        }
        outcome
    }

    fn of_chain(&self, load: f64) -> Outcome {
        let Model { shares, classes, failure, .. } = self.model;
        let streams = || {
            (0..shares.len()).flat_map(|demand| {
                (0..classes.len())
                    .map(move |class| ([demand, class], load * shares[demand][class] / classes[class].holding))
            })
        };
        let (mut states, mut places) = (vec![State::default()], BTreeMap::from([(State::default(), 0)]));
        let (mut inflows, mut leaving) = (vec![Vec::new()], Vec::new());
        while let Some(&state) = states.get(leaving.len()) {
            let arrivals = streams().filter_map(|([demand, class], rate)| {
                Some((state.with(self.route(state, demand, class, |_| ())?, class, 1), rate))
            });
            let departures = state.groups().map(|(path, class)| {
                (state.with(path, class, -1), f64::from(state.calls[path][class]) / classes[class].holding)
            });
            let calls = std::array::from_fn(|path| if PATHS[path].contains(&0) { [0; 2] } else { state.calls[path] });
            let switch = failure
                .map(|times| (State { calls, is_down: !state.is_down }, 1.0 / times[usize::from(state.is_down)]));
            let mut out = 0.0;
            for (next, rate) in arrivals.chain(departures).chain(switch) {
                let place = *places.entry(next).or_insert_with(|| {
                    states.push(next);
                    inflows.push(Vec::new());
                    states.len() - 1
                });
                inflows[place].push((leaving.len(), rate));
                out += rate;
            }
            leaving.push(out);
        }
        let mut law = vec![1.0 / states.len() as f64; states.len()];
        for _ in (0..20_000).take_while(|_| states.len() > 1) {
            let mut change = 0f64;
            for place in 0..law.len() {
                let balanced =
                    inflows[place].iter().map(|&(from, rate)| law[from] * rate).sum::<f64>() / leaving[place];
                change = change.max((balanced / law[place] - 1.0).abs());
                law[place] += 0.9 * (balanced - law[place]);
            }
            if change < 1e-10 {
                break;
            }
        }
        let (sum, mut outcome) = (law.iter().sum::<f64>(), Outcome::default());
        for (state, chance) in states.into_iter().zip(law) {
            streams().for_each(|(stream, rate)| _ = self.offer(state, stream, rate * chance / sum, &mut outcome));
            outcome.states.push((state, chance / sum));
        }
        outcome
    }
}

/// The losses of what the calls actually send, from so many rounds of simulation.
pub struct TrueLosses<'a> {
    model: &'a Model,
    rounds: u32,
    known: Known<Vec<[f64; 2]>>,
}

impl<'a> TrueLosses<'a> {
    pub fn new(model: &'a Model, rounds: u32) -> Self {
        Self { model, rounds, known: RefCell::default() }
    }

    /// The least and the most that a class's own loss can be.
    pub fn on_link(&self, link: usize, calls: [u32; 2], class: usize) -> [f64; 2] {
        let sources: Vec<&TestSource> = self.model.classes.iter().map(|class| &class.actual).collect();
        let simulate = || {
            let buffer = [self.model.capacities[link], self.model.buffer];
            forward_loss(
                &sources,
                &calls[..sources.len()],
                buffer,
                self.rounds,
                &mut Rng::seed_from_u64(self.rounds.into()),
            )
        };
        let [loss, error] = self.known.borrow_mut().entry((link, calls)).or_insert_with(simulate)[class];
        [0.97 * loss - 4.0 * error, 1.03 * loss + 4.0 * error]
    }

    /// The same for the worst-off call of a class in a state, as multiples of its guarantee.
    pub fn excess(&self, state: &State, class: usize) -> [f64; 2] {
        [0, 1].map(|end| {
            let sum = |(path, _): (usize, usize)| {
                PATHS[path].iter().map(|&link| self.on_link(link, state.mix(link), class)[end]).sum()
            };
            state.groups().filter(|group| group.1 == class).map(sum).fold(0.0, f64::max)
                / self.model.classes[class].guarantee
        })
    }
}
