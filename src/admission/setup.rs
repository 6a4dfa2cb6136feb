//! What admission control knows before the first call: the paths, each channel's oracle, and the rule.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::cache::Memo;
use super::route_table::RouteTable;
use crate::ids::{ChannelId, ClassId, PathId};
use crate::network::Channel;
use crate::numeric::Seed;
use crate::oracle::{Buffer, Mix, Oracle};
use crate::traffic::{Class, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    EndToEnd,
    PerLink { target: f64 },
}

/// An oracle at a buffer. Channels of one kind share their cached losses.
pub struct Kind {
    pub oracle: Arc<dyn Oracle>,
    pub buffer: Buffer,
    /// Sets its entries apart from all others in a thread's cache.
    pub(super) base_key: u64,
}

pub struct Setup {
    pub table: Arc<RouteTable>,
    pub classes: Vec<Class>,
    pub declared: Vec<Source>,
    pub rule: Rule,
    kinds: Vec<Kind>,
    kind_of: Vec<usize>,
    /// The values that a loss is held against.
    thresholds: Vec<f64>,
    costly: Memo<(usize, Vec<u32>), f64>,
}

impl Setup {
    /// `outfit` gives each channel's oracle and servers.
    pub fn new(
        table: Arc<RouteTable>,
        classes: &[Class],
        rule: Rule,
        outfit: impl Fn(&Channel) -> (Arc<dyn Oracle>, u32),
    ) -> Self {
        static KINDS_MADE: AtomicU64 = AtomicU64::new(0);
        let (mut kinds, mut known) = (Vec::new(), FxHashMap::default());
        let kind_of = (table.overlay.channels.iter())
            .map(|channel| {
                let (oracle, servers) = outfit(channel);
                let identity =
                    (Arc::as_ptr(&oracle).cast::<()>(), channel.capacity.to_bits(), channel.buffer.to_bits(), servers);
                *known.entry(identity).or_insert_with(|| {
                    let buffer = Buffer { capacity: channel.capacity, size: channel.buffer, servers };
                    kinds.push(Kind {
                        oracle,
                        buffer,
                        base_key: Seed(1).with(KINDS_MADE.fetch_add(1, Ordering::Relaxed)).0,
                    });
                    kinds.len() - 1
                })
            })
            .collect();
        let thresholds = match rule {
            Rule::EndToEnd => classes.iter().map(|class| class.guarantee).collect(),
            Rule::PerLink { target } => vec![target],
        };
        let declared = classes.iter().map(|class| class.source.clone()).collect();
        Self { table, classes: classes.to_vec(), declared, rule, kinds, kind_of, thresholds, costly: Memo::default() }
    }

    pub fn channels(&self) -> impl ExactSizeIterator<Item = ChannelId> + Clone + use<> {
        ChannelId::all(self.kind_of.len())
    }

    pub fn class_ids(&self) -> impl Iterator<Item = ClassId> + Clone + use<> {
        ClassId::all(self.classes.len())
    }

    pub fn kind(&self, channel: ChannelId) -> &Kind {
        &self.kinds[self.kind_of[channel]]
    }

    /// F on `channel` with so many calls of each class, by the oracle's formula.
    pub fn loss(&self, channel: ChannelId, calls: &[u32]) -> f64 {
        let (Kind { oracle, buffer, .. }, mix) = (self.kind(channel), Mix { sources: &self.declared, calls });
        if mix.is_empty() {
            return 0.0;
        }
        let ask = || oracle.loss_for_admission(buffer, &mix, &self.thresholds);
        if oracle.is_costly() { self.costly.get((self.kind_of[channel], calls.to_vec()), ask) } else { ask() }
    }

    /// The highest F that one channel may show with this mix, if its calls cross no other.
    pub fn limit(&self, calls: &[u32]) -> f64 {
        match self.rule {
            Rule::PerLink { target } => target,
            Rule::EndToEnd => (self.classes.iter().zip(calls).filter(|&(_, &n)| n > 0))
                .fold(1.0, |limit, (class, _)| class.guarantee.min(limit)),
        }
    }

    /// The most calls of `class` that `channel` holds alone with F at most `limit`.
    pub fn most_calls(&self, channel: ChannelId, class: ClassId, limit: f64) -> u32 {
        let mut calls = vec![0; self.classes.len()];
        let guess = self.kind(channel).buffer.capacity / self.declared[class].peak();
        crate::numeric::last_true(guess as u32, crate::limits::CALLS_ON_LINK, |n| {
            calls[class] = n;
            self.loss(channel, &calls) <= limit
        })
    }

    /// Whether every F is 0 or 1, so that a call which fits harms no other.
    pub fn is_all_or_nothing(&self) -> bool {
        self.kinds.iter().all(|kind| self.declared.iter().all(|source| kind.oracle.allocation(source).is_some()))
    }

    pub fn is_measured(&self) -> bool {
        self.kinds.iter().any(|kind| kind.oracle.measurement().is_some())
    }

    /// One call of a class, as a mix.
    pub fn one_call(&self, class: ClassId) -> Vec<u32> {
        self.class_ids().map(|other| u32::from(other == class)).collect()
    }

    /// Both directions of a call load a shared channel.
    pub fn times_loaded(&self, channel: ChannelId, class: ClassId) -> u32 {
        1 + u32::from(self.classes[class].bidirectional && self.table.overlay.channels[channel].shared)
    }

    /// Every channel that a call loads, in both directions if it has two.
    #[inline]
    pub fn channels_of(&self, path: PathId, class: ClassId) -> impl Iterator<Item = ChannelId> {
        self.directions(path, class).flat_map(|path| self.table.routes.channels(path)).copied()
    }

    /// The path, and for a bidirectional class the way back.
    #[inline]
    pub fn directions(&self, path: PathId, class: ClassId) -> impl Iterator<Item = PathId> + Clone + use<> {
        std::iter::once(path).chain(self.classes[class].bidirectional.then(|| self.table.routes.reverse(path)))
    }
}
