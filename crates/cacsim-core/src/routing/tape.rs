//! The choices of a library user's policy, kept so that the replay shows what it did without starting it again.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::registry::Router;
use super::request::{Request, RoutingPolicy, Tried};

/// A longer warm-up leaves the policy without a replay.
const MOST_CHOICES: usize = 4_000_000;

#[derive(Clone, Default)]
pub struct Tape {
    choices: Vec<(Option<u32>, Tried)>,
    /// It holds at least so many of the arrivals after the warm-up, or all that there were.
    pub calls: u64,
}

struct Recorder {
    policy: Box<dyn RoutingPolicy>,
    tape: Rc<RefCell<Tape>>,
    wanted: u64,
}

struct Playback {
    tape: Arc<Tape>,
    next: usize,
}

impl Tape {
    /// Lets `run` use the router, and keeps its choices up to the `wanted`th call after the warm-up.
    pub fn record<T>(router: Router, wanted: u64, run: impl FnOnce(Router) -> T) -> (T, Self) {
        let tape = Rc::new(RefCell::new(Self::default()));
        let result = run(match router {
            Router::Other(policy) => Router::Other(Box::new(Recorder { policy, tape: tape.clone(), wanted })),
            Router::Myopic => Router::Myopic,
        });
        let mut tape = tape.take();
        if tape.choices.len() < MOST_CHOICES {
            tape.calls = wanted;
        }
        (result, tape)
    }

    pub fn play(self: &Arc<Self>) -> Router {
        Router::Other(Box::new(Playback { tape: self.clone(), next: 0 }))
    }
}

impl RoutingPolicy for Recorder {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        let (choice, mut tape) = (self.policy.choose(request), self.tape.borrow_mut());
        if tape.calls < self.wanted && tape.choices.len() < MOST_CHOICES {
            tape.choices.push((choice.and_then(|candidate| candidate.try_into().ok()), request.tried));
            tape.calls += u64::from(!request.is_warming_up() && !request.is_reroute());
        }
        choice
    }
}

impl RoutingPolicy for Playback {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        let &(choice, tried) = self.tape.choices.get(self.next)?;
        (self.next, request.tried) = (self.next + 1, tried);
        choice.map(|candidate| candidate as usize)
    }
}
