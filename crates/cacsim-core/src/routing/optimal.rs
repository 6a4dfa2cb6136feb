//! The policy that loses the least worth in the long run, which Courcoubetis et al. leave open at the end of their
//! section II. It is solved over all the states of a small network, once for each load.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::request::{Request, RoutingPolicy};
use crate::admission::{AdmissionState, Setup};
use crate::ids::{ChannelId, ClassId};
use crate::numeric::Seed;
use crate::states::{BestPolicy, DecisionProblem, NetworkParts, OfferedCalls, StateSpace, StateWalker, too_many};
use crate::traffic::Demands;

type Slot = Arc<Mutex<Option<Arc<[BestPolicy]>>>>;

/// The states of a network, and the policies that have been solved for it.
pub struct OptimalPolicies {
    setup: Arc<Setup>,
    parts: NetworkParts,
    /// For each part.
    spaces: Vec<StateSpace>,
    /// By the bits of the load. Each has a lock of its own, so that it is solved once.
    solved: Mutex<FxHashMap<u64, Slot>>,
}

/// The policy for one load.
#[derive(Clone)]
pub struct Optimum {
    network: Arc<OptimalPolicies>,
    /// For each part.
    policies: Arc<[BestPolicy]>,
}

/// One state of a link, and what the optimum does there.
pub struct LinkState {
    /// For each class.
    pub calls: Vec<u32>,
    /// For each class, whether its next call is admitted; `None` if that does not fit.
    pub admits: Vec<Option<bool>>,
}

impl OptimalPolicies {
    /// Past `most` states, it fails with how many there are, as in `about 3e6`.
    pub fn new(setup: &Arc<Setup>, demands: &Demands, reservation: u32, most: usize) -> Result<Self, String> {
        let parts = NetworkParts::of(setup, demands, reservation).ok_or("too many to count")?;
        let (mut admission, mut left) = (AdmissionState::new(setup, Seed(0)), most);
        too_many(&mut admission, &parts.all, most, 1e300).map_or(Ok(()), Err)?;
        let explore = |part| {
            let mut walker = StateWalker::new(&mut admission, part);
            let space = walker.explore(walker.part.routes.len(), left, |walker, route, counts| {
                counts[route] += 1;
                walker.admits(route)
            });
            space.inspect(|space| left -= space.states())
        };
        let spaces = parts.all.iter().map(explore).collect::<Option<_>>().ok_or("more")?;
        Ok(Self { setup: setup.clone(), parts, spaces, solved: Mutex::default() })
    }

    pub fn states(&self) -> usize {
        self.spaces.iter().map(StateSpace::states).sum()
    }

    /// `goes_on` is told about what part of the work is done, and may end it.
    pub fn solve(self: &Arc<Self>, load: f64, goes_on: &dyn Fn(f64) -> bool) -> Option<Optimum> {
        let slot =
            self.solved.lock().unwrap_or_else(PoisonError::into_inner).entry(load.to_bits()).or_default().clone();
        let (mut policies, mut done) = (slot.lock().unwrap_or_else(PoisonError::into_inner), 0.0);
        if policies.is_none() {
            let solve = |part: usize| {
                let share = self.spaces[part].states() as f64 / self.states() as f64;
                let policy = self.problem(part, load).solve(&|own| goes_on(done + share * own));
                done += share;
                policy
            };
            *policies = (0..self.spaces.len()).map(solve).collect();
        }
        Some(Optimum { network: self.clone(), policies: policies.clone()? })
    }

    pub fn at(self: &Arc<Self>, load: f64) -> Optimum {
        self.solve(load, &|_| true).unwrap_or_else(|| unreachable!("nothing ends the work"))
    }

    fn problem(&self, part: usize, load: f64) -> DecisionProblem<'_> {
        let (classes, space, part) = (&self.setup.classes, &self.spaces[part], &self.parts.all[part]);
        let streams = part.streams.iter().map(|stream| OfferedCalls {
            rate: classes[stream.class].call_rate(load * stream.share, 0),
            worth: classes[stream.class].worth,
            routes: &stream.routes,
        });
        let ending = part.routes.iter().map(|route| 1.0 / classes[route.class].holding.mean());
        DecisionProblem { space, ending: ending.collect(), streams: streams.collect() }
    }
}

