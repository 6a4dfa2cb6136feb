//! Lets most decisions skip the calls in progress, and still be exact.
//!
//! Each channel has an allowance, never below its F. Along every path that carries calls, the allowances sum to less
//! than the tightest guarantee there, or else the path is `watched`. So a new call that keeps each F′ within its
//! allowance can break no guarantee off the watched paths.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::carried::{Carried, CarriedPaths};
use super::setup::{LossScope, Setup};
use super::trial::{Answer, Change};
use crate::ids::{ChannelId, ClassId, PathId};
use crate::network::Routes;

/// Allowances leave this much of a guarantee unused, so that the order of a sum cannot matter.
const BUDGET: f64 = 1.0 - 1e-9;

/// Each list has an entry for each channel, then one for the channel that fills up short paths.
pub(super) struct Levels {
    routes: Arc<Routes>,
    /// F′ while a call is on trial there, and F otherwise.
    pub outlook: Vec<f64>,
    pub allowance: Vec<f64>,
    /// F while a call is on trial there, and 0 otherwise.
    before: Vec<f64>,
}

pub struct Allowances {
    /// The cells whose loss it guards, for the calls whose guarantees are checked against those.
    pub scope: LossScope,
    pub carried: CarriedPaths,
    pub(super) levels: Levels,
    guarantees: Vec<f64>,
    watched: IndexSet<PathId, FxBuildHasher>,
    /// After a No, the path of the calls whose guarantee it saved.
    pub tight: Option<PathId>,
}

impl Levels {
    /// What the allowances along a path leave of its guarantee.
    #[inline(always)]
    fn spare(&self, carried: &Carried) -> f64 {
        carried.guarded.get() * BUDGET - carried.sum(&self.routes, |channel| self.allowance[channel])
    }

    /// The path must have been relaxed.
    fn would_break(&self, carried: &Carried) -> bool {
        carried.sum(&self.routes, |channel| self.outlook[channel]) > carried.guarded.get()
    }

    /// Cuts a path's allowances to fit its guarantee, if its losses leave any slack.
    #[inline(never)]
    fn cut(&mut self, carried: &Carried) -> bool {
        let channels = self.routes.channels(carried.path);
        let floor = |channel: ChannelId| self.before[channel].max(self.outlook[channel]);
        let total = carried.sum(&self.routes, floor);
        let slack = carried.guarded.get() * BUDGET - total;
        if slack < 0.0 {
            return false;
        }
        // A call multiplies F, so half of the slack goes where F is high.
        let (even, weight) = if total > 0.0 { (0.5 * slack, 0.5 * slack / total) } else { (slack, 0.0) };
        let (even, weight) = (even / channels.len() as f64, weight.min(1e300));
        for &channel in channels {
            self.allowance[channel] = self.allowance[channel].min(floor(channel) + even + weight * floor(channel));
        }
        true
    }

    /// What a path can give a channel whose own allowance is set aside, taking from its other channels if that is less
    /// than `needed`. `None` if it has no slack.
    #[inline(always)]
    fn give(&mut self, paths: &CarriedPaths, carried: &Carried, needed: f64) -> Option<f64> {
        match self.spare(carried) {
            spare if spare >= needed => Some(spare),
            _ if carried.guarded.get() < paths.relax(carried) && self.spare(carried) >= needed => {
                Some(self.spare(carried))
            }
            _ => self.cut(carried).then(|| self.spare(carried).max(needed)),
        }
    }
}

impl Allowances {
    pub fn new(setup: &Setup, scope: LossScope) -> Self {
        let allowance: Vec<f64> = setup.channels().map(|_| 1.0).chain([0.0]).collect();
        let (routes, zeros) = (setup.table.routes.clone(), vec![0.0; allowance.len()]);
        let levels = Levels { routes, outlook: zeros.clone(), allowance, before: zeros };
        let (carried, guarantees) = (CarriedPaths::new(setup), setup.limits.clone());
        Self { scope, carried, levels, guarantees, watched: IndexSet::default(), tight: None }
    }

    #[inline]
    pub fn covers(&self, channel: ChannelId, loss: f64) -> bool {
        loss <= self.levels.allowance[channel]
    }

    #[inline]
    pub fn is_watching(&self) -> bool {
        !self.watched.is_empty()
    }

