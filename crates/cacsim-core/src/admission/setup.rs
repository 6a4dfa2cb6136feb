//! What admission control knows before the first call: the paths, each channel's oracle, and the rule.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::cache::Memo;
use super::class_rules::ClassRules;
use super::route_table::RouteTable;
use crate::ids::{ChannelId, ClassId, PathId};
use crate::limits::CLASSES;
use crate::network::Channel;
use crate::numeric::Seed;
use crate::oracle::{Buffer, Mix, Oracle};
use crate::traffic::{Class, Source};
use crate::units::RATE_TOLERANCE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    EndToEnd,
    PerLink { target: f64 },
}

/// Whose cells a loss is that of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LossScope {
    All,
    Of(ClassId),
}

/// An oracle at a buffer. Channels of one kind share their cached losses.
#[derive(Clone)]
pub struct ChannelModel {
    pub oracle: Arc<dyn Oracle>,
    pub buffer: Buffer,
    /// Sets its entries apart from all others in a thread's cache.
    pub(super) base_key: u64,
}

impl ChannelModel {
    /// Whether its oracle estimates a ratio of loss from what it measures, as MINOS does.
    pub fn measures_loss(&self) -> bool {
        self.oracle.measurement().is_some() && !self.oracle.tests_rates()
    }
}

/// How VPs grow and shrink during a run.
#[derive(Clone)]
pub struct Resizing {
    /// In cells a second.
    pub step: f64,
    /// The channel that has what the VPs leave of a link's direction, where calls may use that.
    pub residuals: FxHashMap<(usize, bool), ChannelId>,
}

/// By model, capacity and mix.
type CostlyLosses = Memo<(usize, u64, Vec<u32>), Vec<f64>>;

/// The rate of each class as a whole number, so that a channel's use is an exact sum.
pub(super) struct FixedRates {
    pub rates: [u64; CLASSES],
    scale: f64,
}

impl FixedRates {
    pub fn capacity(&self, buffer: &Buffer) -> u64 {
        (buffer.capacity * self.scale * (1.0 + RATE_TOLERANCE)) as u64
    }
}

#[derive(Clone)]
pub struct Setup {
    pub table: Arc<RouteTable>,
    /// Whether a run finds the candidates again when a link fails or returns.
    pub recomputes_paths: bool,
    pub classes: Vec<Class>,
    pub declared: Vec<Source>,
    pub rule: Rule,
    pub class_rules: ClassRules,
    pub resizing: Option<Resizing>,
    models: Vec<ChannelModel>,
    model_of: Vec<usize>,
    /// For each class, the highest loss that one channel may show.
    limits: Vec<f64>,
    /// The mean rate that a call of each class really sends.
    pub(super) actual_means: Vec<f64>,
    pub(super) declared_means: Vec<f64>,
    /// Those that the channels start with, for an agent's observations.
    pub(super) rough_capacities: Vec<f32>,
    /// The losses that guarantees are checked against, each with its weight in a channel's bound.
    pub(super) scopes: Vec<(LossScope, f64)>,
    /// Whether calls are held to their own class's loss, since some oracle tells classes apart.
    is_by_class: bool,
    costly: Arc<CostlyLosses>,
}

impl Setup {
    /// `outfit` gives each channel's oracle and servers.
    pub fn new(
        table: Arc<RouteTable>,
        classes: &[Class],
        rule: Rule,
        outfit: impl Fn(&Channel) -> (Arc<dyn Oracle>, u32),
    ) -> Self {
        static MODELS_MADE: AtomicU64 = AtomicU64::new(0);
        let (mut models, mut known) = (Vec::<ChannelModel>::new(), FxHashMap::default());
        let model_of = (table.overlay.channels.iter())
            .map(|channel| {
                let (oracle, servers) = outfit(channel);
                let identity =
                    (Arc::as_ptr(&oracle).cast::<()>(), channel.capacity.to_bits(), channel.buffer.to_bits(), servers);
                *known.entry(identity).or_insert_with(|| {
                    let buffer = Buffer { capacity: channel.capacity, size: channel.buffer, servers };
                    models.push(ChannelModel {
                        oracle,
                        buffer,
                        base_key: Seed(1).with(MODELS_MADE.fetch_add(1, Ordering::Relaxed)).0,
                    });
                    models.len() - 1
                })
            })
            .collect();
        let limit = |class: &Class| if let Rule::PerLink { target } = rule { target } else { class.guarantee };
        let is_by_class = rule == Rule::EndToEnd && models.iter().any(|model| model.oracle.is_by_class());
        // One allowance covers every class's own loss. Any weights are safe, and these keep a loose class from using up
        // a tight one's allowance, and a tight one from using up a loose one's.
        let tightest = classes.iter().map(limit).fold(1.0, f64::min);
        let own = ClassId::all(classes.len()).map(|id| (LossScope::Of(id), (tightest / limit(&classes[id])).sqrt()));
        Self {
            declared_means: classes.iter().map(|class| class.source.mean()).collect(),
            actual_means: classes.iter().map(|class| class.actual.mean()).collect(),
            rough_capacities: table
                .overlay
                .channels
                .iter()
                .map(|hop| (hop.capacity as f32).max(f32::MIN_POSITIVE))
                .collect(),
            scopes: if is_by_class { own.collect() } else { vec![(LossScope::All, 1.0)] },
            table,
            classes: classes.to_vec(),
            declared: classes.iter().map(|class| class.source.clone()).collect(),
            rule,
            class_rules: ClassRules::default(),
            resizing: None,
            recomputes_paths: false,
            limits: classes.iter().map(limit).collect(),
            is_by_class,
            models,
            model_of,
            costly: Arc::default(),
        }
    }