impl Optimum {
    pub fn is_settled(&self) -> bool {
        self.policies.iter().all(|policy| policy.is_settled)
    }

    /// For each stream of calls: its class, its calls a second for each Erlang of the load, and its blocking.
    pub fn blocking(&self) -> impl Iterator<Item = (ClassId, f64, f64)> {
        let streams = self.network.parts.all.iter().flat_map(|part| &part.streams);
        streams.zip(self.policies.iter().flat_map(|policy| &policy.blocking)).map(|(stream, &blocking)| {
            (stream.class, self.network.setup.classes[stream.class].call_rate(stream.share, 0), blocking)
        })
    }

    /// The share of the worth offered.
    pub fn worth_lost(&self) -> f64 {
        let worth =
            |(class, rate, blocking): (ClassId, f64, f64)| (self.network.setup.classes[class].worth * rate, blocking);
        self.blocking().map(|stream| worth(stream).0 * stream.2).sum::<f64>()
            / self.blocking().map(|stream| worth(stream).0).sum::<f64>()
    }

    /// If the network is one link, or its two directions: the states of the first, and the place of the likeliest.
    pub fn link_states(&self) -> Option<(impl Iterator<Item = LinkState>, usize)> {
        let OptimalPolicies { setup, parts, spaces, .. } = &*self.network;
        let carrier = |channel: ChannelId| setup.table.overlay.channels[channel].carrier;
        let paths = parts.all.iter().flat_map(|part| &part.routes).map(|route| route.path);
        let mut carriers = paths.flat_map(|path| setup.table.routes.channels(path)).copied().map(carrier);
        let (first, part, space, policy) = (carriers.next()?, &parts.all[0], &spaces[0], &self.policies[0]);
        let is_alone = |route: usize| part.routes[..route].iter().all(|other| other.class != part.routes[route].class);
        (carriers.all(|other| other == first) && (0..part.routes.len()).all(is_alone)).then_some(())?;
        let state = move |state: usize| {
            let mut link = LinkState { calls: vec![0; setup.classes.len()], admits: vec![None; setup.classes.len()] };
            for (place, (route, &calls)) in part.routes.iter().zip(space.counts(state)).enumerate() {
                let cost = space.cost(&policy.values, state, place);
                link.calls[route.class] = calls;
                link.admits[route.class] = cost.map(|cost| cost <= setup.classes[route.class].worth);
            }
            link
        };
        Some(((0..space.states()).map(state), policy.likeliest))
    }
}

/// The optimum at work in one replication.
pub struct OptimalRouter {
    optimum: Optimum,
    counts: Vec<u32>,
}

impl From<Optimum> for OptimalRouter {
    fn from(optimum: Optimum) -> Self {
        Self { optimum, counts: Vec::new() }
    }
}

impl RoutingPolicy for OptimalRouter {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        let (Optimum { network, policies }, worth) = (&self.optimum, request.worth());
        let (place, stream) = network.parts.places[request.offer.demand];
        let (part, space, values) = (&network.parts.all[place], &network.spaces[place], &policies[place].values);
        self.counts.clear();
        self.counts.extend(part.counts(request.admission));
        let state = space.find(&self.counts)?;
        let mut costs = std::mem::take(&mut request.admission.path_costs);
        costs.clear();
        // A link may have been failed by hand.
        let cost = |(candidate, &route)| {
            space
                .cost(values, state, route)
                .filter(|_| request.admission.failures == 0 || request.is_feasible(candidate))
        };
        costs.extend(part.streams[stream].routes.iter().enumerate().map(cost));
        let feasible = costs.iter().enumerate().filter_map(|(candidate, cost)| Some((candidate, (*cost)?)));
        let best = feasible.reduce(|best, next| if next.1 < best.1 { next } else { best });
        let choice = best.filter(|best| best.1 <= worth).map(|best| best.0);
        // As under other policies, the candidates before the one taken count as tried.
        (0..choice.unwrap_or(costs.len())).for_each(|candidate| _ = request.is_feasible(candidate));
        request.admission.path_costs = costs;
        choice
    }
}
