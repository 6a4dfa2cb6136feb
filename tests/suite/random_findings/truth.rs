//! What truly happens in a model: by its Markov chain, or for listed calls by following them. Only the oracles' values
//! come from the program.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};

use cacsim::{Buffer, BuiltInOracle, LossOracle, Mix, Source};
use rand::SeedableRng;

use super::model::{Choices, Model, PATHS, Protection, TestPolicy};
use super::sources::{Rng, TestSource, forward_loss};

/// More callers than this wait too rarely to matter.
const MOST_WAITING: u32 = 30;

/// The calls of each class on each path, whether the first link is down, and the callers of x who wait to try again.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    pub calls: [[u32; 2]; 4],
    is_down: bool,
    waiting: u32,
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
    /// For each class, the callers; those who give up; and those who give up or are dropped.
    pub callers: [[f64; 3]; 2],
    /// For each link, the tries that it refuses while it is up.
    pub refusals: [f64; 3],
}

impl Outcome {
    pub fn lost(&self, weights: [f64; 2]) -> f64 {
        let sum = |part: usize| weights[0] * self.calls[0][part] + weights[1] * self.calls[1][part];
        sum(1) / sum(0)
    }

    /// The share of callers who give up, or with `counts_dropped` are not served.
    pub fn callers_lost(&self, weights: [f64; 2], counts_dropped: bool) -> f64 {
        let sum = |part: usize| weights[0] * self.callers[0][part] + weights[1] * self.callers[1][part];
        sum(1 + usize::from(counts_dropped)) / sum(0)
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
    known_without_reserve: Known<f64>,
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
        Self {
            model,
            policy,
            oracle,
            sources,
            known: RefCell::default(),
            known_without_reserve: RefCell::default(),
            is_too_close: Cell::new(false),
        }
    }

    pub fn estimate(&self, link: usize, calls: [u32; 2]) -> f64 {
        self.estimate_without(0.0, link, calls)
    }

    fn estimate_without(&self, reserve: f64, link: usize, calls: [u32; 2]) -> f64 {
        let buffer = Buffer::new(self.model.capacities[link] - reserve, self.model.buffer).unwrap();
        let mix = Mix::new(&self.sources, &calls[..self.sources.len()]).unwrap();
        let known = if reserve > 0.0 { &self.known_without_reserve } else { &self.known };
        *known.borrow_mut().entry((link, calls)).or_insert_with(|| self.oracle.loss(&buffer, &mix))
    }

    pub fn keeps(&self, loss: f64, class: usize) -> bool {
        let ratio = loss / self.model.classes[class].guarantee;
        self.is_too_close.set(
            self.is_too_close.get()
                || self.policy.oracle == "fluid" && (ratio.is_nan() || (0.75..1.1).contains(&ratio)),
        );
        ratio <= 1.0
    }

    /// If so many more calls would break a guarantee, the link to blame.
    fn link_at_fault(&self, state: State, path: usize, class: usize, calls: i32) -> Option<usize> {
        let after = state.with(path, class, calls);
        let loss = |link: usize| self.estimate(link, after.mix(link));
        let is_broken = |&(own, class): &(usize, usize)| {
            PATHS[own].iter().any(|link| PATHS[path].contains(link))
                && !self.keeps(PATHS[own].iter().copied().map(loss).sum(), class)
        };
        let at_fault =
            after.groups().filter(is_broken).flat_map(|(own, _)| PATHS[own]).filter(|link| PATHS[path].contains(link));
        at_fault.max_by(|&&a, &&b| loss(a).total_cmp(&loss(b)).then(b.cmp(&a))).copied()
    }

    fn keeps_rule(&self, state: State, path: usize, class: usize, calls: i32) -> bool {
        let (after, links, other) = (state.with(path, class, calls), || PATHS[path].iter().copied(), 1 - class);
        let may_use = |class: usize| self.model.classes.get(class).is_some_and(|class| !class.is_urgent || path != 3);
        match self.policy.choices.protection {
            Protection::Limit(most) if class == 0 => links().all(|link| after.mix(link)[0] <= most),
            Protection::Reserve(rate) if class == 0 => {
                self.keeps(links().map(|link| self.estimate_without(rate, link, after.mix(link))).sum(), class)
            }
            Protection::Equalise if may_use(other) => self.link_at_fault(state, path, other, calls).is_none(),
            _ => true,
        }
    }

    /// The path that a call gets, if any. Each link that refuses a try while it is up is told to `blame`.
    fn route(&self, state: State, stream @ [_, class]: [usize; 2], mut blame: impl FnMut(usize)) -> Option<usize> {
        let is_up = |&path: &usize| !(state.is_down && PATHS[path].contains(&0));
        let paths = self.model.candidates(stream, self.policy, state.is_down).into_iter().filter(is_up);
        let mut feasible = paths.filter(|&path| {
            self.link_at_fault(state, path, class, 1).map(&mut blame).is_none()
                && self.keeps_rule(state, path, class, 1)
        });
        let fits = |path, calls| {
            self.link_at_fault(state, path, class, calls).is_none() && self.keeps_rule(state, path, class, calls)
        };
        let room = |&path: &usize| std::cmp::Reverse((1..).take_while(|&calls| fits(path, calls)).count());
        if self.policy.choices.is_widest { feasible.min_by_key(room) } else { feasible.next() }
    }

