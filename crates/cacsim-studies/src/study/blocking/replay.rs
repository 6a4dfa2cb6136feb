//! Stretches of calls under every policy: around the first refusal of any, around its own, and around the first failure.

use cacsim_core::admission::{AdmissionState, Setup};
use cacsim_core::ids::ChannelId;
use cacsim_core::sim::Decision;
use indexmap::IndexMap;
use rayon::prelude::*;

use super::point::Point;
use super::slice::Slice;
use super::study::Blocking;
use crate::study::decision_record::{DecisionRecord, watch};

/// The cases of a sweep that get a replay, a map and plots of their own.
pub const MOST_CASES: usize = 100;
/// The calls of the stretch that all policies share, alone and in a sweep; and of each other stretch.
const CALLS: [u64; 2] = [300, 60];
const FURTHER_CALLS: u64 = 60;
/// A stretch starts this many calls before what it is about.
const LEAD: u64 = 10;
/// If that comes sooner than this, the stretch starts at the first call. No stretch is cut shorter than this.
const EARLY: u64 = 30;
/// No replay goes past this call.
pub(super) const HORIZON: u64 = 1_000_000;
/// Hops and changes of load kept over all policies for each call of the shared stretch, which bounds the page's size.
const DETAIL: usize = 120;
/// In place of the utilisation of a channel that is down.
const DOWN: u8 = u8::MAX;
/// The corners in the outline of an admission region.
const OUTLINE: u32 = 16;

pub struct Replay {
    /// By its place among the study's loads.
    pub load: usize,
    pub replays: Vec<PolicyReplay>,
}

/// The replay under one policy.
#[derive(Default)]
pub struct PolicyReplay {
    pub scenes: Vec<Scene>,
    pub slices: Vec<Slice>,
}

pub struct Scene {
    pub record: DecisionRecord,
    /// The channels whose utilisation, in percent, changed since the last scene. That of one that is down is 255.
    pub changes: Vec<(ChannelId, u8)>,
    /// For each candidate, the slice through its tightest hop's mix.
    pub slices: Vec<Option<usize>>,
}

impl Replay {
    pub(super) fn record(study: &Blocking, points: &[Point], case: Option<usize>) -> Self {
        // That which `explain` takes too, so that a call's number means the same to both.
        let load = study.loads.iter().position(|&load| load == study.highest_load()).unwrap_or(0);
        let policies = if case.is_some_and(|case| case >= MOST_CASES) { 0 } else { study.policies.len() };
        let rerun = |policy| Rerun { study, policy, load, point: &points[study.place(policy, load)] };
        let events: Vec<[Option<u64>; 2]> =
            (0..policies).into_par_iter().map(|policy| rerun(policy).first_events()).collect();
        let calls = CALLS[usize::from(case.is_some())];
        let stretch = |event: u64, calls: u64| {
            let start = if event < EARLY { 1 } else { event - LEAD };
            start..start + calls
        };
        let is_short = study.scenario.listed.as_ref().is_some_and(|listed| listed.len() as u64 <= calls);
        let shared =
            stretch(events.iter().filter_map(|[refusal, _]| *refusal).min().filter(|_| !is_short).unwrap_or(1), calls);
        let record = |policy: usize| {
            let own = events[policy].into_iter().flatten().map(|event| stretch(event, FURTHER_CALLS));
            PolicyReplay::record(
                &rerun(policy),
                &Vec::from_iter(own.chain([shared.clone()])),
                DETAIL * calls as usize / policies,
            )
        };
        Self { load, replays: (0..policies).into_par_iter().map(record).collect() }
    }
}

/// The first replication of a point, once more.
struct Rerun<'a> {
    study: &'a Blocking,
    policy: usize,
    load: usize,
    point: &'a Point,
}

