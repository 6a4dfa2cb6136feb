//! The choices of a library user's policy, kept so that the replay shows what it did without starting it again.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::registry::Router;
use super::request::{Request, RoutingPolicy, Tried};

/// A longer warm-up leaves the policy without a replay.
const MOST_CHOICES: usize = 4_000_000;

#[derive(Clone, Default)]
pub struct RecordedChoices {
    choices: Vec<(Option<u32>, Tried)>,
    /// It holds at least so many of the arrivals after the warm-up, or all that there were.
    pub calls: u64,
}

struct Recorder {
    policy: Box<dyn RoutingPolicy>,
    recorded: Rc<RefCell<RecordedChoices>>,
    wanted: u64,
}

struct Playback {
    recorded: Arc<RecordedChoices>,
    next: usize,
}

impl RecordedChoices {
    /// Lets `run` use the router, and keeps its choices up to the `wanted`th call after the warm-up.
    pub fn record<T>(router: Router, wanted: u64, run: impl FnOnce(Router) -> T) -> (T, Self) {
        let recorded = Rc::new(RefCell::new(Self::default()));
        let result = run(match router {
            Router::Other(policy) => Router::Other(Box::new(Recorder { policy, recorded: recorded.clone(), wanted })),
            Router::Myopic => Router::Myopic,
        });
        let mut recorded = recorded.take();
        if recorded.choices.len() < MOST_CHOICES {
            recorded.calls = wanted;
        }
        (result, recorded)
    }

    pub fn play(self: &Arc<Self>) -> Router {
        Router::Other(Box::new(Playback { recorded: self.clone(), next: 0 }))
    }
}

impl RoutingPolicy for Recorder {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        let (choice, mut recorded) = (self.policy.choose(request), self.recorded.borrow_mut());
        if recorded.calls < self.wanted && recorded.choices.len() < MOST_CHOICES {
            recorded.choices.push((choice.and_then(|candidate| candidate.try_into().ok()), request.tried));
            recorded.calls += u64::from(!request.is_warming_up() && !request.is_reroute());
        }
        choice
    }
}

impl RoutingPolicy for Playback {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        let &(choice, tried) = self.recorded.choices.get(self.next)?;
        (self.next, request.tried) = (self.next + 1, tried);
        choice.map(|candidate| candidate as usize)
    }
}
