//! The same few hundred calls under every policy, from a stretch where some are refused.

use cacsim_core::admission::{AdmissionState, Setup};
use cacsim_core::ids::ChannelId;
use cacsim_core::sim::Decision;
use indexmap::IndexMap;
use rayon::prelude::*;

use super::point::Point;
use super::slice::Slice;
use super::study::Blocking;
use crate::study::decision_record::{DecisionRecord, watch};

const CALLS: u64 = 300;
/// The replay starts this many calls before the first refusal, if one comes soon enough.
const LEAD: u64 = 10;
/// If it comes sooner than this, the replay starts at the first call.
const EARLY: u64 = 30;
const LATEST_START: u64 = 50_000;
/// No replay goes past this call.
pub(super) const HORIZON: u64 = LATEST_START + CALLS;
/// Hops and changes of load kept over all policies, which bounds the size of the page.
const DETAIL: usize = 36_000;
const MOST_POLICIES: usize = 8;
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
    /// The channels whose utilisation, in percent, changed since the last scene.
    pub changes: Vec<(ChannelId, u8)>,
    /// For each candidate, the slice through its tightest hop's mix.
    pub slices: Vec<Option<usize>>,
}

impl Replay {
    /// Of a sweep, only the first case is wanted.
    pub(super) fn record(study: &Blocking, points: &[Point], is_wanted: bool) -> Self {
        let policies = &study.policies[..study.policies.len().min(MOST_POLICIES)];
        let blocking = |policy: usize, load: usize| points[study.place(policy, load)].overall().value;
        // That which `explain` takes too, so that a call's number means the same to both.
        let load = study.loads.iter().position(|&load| load == study.highest_load()).unwrap_or(0);
        if !is_wanted {
            return Self { load, replays: Vec::new() };
        }
        let strictest =
            (0..policies.len()).max_by(|&a, &b| blocking(a, load).total_cmp(&blocking(b, load))).unwrap_or(0);
        let rerun = |policy| Rerun { study, policy, load, point: &points[study.place(policy, load)] };
        let mut start = 1;
        if study.scenario.listed.as_ref().is_none_or(|calls| calls.len() as u64 > CALLS)
            && blocking(strictest, load) > 0.0
        {
            rerun(strictest).watch(|number, decision, _| {
                start = if number < EARLY { 1 } else { number - LEAD };
                decision.path.is_some() && number < LATEST_START
            });
        }
        let take = |policy| PolicyReplay::record(&rerun(policy), start, DETAIL / policies.len());
        let mut replays: Vec<PolicyReplay> = (0..policies.len()).into_par_iter().map(take).collect();
        let shortest = replays.iter().map(|take| take.scenes.len()).min().unwrap_or(0);
        replays.iter_mut().for_each(|take| take.scenes.truncate(shortest));
        Self { load, replays }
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
    /// A user's policy is not started again: its choices come from the point's tape.
    fn watch(&self, mut see: impl FnMut(u64, &Decision, &AdmissionState) -> bool) {
        let (policy, recorded) = (&self.study.policies[self.policy], self.point.recorded.as_ref());
        let router = recorded.map_or_else(|| policy.routing.start(), |recorded| recorded.play());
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
    fn record(rerun: &Rerun, start: u64, detail: usize) -> Self {
        let (policy, mut scenes, mut spent) = (&rerun.study.policies[rerun.policy], Vec::new(), 0);
        let (mut shown, mut slices) = (vec![0; policy.setup.channels().len()], IndexMap::new());
        rerun.watch(|number, decision, admission| {
            if number < start {
                return true;
            }
            let record = DecisionRecord::of(number, decision, admission, policy);
            let changed = |(channel, shown): (ChannelId, &mut u8)| {
                let now = (100.0 * admission.mixes.utilisation(channel)).round() as u8;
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
            number + 1 < start + CALLS && (spent < detail || number < start + EARLY)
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
