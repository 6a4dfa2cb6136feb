//! The calls in progress, as admission control knows them.

use std::sync::Arc;

use super::allowances::Allowances;
use super::mixes::Mixes;
use super::setup::{LossScope, Rule, Setup};
use super::trial::Change;
use crate::ids::{ClassId, PathId};
use crate::network::Routes;
use crate::numeric::Seed;

pub struct AdmissionState {
    pub setup: Arc<Setup>,
    pub mixes: Mixes,
    /// The setup's, one step nearer.
    pub routes: Arc<Routes>,
    /// Kept only where a call can break another's guarantee: one for all cells, or one for each class's own.
    pub(super) allowances: Vec<Allowances>,
    /// For each class, whether its calls load each channel once and are judged by a formula for all cells.
    pub(super) is_simple: Vec<bool>,
    pub(super) is_ever_at_once: bool,
    /// Kept between trials for its memory.
    pub(super) changes: Vec<Change>,
    /// The path of the calls in progress for whose sake a trial last failed.
    pub(super) spared: Option<PathId>,
    /// Where VPs are resized: the steps that each direction of each link has lent them.
    pub(super) lent: Vec<[i64; 2]>,
    /// By the class of the call that caused them.
    pub resizes: Vec<u64>,
    /// Since the last spot check.
    pub(super) answers: u32,
}

impl AdmissionState {
    /// An empty network. The seed drives the sources of measuring links.
    pub fn new(setup: &Arc<Setup>, seed: Seed) -> Self {
        let mixes = Mixes::new(setup, seed);
        let affects_others = setup.rule == Rule::EndToEnd && !setup.is_all_or_nothing();
        let mut scope: Vec<LossScope> = setup.class_ids().map(|class| setup.scope_of(class)).collect();
        scope.dedup();
        let is_by_one_formula = scope == [LossScope::All] && !mixes.is_measured() && setup.resizing.is_none();
        let is_simple: Vec<bool> =
            setup.classes.iter().map(|class| is_by_one_formula && !class.bidirectional).collect();
        // Only short paths go at once, and finding that out for each call is no gain where most are long.
        let is_short = !setup.table.heads.is_empty();
        Self {
            is_ever_at_once: is_short && affects_others && !is_simple.contains(&false),
            setup: setup.clone(),
            routes: setup.table.routes.clone(),
            allowances: scope
                .into_iter()
                .filter(|_| affects_others)
                .map(|scope| Allowances::new(setup, scope))
                .collect(),
            is_simple,
            mixes,
            changes: Vec::new(),
            spared: None,
            lent: vec![[0; 2]; setup.resizing.as_ref().map_or(0, |_| setup.table.overlay.spare.len())],
            resizes: vec![0; setup.classes.len()],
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
        let Some(allowances) = self.allowances.first_mut() else {
            return channels.iter().for_each(|&channel| mixes.count(channel, class, STEP));
        };
        allowances.record::<STEP>(
            path,
            channels,
            Some(class),
            #[inline(always)]
            |channel| {
                mixes.count(channel, class, STEP);
                mixes.formula(channel, class, 0, LossScope::All)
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
            for allowances in &mut self.allowances {
                let scope = allowances.scope;
                let guarded = (self.setup.scope_of(class) == scope).then_some(class);
                allowances.record::<STEP>(path, channels, guarded, |channel| mixes.loss(channel, scope));
            }
        }
        if STEP < 0 && self.setup.resizing.is_some() {
            self.shrink_after(path, class);
        }
    }

    /// Lets time pass for the links that measure.
    #[inline(always)]
    pub fn advance(&mut self, seconds: f64) {
        if self.mixes.is_measured() {
            self.measure(seconds);
        }
    }

    fn measure(&mut self, seconds: f64) {
        for channel in self.setup.channels() {
            if self.mixes.advance(channel, seconds) {
                for allowances in &mut self.allowances {
                    allowances.set_loss(channel, self.mixes.loss(channel, allowances.scope));
                }
            }
        }
        self.allowances.iter_mut().for_each(Allowances::review);
    }
}