    #[inline]
    pub fn channels(&self) -> impl ExactSizeIterator<Item = ChannelId> + Clone + use<> {
        ChannelId::all(self.model_of.len())
    }

    pub fn class_ids(&self) -> impl Iterator<Item = ClassId> + Clone + use<> {
        ClassId::all(self.classes.len())
    }

    #[inline]
    pub fn model(&self, channel: ChannelId) -> &ChannelModel {
        &self.models[self.model_of[channel]]
    }

    /// A channel's buffer, without the capacity that calls of the class must leave to others.
    pub fn buffer_left_to(&self, channel: ChannelId, class: ClassId) -> Buffer {
        let buffer = &self.model(channel).buffer;
        self.class_rules.reserve(class).map_or(*buffer, |reserve| reserve.taken_from(buffer))
    }

    /// The cells whose loss a class's guarantee is checked against.
    #[inline]
    pub fn scope_of(&self, class: ClassId) -> LossScope {
        if self.is_by_class { LossScope::Of(class) } else { LossScope::All }
    }

    pub(super) fn weight(&self, class: ClassId) -> f64 {
        self.scopes[if self.is_by_class { class.index() } else { 0 }].1
    }

    /// F on `channel` with so many calls of each class, by the oracle's formula.
    pub fn loss(&self, channel: ChannelId, calls: &[u32], scope: LossScope) -> f64 {
        self.loss_at(channel, &self.model(channel).buffer, calls, scope)
    }

    /// The same at another capacity.
    pub fn loss_at(&self, channel: ChannelId, buffer: &Buffer, calls: &[u32], scope: LossScope) -> f64 {
        let (oracle, mix) = (&self.model(channel).oracle, Mix { sources: &self.declared, calls });
        if mix.is_empty() {
            return 0.0;
        } else if buffer.capacity <= 0.0 {
            return 1.0;
        } else if !oracle.is_by_class() && !oracle.is_costly() {
            return oracle.loss_for_admission(buffer, &mix, &self.limits);
        }
        let ask = || match oracle.is_by_class() {
            true => oracle.class_losses(buffer, &mix, &self.limits),
            false => vec![oracle.loss_for_admission(buffer, &mix, &self.limits)],
        };
        let losses = if oracle.is_costly() {
            self.costly.get((self.model_of[channel], buffer.capacity.to_bits(), calls.to_vec()), ask)
        } else {
            ask()
        };
        match (scope, self.rule) {
            _ if !oracle.is_by_class() => losses[0],
            (LossScope::Of(class), _) => losses[class],
            // One target for a link can only be that of its worst-off class.
            (LossScope::All, Rule::PerLink { .. }) => losses.into_iter().fold(0.0, f64::max),
            (LossScope::All, Rule::EndToEnd) => {
                let lost = |class: ClassId| f64::from(calls[class]) * self.declared[class].mean() * losses[class];
                self.class_ids().map(lost).sum::<f64>() / mix.mean()
            }
        }
    }

    /// Whether a mix lies in the channel's admission region: the check's answer if its calls cross no other channel.
    pub fn holds(&self, channel: ChannelId, buffer: &Buffer, calls: &[u32]) -> bool {
        let mut present = self.class_ids().filter(|&class| calls[class] > 0);
        if self.is_by_class {
            present.all(|class| self.loss_at(channel, buffer, calls, LossScope::Of(class)) <= self.limits[class])
        } else {
            self.loss_at(channel, buffer, calls, LossScope::All)
                <= present.fold(1.0, |limit, class| self.limits[class].min(limit))
        }
    }

