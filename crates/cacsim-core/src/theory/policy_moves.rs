//! What a policy does with a call in each state, asked of the policy itself.

use std::collections::VecDeque;

use crate::numeric::{Rng, Seed};
use crate::routing::{
    Carried, Myopic, Offer, OfferCause, Preemptor, Request, Router, RoutingPolicy, Tried, TriedFurther,
};
use crate::sim::{OnFailure, Policy, Scenario};
use crate::states::{CallStream, Part, StateWalker};
use crate::stats::Tally;

pub struct PolicyMoves<'a> {
    scenario: &'a Scenario,
    policy: &'a Policy,
    router: Router,
    preempting: u64,
    /// A request needs these, and no one reads them.
    rng: Rng,
    tries: Vec<Tally>,
    tried_further: TriedFurther,
}

impl<'a> PolicyMoves<'a> {
    /// The policy must go by the state alone.
    pub fn new(scenario: &'a Scenario, policy: &'a Policy) -> Self {
        Self {
            scenario,
            policy,
            router: policy.routing.start(),
            preempting: policy.preempting_classes(scenario),
            rng: Seed(0).rng(),
            tries: vec![Tally::default(); policy.setup.channels().len()],
            tried_further: TriedFurther::default(),
        }
    }

    /// Whether the counts tell which calls are pre-empted, and what becomes of them. They do not tell which is newest.
    pub fn knows_victims(&self, part: &Part) -> bool {
        let priority = |route: usize| self.scenario.classes[part.routes[route].class].priority;
        let top = (0..part.routes.len()).map(priority).max().unwrap_or(0);
        let is_alone =
            |&route: &usize| (0..part.routes.len()).all(|other| other == route || priority(other) != priority(route));
        let is_plain = |stream: &CallStream| {
            stream.routes.iter().all(|route| priority(*route) == top || stream.routes.len() == 1 && is_alone(route))
        };
        !self.policy.preempts || part.streams.iter().all(is_plain)
    }

    /// Changes `counts` to those after a call of a stream, if it is admitted, and says whether it is.
    pub fn arrive(&mut self, walker: &mut StateWalker, stream: usize, counts: &mut [u32]) -> bool {
        let stream = &walker.part.streams[stream];
        let calls = || stream.routes.iter().map(|&route| counts[route]).sum::<u32>();
        if self.scenario.classes[stream.class].population.is_some_and(|callers| calls() >= callers) {
            return false;
        } else if self.preempting == 0 {
            return self.choose(walker, stream).inspect(|&route| counts[route] += 1).is_some();
        }
        let (before, mut waiting) = (walker.counts().to_vec(), VecDeque::new());
        let is_admitted = self.enter(walker, stream, &mut waiting);
        while let Some(route) = waiting.pop_front().filter(|_| self.scenario.on_failure == OnFailure::Reroute) {
            let stream = walker.part.streams.iter().find(|stream| stream.routes == [route]);
            stream.into_iter().for_each(|stream| _ = self.enter(walker, stream, &mut waiting));
        }
        counts.copy_from_slice(walker.counts());
        walker.go_to(&before);
        is_admitted
    }

    /// Takes the walker to the state with the call, and notes the route of each call that it pre-empts.
    fn enter(&mut self, walker: &mut StateWalker, stream: &CallStream, waiting: &mut VecDeque<usize>) -> bool {
        let route = self.choose(walker, stream).or_else(|| {
            (self.preempting >> stream.class.index() & 1 == 1).then_some(())?;
            let routes = walker.part.routes.iter().map(|route| walker.admission.group(route.path, route.class));
            let (groups, counts) = (Vec::from_iter(routes), walker.counts().to_vec());
            let calls = || {
                let of_route =
                    |(key, (&group, &calls))| (0..u64::from(calls)).map(move |number| Carried { number, group, key });
                groups.iter().zip(&counts).enumerate().flat_map(of_route)
            };
            let (paths, reservation) = (self.policy.setup.table.candidates[stream.demand], self.policy.reservation);
            let (rank, victims) =
                Preemptor { admission: walker.admission, class: stream.class, paths, reservation }.clear(calls)?;
            for Carried { key: route, .. } in victims {
                walker.set(route, walker.counts()[route] - 1);
                waiting.push_back(route);
            }
            Some(stream.routes[rank])
        });
        route.inspect(|&route| walker.set(route, walker.counts()[route] + 1)).is_some()
    }

    fn choose(&mut self, walker: &mut StateWalker, stream: &CallStream) -> Option<usize> {
        stream.routes.first()?;
        let mut request = Request {
            class: stream.class,
            paths: self.policy.setup.table.candidates[stream.demand],
            admission: walker.admission,
            rng: &mut self.rng,
            tries: &mut self.tries,
            topology: &self.scenario.topology,
            demands: &self.scenario.demands,
            offer: Offer { demand: stream.demand, time: 0.0, cause: OfferCause::New },
            is_warming_up: false,
            reservation: self.policy.reservation,
            tried: Tried::default(),
            feasible: Tried::default(),
            tried_further: self.tried_further.emptied(),
        };
        let choice = match &mut self.router {
            Router::Myopic => Myopic.choose(&mut request),
            Router::Other(policy) => policy.choose(&mut request),
        };
        request.confirm(choice).map(|candidate| stream.routes[candidate])
    }
}