impl Rerun<'_> {
    /// The numbers of the first call that is refused, and of the first that finds a link down.
    fn first_events(&self) -> [Option<u64>; 2] {
        let (mut found, may_come) =
            ([None; 2], [self.point.has_refused_at_first(), !self.study.scenario.failures.is_empty()]);
        if may_come.contains(&true) {
            self.watch(|number, decision, admission| {
                found = [
                    found[0].or(decision.path.is_none().then_some(number)),
                    found[1].or((admission.failures > 0).then_some(number)),
                ];
                number < HORIZON && (0..2).any(|event| may_come[event] && found[event].is_none())
            });
        }
        found
    }

    /// A user's policy is not started again: its choices were recorded.
    fn watch(&self, mut see: impl FnMut(u64, &Decision, &AdmissionState) -> bool) {
        let (policy, recorded) = (&self.study.policies[self.policy], self.point.recorded.as_ref());
        let router = recorded.map_or_else(|| policy.router(self.study.loads[self.load]), |recorded| recorded.play());
        watch(
            &self.study.first_replication(policy, self.study.loads[self.load]),
            router,
            |number, decision, admission| {
                recorded.is_none_or(|recorded| number <= recorded.calls) && see(number, decision, admission)
            },
        );
    }
}

impl PolicyReplay {
    /// Once so much `detail` is spent, each stretch is cut short.
    fn record(rerun: &Rerun, stretches: &[std::ops::Range<u64>], detail: usize) -> Self {
        let (policy, mut scenes, mut spent) = (&rerun.study.policies[rerun.policy], Vec::new(), 0);
        let (mut shown, mut slices) = (vec![0; policy.setup.channels().len()], IndexMap::new());
        rerun.watch(|number, decision, admission| {
            let end = |stretch: &std::ops::Range<u64>, spent| {
                if spent < detail { stretch.end } else { stretch.end.min(stretch.start + EARLY) }
            };
            if !stretches.iter().any(|stretch| (stretch.start..end(stretch, spent)).contains(&number)) {
                return stretches.iter().any(|stretch| number < stretch.start);
            }
            let record = DecisionRecord::of(number, decision, admission, policy);
            let changed = |(channel, shown): (ChannelId, &mut u8)| {
                let percent = ((100.0 * admission.mixes.utilisation(channel)).round() as u8).min(DOWN - 1);
                let now = if admission.mixes.is_down(channel) { DOWN } else { percent };
                (std::mem::replace(shown, now) != now).then_some((channel, now))
            };
            let changes: Vec<_> = policy.setup.channels().zip(&mut shown).filter_map(changed).collect();
            let hops = record.candidates.iter().map(|candidate| &candidate.examination.hops[candidate.tightest_hop()]);
            let slices = hops
                .map(|hop| {
                    Slice::through(&policy.setup, hop.channel, &hop.calls, record.decision.class.index(), &mut slices)
                })
                .collect();
            spent += changes.len() / 4
                + record.candidates.iter().map(|candidate| 4 + candidate.examination.hops.len()).sum::<usize>();
            scenes.push(Scene { record, changes, slices });
            true
        });
        Self { scenes, slices: slices.into_values().collect() }
    }
}

/// The channel's kind by its address, the plane, and the calls of the other classes.
type SliceKey = (usize, [usize; 2], Vec<u32>);

impl Slice {
    /// Its place among the `known` slices. A costly oracle gets only a few.
    fn through(
        setup: &Setup,
        channel: ChannelId,
        calls: &[u32],
        class: usize,
        known: &mut IndexMap<SliceKey, Self>,
    ) -> Option<usize> {
        let (kind, classes) = (setup.model(channel), [0, class.max(1).min(calls.len() - 1)]);
        let mut mix = calls.to_vec();
        classes.iter().for_each(|&class| mix[class] = 0);
        let key = (std::ptr::from_ref(kind).addr(), classes, mix);
        if let Some(place) = known.get_index_of(&key) {
            return Some(place);
        }
        if kind.oracle.is_costly() && (calls.len() > 2 || known.len() >= 4) {
            return None;
        }
        let slice = Self::of(classes, calls, OUTLINE, |mix| setup.holds(channel, &kind.buffer, mix));
        Some(known.insert_full(key, slice).0)
    }
}
