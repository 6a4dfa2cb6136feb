//! A shortcut for circuit switching, where a call takes a fixed rate on the first path with room. It is never unsure: it
//! decides as call control would, with one subtraction a hop in place of an oracle's value.

use super::call::Call;
use super::control::CallControl;
use crate::admission::Trial;
use crate::ids::{ChannelId, ClassId, DemandId, PathId};
use crate::network::{Candidates, Routes, UNROLLED};
use crate::routing::{RoutingKind, calls_to_fit};
use crate::stats::Tally;
use crate::units::RATE_TOLERANCE;

/// Rates are whole numbers, with all capacities together at this: half of what a spare channel starts with.
const FULL_SCALE: f64 = (1u64 << 62) as f64;
/// The rounding of a rate no smaller than this is far within the tolerance.
const LEAST_WIDTH: f64 = (1u64 << 36) as f64;
/// The free capacity of each channel, then of the spare ones. No `u16` needs a bounds check in it.
type Free = [i64; 1 << 16];

/// The first channels of a path. A shorter one is filled up with spare channels, which never run out.
#[derive(Clone, Copy)]
struct Head {
    channels: [u16; UNROLLED],
    /// The calls that it must have room for.
    calls: u32,
    hops: u32,
}

/// The calls of one demand.
#[derive(Clone, Copy)]
struct Stream {
    width: i64,
    class: ClassId,
    candidates: Candidates,
}

pub struct Circuits {
    streams: Vec<Stream>,
    heads: Vec<Head>,
    widths: Vec<i64>,
    capacities: Vec<i64>,
    free: Box<Free>,
    /// For each demand, the calls that took their first candidate, which call control has yet to count.
    pub first_choices: Vec<u64>,
    /// The demand that a debug build looks at next.
    spot: usize,
}

/// The circuits at work, with all that a call touches close at hand.
pub struct CircuitHandler<'a> {
    routes: &'a Routes,
    streams: &'a [Stream],
    heads: &'a [Head],
    widths: &'a [i64],
    free: &'a mut Free,
    first_choices: &'a mut [u64],
    calls: &'a mut [u32],
    blocked: &'a mut [Tally],
    hops: &'a mut [u64],
    tries: &'a mut [u64],
    refused: &'a mut [u64],
}

impl Circuits {
    /// An empty network; `None` if the policy is anything more than circuit switching.
    pub fn new(control: &CallControl) -> Option<Self> {
        let (policy, setup, routes) = (&control.policy, &control.policy.setup, &control.admission.routes);
        let channels = setup.channels().len();
        let is_plain = policy.routing.kind == RoutingKind::TakesFirstFeasible
            && setup.resizing.is_none()
            && setup.classes.iter().all(|class| !class.bidirectional);
        (is_plain && channels > 0 && u16::try_from(channels + UNROLLED).is_ok()).then_some(())?;
        let capacities = || setup.channels().map(|channel| setup.model(channel).buffer.capacity);
        let scale = FULL_SCALE / capacities().sum::<f64>();
        let width = |source| {
            let mut rates = setup.channels().map(|channel| setup.model(channel).oracle.allocation(source));
            let rate = rates.next()?.filter(|rate| (LEAST_WIDTH..=FULL_SCALE).contains(&(rate * scale)))?;
            rates.all(|other| other == Some(rate)).then_some((rate * scale) as i64)
        };
        let widths: Vec<i64> = setup.declared.iter().map(width).collect::<Option<_>>()?;
        let head = |path| {
            let own = routes.channels(path);
            let at = |hop: usize| own.get(hop).map_or(channels + hop, |channel| channel.index()) as u16;
            Head { channels: std::array::from_fn(at), calls: 1, hops: own.len() as u32 }
        };
        let mut heads: Vec<Head> = PathId::all(routes.len()).map(head).collect();
        let mut streams = Vec::new();
        for (demand, &candidates) in control.scenario.demands.list.iter().zip(&setup.table.candidates) {
            streams.push(Stream { width: widths[demand.class], class: demand.class, candidates });
            candidates
                .iter()
                .for_each(|path| heads[path].calls = calls_to_fit(routes, path, candidates, policy.reservation));
        }
        // The widest call with the whole reservation must not overflow.
        widths.iter().max()?.checked_mul(1 + i64::from(policy.reservation))?;
        let whole = |capacity: f64| (capacity * scale * (1.0 + RATE_TOLERANCE)) as i64;
        let capacities: Vec<i64> = capacities().map(whole).collect();
        let mut free: Box<Free> = vec![0; 1 << 16].try_into().ok()?;
        free.iter_mut().zip(capacities.iter().chain(&[i64::MAX; UNROLLED])).for_each(|(free, all)| *free = *all);
        Some(Self { first_choices: vec![0; streams.len()], streams, heads, free, capacities, widths, spot: 0 })
    }