    /// Whether the calls in progress can bear these changes. The allowances are moved to cover them if they can be.
    pub fn make_room(&mut self, changes: &mut [Change]) -> Answer {
        // Swapping, and back in reverse, is right even for a shared channel that comes twice.
        for Change { channel, loss } in changes.iter_mut() {
            std::mem::swap(&mut self.levels.outlook[*channel], loss);
            self.levels.before[*channel] = self.levels.before[*channel].max(*loss);
        }
        let answer = self.room_for(changes);
        for Change { channel, loss } in changes.iter_mut().rev() {
            std::mem::swap(&mut self.levels.outlook[*channel], loss);
            self.levels.before[*channel] = 0.0;
        }
        answer
    }

    fn room_for(&mut self, changes: &[Change]) -> Answer {
        for carried in self.watched.iter().map(|&path| self.carried.get(path)) {
            self.carried.relax(carried);
            let channels = self.levels.routes.channels(carried.path);
            if self.levels.would_break(carried) && changes.iter().any(|change| channels.contains(&change.channel)) {
                self.tight = Some(carried.path);
                return Answer::No;
            }
        }
        for change in changes {
            if !self.covers(change.channel, self.levels.outlook[change.channel])
                && let Err(tight) = self.try_to_raise(change.channel)
            {
                self.tight = Some(tight);
                return if self.levels.would_break(self.carried.get(tight)) { Answer::No } else { Answer::Unsure };
            }
        }
        Answer::Yes(())
    }

    /// Gives a channel all that its paths have spare. It fails with the first path that has no slack, and asks that
    /// one first next time.
    fn try_to_raise(&mut self, channel: ChannelId) -> Result<(), PathId> {
        let (needed, before) = (self.levels.outlook[channel], self.levels.allowance[channel]);
        self.levels.allowance[channel] = 0.0;
        let (mut allowance, mut tight) = (1.0, None);
        for (place, carried) in self.carried.crossing(channel).enumerate() {
            let Some(given) = self.levels.give(&self.carried, carried, needed) else {
                (allowance, tight) = (before, Some((place, carried.path)));
                break;
            };
            allowance = if given < allowance { given } else { allowance };
        }
        self.levels.allowance[channel] = allowance;
        tight.map_or(Ok(()), |(place, path)| {
            self.carried.ask_first(channel, place);
            Err(path)
        })
    }

    /// The same for an F that has risen already, so the paths without slack are watched.
    #[inline(never)]
    fn raise(&mut self, channel: ChannelId) {
        let needed = self.levels.outlook[channel];
        self.levels.allowance[channel] = 0.0;
        let mut allowance = 1f64;
        for carried in self.carried.crossing(channel) {
            match self.levels.give(&self.carried, carried, needed) {
                Some(given) => allowance = allowance.min(given),
                None => _ = self.watched.insert(carried.path),
            }
        }
        self.levels.allowance[channel] = allowance;
    }

    /// Records a call's arrival, or with a `STEP` of −1 its departure. `loss` gives each channel's F after it.
    /// A call that other allowances guard has no `class` here, and only changes F.
    #[inline(always)]
    pub fn record<const STEP: i32>(
        &mut self,
        path: PathId,
        channels: &[ChannelId],
        class: Option<ClassId>,
        mut loss: impl FnMut(ChannelId) -> f64,
    ) {
        if STEP < 0
            && let Some(class) = class
        {
            self.carried.remove(path, class);
        }
        // A departure can raise F too, since a smooth call dilutes the ratio.
        for &channel in channels {
            self.set_loss(channel, loss(channel));
        }
        if STEP > 0
            && let Some(class) = class
            && let Some(tighter) = self.carried.add(path, class, self.guarantees[class])
            && self.levels.spare(tighter) < 0.0
            && !self.levels.cut(tighter)
        {
            self.watched.insert(path);
        }
        if self.is_watching() {
            self.review();
        }
    }

    #[inline(always)]
    pub fn set_loss(&mut self, channel: ChannelId, loss: f64) {
        self.levels.outlook[channel] = loss;
        if loss > self.levels.allowance[channel] {
            self.raise(channel);
        }
    }

    /// Stops watching the paths that have slack again, or no calls.
    #[cold]
    pub fn review(&mut self) {
        self.watched.retain(|&path| {
            let carried = self.carried.get(path);
            self.carried.relax(carried).is_finite() && !self.levels.cut(carried)
        });
    }
}
