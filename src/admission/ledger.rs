//! The calls in progress, as admission control knows them.

use std::sync::Arc;

use super::allowances::Allowances;
use super::mixes::Mixes;
use super::setup::{Rule, Setup};
use super::trial::Change;
use crate::ids::{ClassId, PathId};
use crate::network::Routes;
use crate::numeric::Seed;

pub struct Ledger {
    pub setup: Arc<Setup>,
    pub mixes: Mixes,
    /// The setup's, one step nearer.
    pub routes: Arc<Routes>,
    /// Kept only where a call can break another's guarantee.
    pub(super) allowances: Option<Allowances>,
    /// For each class, whether its calls load each channel once and are judged by formula.
    pub(super) is_simple: Vec<bool>,
    /// Kept between trials for its memory.
    pub(super) changes: Vec<Change>,
    /// Since the last spot check.
    pub(super) answers: u32,
}

impl Ledger {
    /// An empty network. The seed drives the sources of measuring links.
    pub fn new(setup: &Arc<Setup>, seed: Seed) -> Self {
        let mixes = Mixes::new(setup, seed);
        let affects_others = setup.rule == Rule::EndToEnd && !setup.is_all_or_nothing();
        Self {
            setup: setup.clone(),
            routes: setup.table.routes.clone(),
            allowances: affects_others.then(|| Allowances::new(setup)),
            is_simple: setup.classes.iter().map(|class| !class.bidirectional && !mixes.is_measured()).collect(),
            mixes,
            changes: Vec::new(),
            answers: 0,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, path: PathId, class: ClassId) {
        self.change::<1>(path, class);
    }

    #[inline(always)]
    pub fn remove(&mut self, path: PathId, class: ClassId) {
        self.change::<-1>(path, class);
    }

    #[inline(always)]
    fn change<const STEP: i32>(&mut self, path: PathId, class: ClassId) {
        if !self.is_simple[class] {
            return self.change_in_full::<STEP>(path, class);
        }
        let (mixes, channels) = (&mut self.mixes, self.routes.channels(path));
        let Some(allowances) = &mut self.allowances else {
            return channels.iter().for_each(|&channel| mixes.count(channel, class, STEP));
        };
        allowances.record::<STEP>(
            path,
            channels,
            class,
            #[inline(always)]
            |channel| {
                mixes.count(channel, class, STEP);
                mixes.formula(channel, class, 0)
            },
        );
    }

    #[inline(never)]
    fn change_in_full<const STEP: i32>(&mut self, path: PathId, class: ClassId) {
        for path in self.setup.directions(path, class) {
            let (mixes, channels) = (&mut self.mixes, self.routes.channels(path));
            for &channel in channels {
                mixes.count(channel, class, STEP);
                mixes.tell_monitor(channel, class, STEP);
            }
            if let Some(allowances) = &mut self.allowances {
                allowances.record::<STEP>(path, channels, class, |channel| mixes.loss(channel));
            }
        }
    }

    /// Lets time pass for the links that measure.
    #[inline]
    pub fn advance(&mut self, seconds: f64) {
        if self.mixes.is_measured() {
            for channel in self.setup.channels() {
                if self.mixes.advance(channel, seconds)
                    && let Some(allowances) = &mut self.allowances
                {
                    allowances.set_loss(channel, self.mixes.loss(channel));
                }
            }
            self.allowances.iter_mut().for_each(Allowances::review);
        }
    }
}
