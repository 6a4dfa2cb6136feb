//! A shortcut for circuit switching, where a call takes a fixed rate on the first path with room. It decides as the
//! control would, with one subtraction a hop in place of an oracle's value.

use super::jump_chain::CallHandler;
use super::{Call, CallControl, Policy};
use crate::network::{PathId, Routes, UNROLLED};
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
    has_tail: bool,
}

/// The calls of one demand.
#[derive(Clone, Copy)]
struct Offer {
    width: i64,
    /// What an alternate must have free.
    with_reserve: i64,
    class: u32,
    first: PathId,
    /// The first path with more hops than the shortest.
    alternates: PathId,
    end: PathId,
}

pub struct Circuits {
    offers: Vec<Offer>,
    heads: Vec<Head>,
    widths: Vec<i64>,
    capacities: Vec<i64>,
    free: Box<Free>,
}

/// The circuits at work, with all that a call touches close at hand.
pub struct CircuitHandler<'a> {
    routes: &'a Routes,
    offers: &'a [Offer],
    heads: &'a [Head],
    widths: &'a [i64],
    free: &'a mut Free,
    calls: &'a mut [u32],
    blocked: &'a mut [Tally],
}

impl Circuits {
    /// An empty network; `None` if the policy is anything more than circuit switching.
    pub fn new(policy: &Policy, control: &CallControl) -> Option<Self> {
        let setup = &policy.setup;
        let is_plain = policy.routing.is_myopic() && setup.classes.iter().all(|class| !class.bidirectional);
        (is_plain && setup.channels() > 0 && u16::try_from(setup.channels() + UNROLLED).is_ok()).then_some(())?;
        let capacities = || (0..setup.channels()).map(|channel| setup.kind(channel).buffer.capacity);
        let scale = FULL_SCALE / capacities().sum::<f64>();
        let width = |source| {
            let rate = setup
                .kind(0)
                .oracle
                .allocation(source)
                .filter(|rate| (LEAST_WIDTH..=FULL_SCALE).contains(&(rate * scale)))?;
            let is_common =
                (0..setup.channels()).all(|channel| setup.kind(channel).oracle.allocation(source) == Some(rate));
            is_common.then_some((rate * scale) as i64)
        };
        let widths: Vec<i64> = setup.declared.iter().map(width).collect::<Option<_>>()?;
        let hops = |path| setup.table.routes.channels(path).len();
        let offers = control.demands.list.iter().zip(&setup.table.candidates).map(|(demand, paths)| Offer {
            width: widths[demand.class as usize],
            with_reserve: widths[demand.class as usize].saturating_mul(1 + i64::from(policy.reservation)),
            class: demand.class,
            first: paths.start,
            alternates: paths.clone().find(|&path| hops(path) > hops(paths.start)).unwrap_or(paths.end),
            end: paths.end,
        });
        let head = |path| {
            let channels = setup.table.routes.channels(path);
            let at = |hop: usize| channels.get(hop).map_or(setup.channels() + hop, |&channel| channel as usize) as u16;
            Head { channels: std::array::from_fn(at), has_tail: channels.len() > UNROLLED }
        };
        let whole = |capacity: f64| (capacity * scale * (1.0 + RATE_TOLERANCE)) as i64;
        let capacities: Vec<i64> = capacities().map(whole).collect();
        let mut free: Box<Free> = vec![0; 1 << 16].try_into().ok()?;
        free.iter_mut().zip(capacities.iter().chain(&[i64::MAX; UNROLLED])).for_each(|(free, all)| *free = *all);
        Some(Self {
            offers: offers.collect(),
            heads: (0..setup.table.routes.len() as PathId).map(head).collect(),
            free,
            capacities,
            widths,
        })
    }

    /// Lets `work` offer and release calls, and leaves the control as if it had handled them.
    #[inline]
    pub fn operate(&mut self, control: &mut CallControl, work: impl FnOnce(CircuitHandler)) {
        let Self { offers, heads, widths, capacities, free } = self;
        let (routes, blocked) = (&control.ledger.setup.table.routes, &mut control.blocked[..]);
        control.ledger.mixes.recount(|calls| {
            work(CircuitHandler { routes, offers, heads, widths, free, calls, blocked });
            if let [width] = widths[..] {
                for ((calls, capacity), free) in calls.iter_mut().zip(&*capacities).zip(free.iter()) {
                    *calls = ((capacity - free) / width) as u32;
                }
            }
        });
    }
}

impl<'a> CircuitHandler<'a> {
    fn tail(&self, path: PathId) -> &'a [u32] {
        &self.routes.channels(path)[UNROLLED..]
    }

    #[inline(always)]
    fn has_room(&self, path: PathId, needed: i64) -> bool {
        let head = &self.heads[path as usize];
        head.channels.iter().map(|&channel| self.free[usize::from(channel)]).fold(i64::MAX, i64::min) >= needed
            && (!head.has_tail || self.tail(path).iter().all(|&channel| self.free[channel as usize] >= needed))
    }

    #[inline(always)]
    fn seize(&mut self, path: PathId, class: u32, width: i64, step: i32) {
        let head = &self.heads[path as usize];
        let taken = width * i64::from(step);
        head.channels.iter().for_each(|&channel| self.free[usize::from(channel)] -= taken);
        if head.has_tail {
            self.tail(path).iter().for_each(|&channel| self.free[channel as usize] -= taken);
        }
        // With one class, the calls follow from the free capacity.
        if self.widths.len() > 1 {
            for &channel in self.routes.channels(path) {
                let calls = &mut self.calls[channel as usize * self.widths.len() + class as usize];
                *calls = calls.wrapping_add_signed(step);
            }
        }
    }
}

impl CallHandler for CircuitHandler<'_> {
    #[inline(always)]
    fn offer(&mut self, demand: usize, _: f64) -> Call {
        let Offer { width, with_reserve, class, first, alternates, end } = self.offers[demand];
        self.blocked[demand].offered += 1;
        for path in first..end {
            if self.has_room(path, if path < alternates { width } else { with_reserve }) {
                self.seize(path, class, width, 1);
                return Call::new(class, Some(path));
            }
        }
        self.blocked[demand].lost += 1;
        Call::new(class, None)
    }

    #[inline(always)]
    fn release(&mut self, call: Call) {
        if let Some(path) = call.path() {
            self.seize(path, call.class, self.widths[call.class as usize], -1);
        }
    }

    fn advance(&mut self, _: f64) {}
}
