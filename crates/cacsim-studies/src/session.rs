//! One replication, driven call by call.

use std::fmt::{self, Debug, Formatter};

use cacsim_core::error::{Error, Result, ensure};
use cacsim_core::ids::{ClassId, DemandId};
use cacsim_core::routing::{ChannelState, Offer, Request};
use cacsim_core::sim::{Chooser, Observer, Replication, Simulation, Until};
use cacsim_core::stats::Tally;

use crate::input::Names;

/// The step after every stop of a run.
const OUTLASTED: usize = usize::MAX;

/// A call is waited for this many mean gaps, since a profile may have ended at 0.
const PATIENCE: f64 = 1000.0;

/// One replication of one policy at one load, which waits at each call for its caller to choose.
///
/// It starts at the end of the warm-up, whose calls the policy has decided. The calls are those of the same replication
/// in a batch run, whatever is chosen, so the policy's own choices give that run's counts. Only where a class has
/// `retry` or `population` do later calls depend on earlier choices.
///
/// A session stays on the thread that made it, since a routing policy need not be `Send`.
pub struct Session {
    replication: Replication,
    #[doc(hidden)]
    pub simulation: Simulation,
    /// The stop that it is heading for, and what is left until then; `None` past the last.
    step: usize,
    until: Option<Until>,
    failed_by_hand: Vec<usize>,
}

/// Tells an admitted call from all others of its session.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CallId(#[doc(hidden)] pub u64);

/// A call in progress.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CallState<'a> {
    /// It stays the same if the call is rerouted.
    pub id: CallId,
    /// The name of its class.
    pub class: &'a str,
    /// The names of its origin and destination.
    pub ends: (&'a str, &'a str),
    /// The channels that it loads, from its origin. A bidirectional call's way back follows.
    pub channels: Vec<ChannelState<'a>>,
}

/// What became of a session's calls since the warm-up. A call placed by hand is neither offered nor blocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The calls that arrived. Each try of a caller counts.
    pub offered: u64,
    /// Those of them that were refused.
    pub blocked: u64,
    /// The callers who gave up. Without `retry`, each blocked call is one.
    pub abandoned: u64,
    /// The calls in progress that a failure cut.
    pub cut: u64,
    /// Those of them that got no other path.
    pub dropped: u64,
    /// The calls in progress that were ended for one of a higher priority.
    pub preempted: u64,
    /// Those of them that got no other path.
    pub preempted_dropped: u64,
}

impl Session {
    /// The observer may cut the warm-up short.
    #[doc(hidden)]
    pub fn new(replication: Replication, shows_time: bool, observer: &mut dyn Observer) -> Self {
        let (simulation, until) =
            (replication.start(replication.policy.router(replication.load), shows_time, observer), replication.stop(0));
        Self { replication, simulation, step: 0, until, failed_by_hand: Vec::new() }
    }

    /// A fresh session for the replication of this number, counted from 0. It shares this one's paths and cached
    /// losses, and so costs little more than its warm-up.
    pub fn replication(&self, number: u64) -> Self {
        Self::new(Replication { number, ..self.replication.clone() }, true, &mut ())
    }

    /// Runs until a call needs a path, and shows it. The same call is shown again until it is decided.
    /// `None` once the experiment's `run.calls` or `run.duration` is reached.
    ///
    /// A call whose ends no path joins is refused without being shown.
    pub fn next_request(&mut self) -> Option<Request<'_, '_>> {
        loop {
            match self.next_offer()? {
                offer if self.has_path(offer.demand) => return Some(self.simulation.control.request(offer)),
                _ => _ = self.follow_policy(),
            }
        }
    }

    /// Once the run is over, lets it go on for as long as another call may come. False if it had gone on already.
    #[doc(hidden)]
    pub fn outlast_run(&mut self) -> bool {
        let (scenario, is_first) = (&self.replication.scenario, self.until.is_none() && self.step != OUTLASTED);
        let wait = scenario.duration.unwrap_or(0.0) + PATIENCE / scenario.arrival_rate(self.replication.load);
        let last = scenario.listed.as_ref().and_then(|calls| calls.last()).map(|call| call.time.next_up());
        if is_first {
            let time = last.unwrap_or(scenario.start() + self.time() + wait);
            (self.step, self.until) = (OUTLASTED - 1, Some(Until { calls: u64::MAX, time }));
        }
        is_first
    }

    /// Runs until a call waits, even one without a path.
    #[inline]
    #[doc(hidden)]
    pub fn next_offer(&mut self) -> Option<Offer> {
        loop {
            match self.simulation.offer() {
                Some(offer) => return Some(offer),
                None if self.simulation.run_to_offer(self.until.as_mut()?, true, &mut ()) => {}
                None => {
                    self.step += 1;
                    self.until = self.replication.stop(self.step);
                }
            }
        }
    }

    /// Sends the waiting call down a candidate, or with `None` refuses it. A candidate that is not feasible is a
    /// refusal too. Gives the call's id if it was admitted, and does nothing if no call waits.
    ///
    /// Where the policy says `preempt: true` and no candidate is feasible, the call still takes one that it can clear.
    pub fn decide(&mut self, choice: Option<usize>) -> Option<CallId> {
        self.simulation.decide(Chooser::Caller(choice), &mut ()).map(CallId)
    }

    /// The same with the choice of the experiment's own routing policy.
    pub fn follow_policy(&mut self) -> Option<CallId> {
        self.follow_policy_watched(&mut ())
    }

    #[doc(hidden)]
    pub fn follow_policy_watched(&mut self, observer: &mut dyn Observer) -> Option<CallId> {
        self.simulation.decide(Chooser::Policy, observer).map(CallId)
    }