    #[inline]
    pub fn limit(&self, class: ClassId) -> f64 {
        self.limits[class]
    }

    /// The most calls of `class` that `channel` holds alone with F at most `limit`.
    pub fn most_calls(&self, channel: ChannelId, class: ClassId, limit: f64) -> u32 {
        let mut calls = vec![0; self.classes.len()];
        let guess = self.model(channel).buffer.capacity / self.declared[class].peak();
        crate::numeric::last_true(guess as u32, crate::limits::CALLS_ON_LINK, |n| {
            calls[class] = n;
            self.loss(channel, &calls, self.scope_of(class)) <= limit
        })
    }

    /// Whether every F is 0 or 1, so that a call which fits harms no other.
    pub fn is_all_or_nothing(&self) -> bool {
        let allocates = |oracle: &dyn Oracle| self.declared.iter().all(|source| oracle.allocation(source).is_some());
        self.models.iter().all(|model| model.oracle.tests_rates() || allocates(&*model.oracle))
    }

    /// `None` unless each class takes one rate on every channel, and capacities stay as they are.
    pub(super) fn fixed_rates(&self) -> Option<FixedRates> {
        /// No capacity or rate is above this, so that a sum of two cannot overflow.
        const LARGEST: f64 = (1u64 << 62) as f64;
        /// The rounding of a rate no smaller than this is far within the tolerance.
        const LEAST: f64 = (1u64 << 36) as f64;
        let scale = LARGEST / self.models.iter().map(|model| model.buffer.capacity).fold(0.0, f64::max);
        let mut rates = [0; CLASSES];
        for (whole, source) in rates.iter_mut().zip(&self.declared) {
            let mut each = self.models.iter().map(|model| model.oracle.allocation(source));
            let rate = each.next()?.filter(|rate| (LEAST..=LARGEST).contains(&(rate * scale)))?;
            *whole = each.all(|other| other == Some(rate)).then_some((rate * scale) as u64)?;
        }
        (self.resizing.is_none() && !self.is_measured()).then_some(FixedRates { rates, scale })
    }

    /// At most `most`. With several classes, nearly every state of a link is a new mix, which some oracles take long over.
    pub fn affordable_states(&self, most: usize) -> usize {
        let is_costly = self.classes.len() > 1 && self.models.iter().any(|model| model.oracle.is_costly());
        if is_costly { most.min(crate::limits::COSTLY_STATES) } else { most }
    }

    pub fn is_measured(&self) -> bool {
        self.models.iter().any(|model| model.oracle.measurement().is_some())
    }

    pub fn measures_loss(&self) -> bool {
        self.models.iter().any(ChannelModel::measures_loss)
    }

    /// One call of a class, as a mix.
    pub fn one_call(&self, class: ClassId) -> Vec<u32> {
        self.class_ids().map(|other| u32::from(other == class)).collect()
    }

    /// Both directions of a call load a shared channel.
    #[inline]
    pub fn times_loaded(&self, channel: ChannelId, class: ClassId) -> u32 {
        1 + u32::from(self.classes[class].bidirectional && self.table.overlay.channels[channel].shared)
    }

    /// Every channel that a call loads, in both directions if it has two.
    #[inline]
    pub fn channels_of(&self, path: PathId, class: ClassId) -> impl Iterator<Item = ChannelId> {
        self.directions(path, class).flat_map(|path| self.table.routes.channels(path)).copied()
    }

    /// The same in two plain loops, which is faster.
    #[inline(always)]
    pub fn for_each_channel(&self, path: PathId, class: ClassId, mut visit: impl FnMut(ChannelId)) {
        self.table.routes.channels(path).iter().for_each(|&channel| visit(channel));
        if let Some(back) = self.way_back(path, class) {
            self.table.routes.channels(back).iter().for_each(|&channel| visit(channel));
        }
    }

    #[inline]
    pub(super) fn way_back(&self, path: PathId, class: ClassId) -> Option<PathId> {
        self.classes[class].bidirectional.then(|| self.table.routes.reverse(path))
    }

    /// The path, and for a bidirectional class the way back.
    #[inline]
    pub fn directions(&self, path: PathId, class: ClassId) -> impl Iterator<Item = PathId> + Clone + use<> {
        std::iter::once(path).chain(self.way_back(path, class))
    }
}
