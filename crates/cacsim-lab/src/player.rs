//! Carries out what a page did to its calls, in a session.

use std::collections::VecDeque;

use cacsim_core::admission::AdmissionState;
use cacsim_core::error::{Result, ensure};
use cacsim_core::sim::{Decision, Observer, Policy, Replication};
use cacsim_studies::session::{CallId, Session};
use cacsim_studies::study::decision_record::DecisionRecord;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::reply::Reply;
use super::selection::Selection;

const MOST_CALLS: u64 = 500_000;
/// How far "next refusal" looks.
const HORIZON: u64 = 20_000;
const RECENT: usize = 12;

/// Nodes, classes and links go by name, so that the list outlives an edit.
#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Action {
    /// So many calls arrive.
    Step(u64),
    /// It is kept as the steps that it took.
    ToRefusal,
    Place([String; 3]),
    End(u64),
    /// The end of a call that was placed, by the number of placings before it. Its id would change with the load.
    EndPlaced(usize),
    Cut(String),
    Repair(String),
}

/// A decision in short. A call that is not counted has the number 0.
pub struct Note {
    pub place: u64,
    pub number: u64,
    pub decision: Decision,
}

/// Notes each decision, and keeps the story of the one that is wanted.
pub struct Witness<'a> {
    policy: &'a Policy,
    focus: Option<u64>,
    /// Whether the next decision may be the last, if it admits its call and if it does not.
    may_end: [bool; 2],
    decisions: u64,
    number: u64,
    pub recent: VecDeque<Note>,
    pub record: Option<(u64, DecisionRecord)>,
}

impl Observer for Witness<'_> {
    fn sees_uncounted(&self) -> bool {
        true
    }

    fn sees_decisions(&self) -> bool {
        true
    }

    fn decided(&mut self, decision: &Decision, admission: &AdmissionState) {
        self.decisions += 1;
        if self.focus.map_or(self.may_end[usize::from(decision.path.is_none())], |focus| focus == self.decisions) {
            self.record = Some((self.decisions, DecisionRecord::of(self.number, decision, admission, self.policy)));
        }
        self.recent.truncate(RECENT - 1);
        self.recent.push_front(Note { place: self.decisions, number: self.number, decision: *decision });
    }
}

pub struct Player<'a> {
    pub selection: &'a Selection<'a>,
    reply: &'a Reply<'a>,
    pub session: Session,
    pub witness: Witness<'a>,
    /// What was done, less what could not be.
    pub log: Vec<Action>,
    /// The decision that admitted each call.
    pub admissions: FxHashMap<CallId, u64>,
    /// For each placing, the call that came of it.
    placed: Vec<Option<CallId>>,
    arrivals: u64,
    /// Those of them that were new calls.
    numbered: u64,
    pub is_over: bool,
}

impl<'a> Player<'a> {
    /// At the end of the warm-up. `focus` is the decision to explain, by its place among all; by default the last.
    pub fn new(selection: &'a Selection, focus: Option<u64>, mut reply: &'a Reply<'a>) -> Result<Self> {
        let replication =
            Replication { calls: 2 * MOST_CALLS, ..selection.replication(selection.policy, selection.load)? };
        let session = Session::new(replication, true, &mut reply);
        reply.check("shorten `run.warmup`")?;
        let (policy, recent) = (&**selection.policy, VecDeque::new());
        let witness = Witness { policy, focus, may_end: [false; 2], decisions: 0, number: 0, recent, record: None };
        Ok(Self {
            selection,
            reply,
            session,
            witness,
            log: Vec::new(),
            admissions: FxHashMap::default(),
            placed: Vec::new(),
            arrivals: 0,
            numbered: 0,
            is_over: false,
        })
    }

    pub fn act(&mut self, action: &Action) -> Result<()> {
        match action {
            &Action::Step(calls) => return self.step(calls, false),
            Action::ToRefusal => return self.step(HORIZON, true),
            Action::Place([from, to, class]) => self.session.place(from, to, class)?,
            &Action::End(call) if let Some(place) = self.placed.iter().position(|&own| own == Some(CallId(call))) => {
                return self.act(&Action::EndPlaced(place));
            }
            // After a change it may have been refused, and its end is kept for when it is admitted again.
            &Action::EndPlaced(place) => {
                _ = self.placed.get(place).copied().flatten().map(|call| self.session.end(call))
            }
            &Action::End(call) => ensure(self.session.end(CallId(call)), "that call has ended already")?,
            Action::Cut(link) => self.session.fail(link)?,
            Action::Repair(link) => self.session.repair(link)?,
        }
        self.log.push(action.clone());
        // The last decision was made in another network than this.
        self.witness.record.take_if(|_| self.witness.focus.is_none());
        // A call placed by hand, or those that were cut.
        let mut last = None;
        while self.session.simulation.offer().is_some() && self.reply.check("").is_ok() {
            last = self.decide(0, [true; 2]);
        }
        self.placed.extend(matches!(action, Action::Place(_)).then_some(last));
        Ok(())
    }

    fn step(&mut self, calls: u64, stops_at_refusal: bool) -> Result<()> {
        // The last of a few calls is not known to be the last until there is no next.
        let is_finite = self.selection.scenario.listed.is_some();
        for left in (0..calls).rev() {
            ensure(self.arrivals < MOST_CALLS, format_args!("a play holds at most {MOST_CALLS} calls; restart it"))?;
            self.reply.check("restart the play")?;
            let is_reroute = self.session.next_offer().map(|offer| offer.is_reroute());
            self.is_over = is_reroute.is_none();
            ensure(!self.is_over, "the experiment has no more calls; restart it, or place one by hand")?;
            self.arrivals += 1;
            match self.log.last_mut() {
                Some(Action::Step(calls)) => *calls += 1,
                _ => self.log.push(Action::Step(1)),
            }
            let may_end = left == 0 || is_finite;
            self.numbered += u64::from(is_reroute == Some(false));
            let number = if is_reroute == Some(true) { 0 } else { self.numbered };
            if self.decide(number, [may_end, may_end || stops_at_refusal]).is_none() && stops_at_refusal {
                return Ok(());
            }
        }
        ensure(!stops_at_refusal, format_args!("none of {HORIZON} more calls was refused"))
    }

    /// Gives the call, if it was admitted.
    fn decide(&mut self, number: u64, may_end: [bool; 2]) -> Option<CallId> {
        (self.witness.number, self.witness.may_end) = (number, may_end);
        let call = self.session.follow_policy_watched(&mut self.witness);
        call.inspect(|&call| _ = self.admissions.insert(call, self.witness.decisions))
    }
}