    /// The state after a call, if it is admitted. It pre-empts only where there is one link.
    fn admit(&self, state: State, stream @ [_, class]: [usize; 2], blame: impl FnMut(usize)) -> Option<State> {
        let preempts = class == 1 && self.policy.choices.protection == Protection::Preempt;
        let mut cleared =
            (1..=state.calls[0][0].cast_signed()).filter(|_| preempts).map(|ended| state.with(0, 0, -ended));
        let free = self.route(state, stream, blame).map(|path| state.with(path, class, 1));
        free.or_else(|| cleared.find_map(|state| Some(state.with(self.route(state, stream, |_| ())?, class, 1))))
    }

    /// Counts a try in `outcome`, and gives the state after it if it is admitted.
    fn offer(
        &self,
        state: State,
        stream @ [_, class]: [usize; 2],
        weight: f64,
        outcome: &mut Outcome,
    ) -> Option<State> {
        let after = self.admit(state, stream, |link| outcome.refusals[link] += weight);
        let lost = if after.is_none() { weight } else { 0.0 };
        let gives_up = lost * self.model.classes[class].callers.retry.map_or(1.0, |[chance, _]| 1.0 - chance);
        outcome.calls[class][0] += weight;
        outcome.calls[class][1] += lost;
        outcome.callers[class][1] += gives_up;
        outcome.callers[class][2] += gives_up;
        outcome.callers[0][2] +=
            weight * f64::from(state.calls[0][0].saturating_sub(after.unwrap_or(state).calls[0][0]));
        after
    }

    /// Whether this test knows which link a refusal is charged to.
    pub fn knows_blame(&self) -> bool {
        matches!(self.policy.choices, Choices { protection: Protection::None, is_widest: false, .. })
    }

    /// Each demand and class, with the rate of its fresh calls and of those that are tried again.
    fn streams(&self, load: f64, state: State) -> impl Iterator<Item = ([usize; 2], f64, f64)> {
        let Model { shares, classes, .. } = self.model;
        let rates = move |stream @ [demand, class]: [usize; 2]| {
            let (erlangs, own) = (load * shares[demand][class], &classes[class]);
            let (waiting, detoured) =
                (state.waiting * u32::from(class == 0), state.calls[3][class] * u32::from(demand == 2));
            let engaged = f64::from(state.calls[demand][class] + detoured + waiting);
            let idle =
                own.callers.population.map_or(1.0, |all| (f64::from(all) - engaged) / (f64::from(all) - erlangs));
            (stream, erlangs / own.holding * idle, own.callers.retry.map_or(0.0, |[_, wait]| f64::from(waiting) / wait))
        };
        (0..shares.len()).flat_map(move |demand| (0..classes.len()).map(move |class| rates([demand, class])))
    }

    /// Where the calls that come to a state lead, and at what rates.
    fn arrivals(&self, load: f64, state: State) -> impl Iterator<Item = (State, f64)> {
        let moves = move |(stream @ [_, class], fresh, again): ([usize; 2], f64, f64)| {
            let persistence = self.model.classes[class].callers.retry.map_or(0.0, |[chance, _]| chance);
            let fewer = |state: State| State { waiting: state.waiting.saturating_sub(1), ..state };
            match self.admit(state, stream, |_| ()) {
                Some(after) => [(after, fresh), (fewer(after), again)],
                None => [
                    (State { waiting: (state.waiting + 1).min(MOST_WAITING), ..state }, fresh * persistence),
                    (fewer(state), again * (1.0 - persistence)),
                ],
            }
        };
        self.streams(load, state).flat_map(moves).filter(move |&(next, rate)| rate > 0.0 && next != state)
    }

    pub fn outcome(&self, load: f64) -> Outcome {
        if self.model.listed.is_some() { self.of_listed_calls() } else { self.of_chain(load) }
    }

    fn of_listed_calls(&self) -> Outcome {
        let (mut outcome, mut state, mut ends) =
            (Outcome::default(), State::default(), Vec::<(f64, usize, usize)>::new());
        for &(time, demand, class, holding) in self.model.listed.iter().flatten() {
            ends.extract_if(.., |end| end.0 <= time).for_each(|(_, path, class)| state = state.with(path, class, -1));
            if let Some(after) = self.offer(state, [demand, class], 1.0, &mut outcome) {
                let path = (0..PATHS.len()).find(|&path| after.calls[path] != state.calls[path]).unwrap();
                state = after;
                ends.push((time + holding, path, class));
                // The audit must see every such state, however short.
                outcome.states.push((state, 1.0));
            }
        }
        outcome
    }

    fn of_chain(&self, load: f64) -> Outcome {
        let Model { classes, failure, .. } = self.model;
        let (mut states, mut places) = (vec![State::default()], BTreeMap::from([(State::default(), 0)]));
        let (mut inflows, mut leaving) = (vec![Vec::new()], Vec::new());
        while let Some(&state) = states.get(leaving.len()) {
            let departures = state.groups().map(|(path, class)| {
                (state.with(path, class, -1), f64::from(state.calls[path][class]) / classes[class].holding)
            });
            let calls = std::array::from_fn(|path| if PATHS[path].contains(&0) { [0; 2] } else { state.calls[path] });
            let switch = failure.map(|times| {
                (State { calls, is_down: !state.is_down, ..state }, 1.0 / times[usize::from(state.is_down)])
            });
            let mut out = 0.0;
            for (next, rate) in self.arrivals(load, state).chain(departures).chain(switch) {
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
            for (stream @ [_, class], fresh, again) in self.streams(load, state) {
                self.offer(state, stream, (fresh + again) * chance / sum, &mut outcome);
                outcome.callers[class][0] += fresh * chance / sum;
            }
            for (callers, cut) in outcome.callers.iter_mut().zip(state.mix(0)) {
                callers[2] += failure.map_or(0.0, |[up, _]| f64::from(cut) / up * chance / sum);
            }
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
