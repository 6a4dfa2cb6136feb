//! Lets most decisions skip the calls in progress, and still be exact.
//!
//! Each channel has an allowance, never below its F. Along every path that carries calls, the allowances sum to less
//! than the tightest guarantee there, or else the path is `watched`. So a new call that keeps each F′ within its
//! allowance can break no guarantee off the watched paths.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::carried::{Carried, CarriedPaths};
use super::setup::{Cells, Setup};
use super::trial::{Answer, Change};
use crate::ids::{ChannelId, ClassId, PathId};
use crate::network::Routes;

/// Allowances leave this much of a guarantee unused, so that the order of a sum cannot matter.
const BUDGET: f64 = 1.0 - 1e-9;

#[derive(Clone, Copy)]
struct Level {
    loss: f64,
    /// F′ while a call is on trial here, and F otherwise.
    outlook: f64,
    allowance: f64,
}

/// The level of each channel, then of the one that fills up short paths.
struct Levels {
    routes: Arc<Routes>,
    of: Vec<Level>,
}

pub struct Allowances {
    /// The cells whose loss it guards, for the calls whose guarantees are checked against those.
    pub cells: Cells,
    pub carried: CarriedPaths,
    levels: Levels,
    watched: IndexSet<PathId, FxBuildHasher>,
    /// After a No, the path of the calls whose guarantee it saved.
    pub tight: Option<PathId>,
}

impl Levels {
    /// What the allowances along a path leave of its guarantee.
    #[inline(always)]
    fn spare(&self, carried: &Carried) -> f64 {
        carried.guarantee * BUDGET - carried.sum(&self.routes, |channel| self.of[channel].allowance)
    }

    fn would_break(&self, carried: &Carried) -> bool {
        carried.sum(&self.routes, |channel| self.of[channel].outlook) > carried.guarantee
    }

    /// Cuts a path's allowances to fit its guarantee, if its losses leave any slack.
    #[inline(never)]
    fn cut(&mut self, carried: &Carried) -> bool {
        let (channels, floor) = (self.routes.channels(carried.path), |level: &Level| level.loss.max(level.outlook));
        let total = carried.sum(&self.routes, |channel| floor(&self.of[channel]));
        let slack = carried.guarantee * BUDGET - total;
        if slack < 0.0 {
            return false;
        }
        // A call multiplies F, so most of the slack goes where F is high.
        let even = if total > 0.0 { 0.2 } else { 1.0 } * slack / channels.len() as f64;
        for &channel in channels {
            let level = &mut self.of[channel];
            let weighted = if total > 0.0 { 0.8 * slack * (floor(level) / total) } else { 0.0 };
            level.allowance = level.allowance.min(floor(level) + even + weighted);
        }
        true
    }

    /// What a path can give a channel whose own allowance is set aside, taking from its other channels if that is less
    /// than `needed`. `None` if it has no slack.
    #[inline(always)]
    fn give(&mut self, carried: &Carried, needed: f64) -> Option<f64> {
        match self.spare(carried) {
            spare if spare >= needed => Some(spare),
            _ => self.cut(carried).then(|| self.spare(carried).max(needed)),
        }
    }
}

impl Allowances {
    pub fn new(setup: &Setup, cells: Cells) -> Self {
        let level = |allowance| Level { loss: 0.0, outlook: 0.0, allowance };
        let of = setup.channels().map(|_| level(1.0)).chain([level(0.0)]).collect();
        let levels = Levels { routes: setup.table.routes.clone(), of };
        Self { cells, carried: CarriedPaths::new(setup), levels, watched: IndexSet::default(), tight: None }
    }

    pub fn covers(&self, channel: ChannelId, loss: f64) -> bool {
        loss <= self.levels.of[channel].allowance
    }

    pub fn is_watching(&self) -> bool {
        !self.watched.is_empty()
    }

    /// Whether the calls in progress can bear these changes. The allowances are moved to cover them if they can be.
    pub fn make_room(&mut self, changes: &[Change]) -> Answer {
        changes.iter().for_each(|change| self.levels.of[change.channel].outlook = change.loss);
        let answer = self.room_for(changes);
        for change in changes {
            let level = &mut self.levels.of[change.channel];
            level.outlook = level.loss;
        }
        answer
    }

    fn room_for(&mut self, changes: &[Change]) -> Answer {
        for carried in self.watched.iter().filter_map(|&path| self.carried.get(path)) {
            let channels = self.levels.routes.channels(carried.path);
            if self.levels.would_break(carried) && changes.iter().any(|change| channels.contains(&change.channel)) {
                self.tight = Some(carried.path);
                return Answer::No;
            }
        }
        for change in changes {
            if !self.covers(change.channel, change.loss)
                && let Err(tight) = self.try_to_raise(change.channel)
            {
                self.tight = Some(tight.path);
                return if self.levels.would_break(&tight) { Answer::No } else { Answer::Unsure };
            }
        }
        Answer::Yes(())
    }

    /// Gives a channel all that its paths have spare. It fails with the first path that has no slack, and asks that
    /// one first next time.
    fn try_to_raise(&mut self, channel: ChannelId) -> Result<(), Carried> {
        let Level { outlook: needed, allowance: before, .. } = self.levels.of[channel];
        self.levels.of[channel].allowance = 0.0;
        let (mut allowance, mut tight) = (1.0, None);
        for (place, carried) in self.carried.crossing(channel).enumerate() {
            let Some(given) = self.levels.give(carried, needed) else {
                (allowance, tight) = (before, Some((place, *carried)));
                break;
            };
            allowance = if given < allowance { given } else { allowance };
        }
        self.levels.of[channel].allowance = allowance;
        tight.map_or(Ok(()), |(place, carried)| {
            self.carried.ask_first(channel, place);
            Err(carried)
        })
    }

    /// The same for an F that has risen already, so the paths without slack are watched.
    #[inline(never)]
    fn raise(&mut self, channel: ChannelId) {
        let needed = self.levels.of[channel].loss;
        self.levels.of[channel].allowance = 0.0;
        let mut allowance = 1f64;
        for carried in self.carried.crossing(channel) {
            match self.levels.give(carried, needed) {
                Some(given) => allowance = allowance.min(given),
                None => _ = self.watched.insert(carried.path),
            }
        }
        self.levels.of[channel].allowance = allowance;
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
            && let Some(tighter) = self.carried.add(path, class)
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
        let level = &mut self.levels.of[channel];
        (level.loss, level.outlook) = (loss, loss);
        if loss > level.allowance {
            self.raise(channel);
        }
    }

    /// Stops watching the paths that have slack again, or no calls.
    #[cold]
    pub fn review(&mut self) {
        self.watched.retain(|&path| self.carried.get(path).is_some_and(|carried| !self.levels.cut(carried)));
    }
}