    /// Sends for the memory that the next decision is likely to need, and changes nothing. Sessions that are stepped in
    /// turn are soon too many for the processor's cache, and run faster if each is told one turn ahead.
    #[inline]
    pub fn prefetch(&self) {
        self.simulation.prefetch();
    }

    /// Makes a call of your own the next request. Once admitted, it lasts until [`end`](Self::end) is called.
    /// The experiment must offer that class between those nodes, since paths are found only for its traffic.
    pub fn place(&mut self, from: &str, to: &str, class: &str) -> Result<()> {
        let (scenario, demands) = (&self.replication.scenario, &self.replication.scenario.demands);
        let nodes = Names::of("node", scenario.topology.nodes.iter().map(|node| &node.name));
        let classes = Names::of("class", scenario.classes.iter().map(|class| &class.name));
        let ends = nodes.ends(from, to).map_err(Error::input)?;
        let wanted = (ends, ClassId::new(classes.find(class).map_err(Error::input)?));
        let demand =
            demands.ids().find(|&id| (demands.pairs[demands.list[id].pair as usize], demands.list[id].class) == wanted);
        let demand = demand.filter(|&demand| self.has_path(demand));
        let lack =
            || Error::input(format!("the experiment has no path for calls of `{class}` from `{from}` to `{to}`"));
        self.simulation.place(demand.ok_or_else(lack)?);
        Ok(())
    }

    /// Ends a call now. False if it is not in progress.
    pub fn end(&mut self, call: CallId) -> bool {
        self.simulation.end(call.0)
    }

    /// Takes a link down, and every VP over it, until it is repaired. Unless the experiment says `on_failure: drop`,
    /// the calls that it carried come back as the next requests.
    pub fn fail(&mut self, link: &str) -> Result<()> {
        let index = self.link(link)?;
        ensure(!self.failed_by_hand.contains(&index), format_args!("link `{link}` was failed already"))?;
        self.failed_by_hand.push(index);
        self.simulation.fail(index, &mut ());
        Ok(())
    }

    /// Undoes [`fail`](Self::fail). A failure of the experiment's own runs its course.
    pub fn repair(&mut self, link: &str) -> Result<()> {
        let index = self.link(link)?;
        ensure(self.failed_by_hand.contains(&index), format_args!("link `{link}` was not failed by hand"))?;
        self.failed_by_hand.retain(|&other| other != index);
        self.simulation.repair(index);
        Ok(())
    }

    /// Seconds since the end of the warm-up.
    pub fn time(&self) -> f64 {
        self.simulation.time()
    }

    /// The names of the nodes.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.replication.scenario.topology.nodes.iter().map(|node| node.name.as_str())
    }

    /// The most candidate paths that any request has.
    pub fn most_candidates(&self) -> usize {
        self.replication.policy.setup.table.candidates.iter().map(|paths| paths.len()).max().unwrap_or(0)
    }

    /// The names of the classes, in the order of [`Request::class`] and [`ChannelState::calls`].
    pub fn classes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.replication.scenario.classes.iter().map(|class| class.name.as_str())
    }

    /// Every direction of every link and VP that the policy may use.
    pub fn channels(&self) -> impl ExactSizeIterator<Item = ChannelState<'_>> {
        let (admission, topology) = (&self.simulation.control.admission, &self.replication.scenario.topology);
        admission.setup.channels().map(|id| ChannelState { admission, topology, id })
    }

    /// The calls in progress, in no particular order.
    pub fn calls(&self) -> impl Iterator<Item = CallState<'_>> {
        let (admission, scenario) = (&self.simulation.control.admission, &*self.replication.scenario);
        self.simulation.in_progress().filter_map(move |call| {
            let ((from, to), topology) = (scenario.demands.ends(call.demand), &scenario.topology);
            let (path, class) = admission.path_and_class(call.group)?;
            let channels = admission.setup.channels_of(path, class);
            Some(CallState {
                id: CallId(call.number),
                class: &scenario.classes[class].name,
                ends: (&topology.nodes[from].name, &topology.nodes[to].name),
                channels: channels.map(|id| ChannelState { admission, topology, id }).collect(),
            })
        })
    }

    /// For the class at this place in [`classes`](Self::classes), or with `None` for all calls.
    pub fn counts(&self, class: Option<usize>) -> Counts {
        let (control, is_meant) = (&self.simulation.control, |own: usize| class.is_none_or(|class| class == own));
        let demands =
            control.blocked.with_calls().map(|(demand, tally)| (control.scenario.demands.list[demand], tally));
        let new: Tally = demands.filter(|(demand, _)| is_meant(demand.class.index())).map(|(_, tally)| tally).sum();
        let sum = |by_class: &[Tally]| -> Tally {
            by_class.iter().enumerate().filter(|&(own, _)| is_meant(own)).map(|(_, &tally)| tally).sum()
        };
        let (cut, preempted) = (sum(&control.dropped), sum(&control.preempted));
        Counts {
            offered: new.offered,
            blocked: new.lost,
            abandoned: self.simulation.caller_counts().map_or(new, |counts| sum(&counts.abandoned)).lost,
            cut: cut.offered,
            dropped: cut.lost,
            preempted: preempted.offered,
            preempted_dropped: preempted.lost,
        }
    }

    fn has_path(&self, demand: DemandId) -> bool {
        !self.simulation.control.admission.setup.table.candidates[demand].is_empty()
    }

    fn link(&self, name: &str) -> Result<usize> {
        let links = &self.replication.scenario.topology.links;
        Names::of("link", links.iter().map(|link| &link.name)).find(name).map_err(Error::input)
    }
}

impl Debug for Session {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Replication { policy, load, number, .. } = &self.replication;
        f.debug_struct("Session")
            .field("policy", &policy.name)
            .field("load", load)
            .field("replication", number)
            .finish()
    }
}