    /// Lets `work` offer and release calls, and leaves call control as if it had handled them, but for
    /// `first_choices`.
    #[inline]
    pub fn operate(&mut self, control: &mut CallControl, work: impl FnOnce(CircuitHandler)) {
        let Self { streams, heads, widths, capacities, free, first_choices, .. } = self;
        let (routes, blocked) = (&*control.admission.routes, &mut control.blocked[..]);
        let (hops, tries, refused) = (&mut control.hops, &mut control.tries.made, &mut control.tries.refused);
        control.admission.mixes.recount(|calls| {
            work(CircuitHandler {
                routes,
                streams,
                heads,
                widths,
                free,
                first_choices,
                calls,
                blocked,
                hops,
                tries,
                refused,
            });
            if let [width] = widths[..] {
                for ((calls, capacity), free) in calls.iter_mut().zip(&*capacities).zip(free.iter()) {
                    *calls = ((capacity - free) / width) as u32;
                }
            }
        });
    }

    /// In a debug build, holds the answers for one demand after another against the check.
    pub fn debug_assert_agrees(&mut self, control: &CallControl) {
        if cfg!(debug_assertions) {
            self.spot = (self.spot + 1) % self.streams.len();
            let Stream { width, class, candidates } = self.streams[self.spot];
            for path in candidates.iter() {
                let trial = Trial { path, class, calls: self.heads[path].calls };
                let (head, routes) = (&self.heads[path], &control.admission.routes);
                let has_room = head.has_room(&self.free, width, || tail(routes, path));
                let is_clear = head.culprit(&self.free, width, || routes.channels(path)).is_none();
                assert_eq!(
                    [has_room, is_clear],
                    [control.admission.check(trial).is_ok(); 2],
                    "the circuits misjudged {trial:?}"
                );
            }
        }
    }
}

fn tail(routes: &Routes, path: PathId) -> &[ChannelId] {
    &routes.channels(path)[UNROLLED..]
}

impl Head {
    fn has_tail(&self) -> bool {
        self.hops as usize > UNROLLED
    }

    #[inline(always)]
    fn has_room<'a>(&self, free: &Free, width: i64, tail: impl FnOnce() -> &'a [ChannelId]) -> bool {
        let needed = width * i64::from(self.calls);
        self.channels.iter().map(|&channel| free[usize::from(channel)]).fold(i64::MAX, i64::min) >= needed
            && (!self.has_tail() || tail().iter().all(|channel| free[channel.index()] >= needed))
    }

    /// The first channel that lacks room for the call, or else for the reservation; `None` if the path has room.
    #[inline(always)]
    fn culprit<'a>(&self, free: &Free, width: i64, channels: impl Fn() -> &'a [ChannelId]) -> Option<usize> {
        let first =
            self.channels.map(usize::from).into_iter().rev().fold(usize::MAX, |later, channel| {
                std::hint::select_unpredictable(free[channel] < width, channel, later)
            });
        if first != usize::MAX {
            return Some(first);
        }
        let lacking = |from: usize, needed: i64| {
            channels()[from..].iter().map(|channel| channel.index()).find(|&channel| free[channel] < needed)
        };
        let in_tail = if self.has_tail() { lacking(UNROLLED, width) } else { None };
        if in_tail.is_none() && self.calls > 1 { lacking(0, width * i64::from(self.calls)) } else { in_tail }
    }
}

impl CircuitHandler<'_> {
    #[inline(always)]
    pub fn offer(&mut self, demand: DemandId) -> Call {
        let Stream { width, class, candidates } = self.streams[demand];
        if let Some(path) = candidates.iter().next()
            && self.heads[path].has_room(self.free, width, || tail(self.routes, path))
        {
            self.first_choices[demand] += 1;
            self.seize(path, class, width, 1);
            return Call::new(class, Some(path));
        }
        self.blocked[demand].offered += 1;
        for path in candidates.iter() {
            let head = &self.heads[path];
            self.tries[path] += 1;
            let Some(culprit) = head.culprit(self.free, width, || self.routes.channels(path)) else {
                self.hops[class] += u64::from(head.hops);
                self.seize(path, class, width, 1);
                return Call::new(class, Some(path));
            };
            self.refused[culprit] += 1;
        }
        self.blocked[demand].lost += 1;
        Call::new(class, None)
    }

    #[inline(always)]
    pub fn release(&mut self, call: Call) {
        if let Some(path) = call.path() {
            self.seize(path, call.class, self.widths[call.class], -1);
        }
    }

    #[inline(always)]
    fn seize(&mut self, path: PathId, class: ClassId, width: i64, step: i32) {
        let head = &self.heads[path];
        let taken = width * i64::from(step);
        head.channels.iter().for_each(|&channel| self.free[usize::from(channel)] -= taken);
        if head.has_tail() {
            tail(self.routes, path).iter().for_each(|channel| self.free[channel.index()] -= taken);
        }
        // With one class, the calls follow from the free capacity.
        if self.widths.len() > 1 {
            for channel in self.routes.channels(path) {
                let calls = &mut self.calls[channel.index() * self.widths.len() + class.index()];
                *calls = calls.wrapping_add_signed(step);
            }
        }
    }
}
