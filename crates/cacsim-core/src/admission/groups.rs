//! The calls in progress, grouped by path and class. The calls of a group need one check between them.

use std::array::from_fn;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::mixes::{Mixes, SHORTCUT_CHANNELS, SHORTCUT_COUNTS};
use crate::ids::{ClassId, GroupId, PathId};

/// The shortcut takes so many hops at a time, once or twice. A loop would have an end that the processor mispredicts.
const HOPS: usize = 3;

/// So many hops, as the shortcut needs them.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    /// Filled up with the path's first channel, whose key may be set twice.
    pub channels: &'a [u8; HOPS],
    /// The places of their counts of the class, filled up with spare ones.
    pub counts: &'a [u16; HOPS],
}

/// The group of the calls that hold no path.
pub const NO_GROUP: GroupId = GroupId::new(0);

/// Groups without calls are kept up to this number, since most fill again.
const MOST_IDLE: usize = 30_000;

/// The calls of one class on one path, in one direction. It fills one line of the processor's cache.
#[derive(Clone)]
#[repr(align(64))]
pub struct CallGroup {
    pub path: PathId,
    pub class: ClassId,
    pub calls: u32,
    /// What a call adds to the key of a mix.
    pub stride: u64,
    /// The calls that `try_add` and the shortcut took and refused, until call control counts them.
    pub admitted: u64,
    pub refused: u64,
    /// Where call control has linked them: the group of the same demand's next candidate.
    pub next: GroupId,
    /// Whether the allowances keep its guarantee, or mark its channels where they cannot.
    pub is_guarded: bool,
    /// Whether it stays guarded without calls.
    pub(super) stays_guarded: bool,
    /// Whether the shortcut can reach all that a call changes, and whether it may now.
    pub(super) is_short: bool,
    pub has_shortcut: bool,
    /// Whether the same holds of all the demand's further candidates, and they are linked.
    pub has_short_alternates: bool,
    pub(super) has_two_stretches: bool,
    channels: [[u8; HOPS]; 2],
    counts: [[u16; HOPS]; 2],
}

impl CallGroup {
    #[inline(always)]
    pub(super) fn stretches(&self) -> [Stretch<'_>; 2] {
        let stretch = |which: usize| Stretch { channels: &self.channels[which], counts: &self.counts[which] };
        [stretch(0), stretch(1)]
    }

    #[inline]
    pub(super) fn set_guarded(&mut self, is_guarded: bool) {
        (self.is_guarded, self.has_shortcut) = (is_guarded, is_guarded && self.stays_guarded && self.is_short);
    }
}

const _: () = assert!(size_of::<CallGroup>() == 64);

pub struct CallGroups {
    pub(super) all: Vec<CallGroup>,
    known: FxHashMap<(PathId, ClassId), GroupId>,
    free: Vec<GroupId>,
    most: usize,
}

impl CallGroups {
    pub(super) fn new() -> Self {
        let none = CallGroup {
            path: PathId::new(0),
            class: ClassId::new(0),
            calls: 0,
            stride: 0,
            admitted: 0,
            refused: 0,
            next: NO_GROUP,
            is_guarded: false,
            stays_guarded: false,
            is_short: false,
            has_shortcut: false,
            has_short_alternates: false,
            has_two_stretches: false,
            channels: Default::default(),
            counts: Default::default(),
        };
        Self { all: vec![none], known: FxHashMap::default(), free: Vec::new(), most: MOST_IDLE }
    }

    #[inline]
    pub fn find(&self, path: PathId, class: ClassId) -> Option<GroupId> {
        self.known.get(&(path, class)).copied()
    }

    /// `is_simple` says that a call changes nothing but the mixes on its path.
    pub(super) fn insert(&mut self, path: PathId, class: ClassId, mixes: &Mixes, is_simple: bool) -> GroupId {
        let channels = mixes.setup.table.routes.channels(path);
        let spare = mixes.place(mixes.spare_channel(), ClassId::new(0));
        let place = |hop: usize| channels.get(hop).map_or(spare + hop, |&channel| mixes.place(channel, class));
        let is_in_reach =
            spare + 2 * HOPS <= SHORTCUT_COUNTS && channels.iter().all(|hop| hop.index() < SHORTCUT_CHANNELS);
        let group = CallGroup {
            path,
            class,
            stride: mixes.strides[class.index()],
            is_short: is_simple && channels.len() <= 2 * HOPS && is_in_reach,
            has_two_stretches: channels.len() > HOPS,
            channels: [0, HOPS]
                .map(|start| from_fn(|hop| channels.get(start + hop).unwrap_or(&channels[0]).index() as u8)),
            counts: [0, HOPS].map(|start| from_fn(|hop| place(start + hop) as u16)),
            ..self.all[NO_GROUP]
        };
        let id = self.free.pop().unwrap_or(GroupId::new(self.all.len()));
        self.all.resize(self.all.len().max(id.index() + 1), group.clone());
        self.all[id] = group;
        self.known.insert((path, class), id);
        id
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = GroupId> + use<> {
        GroupId::all(self.all.len()).skip(1)
    }

    pub fn with_calls(&self) -> impl Iterator<Item = &CallGroup> {
        self.all[1..].iter().filter(|group| group.calls > 0)
    }

    pub fn are_too_many(&self) -> bool {
        self.known.len() > self.most
    }

    /// The ids of the groups without calls may then be given to others.
    pub fn forget_idle(&mut self) {
        self.free.extend(self.known.extract_if(|_, id| self.all[*id].calls == 0).map(|(_, id)| id));
        self.all.iter_mut().for_each(|group| (group.next, group.has_short_alternates) = (NO_GROUP, false));
        self.most = 2 * self.known.len() + MOST_IDLE;
    }
}

impl Index<GroupId> for CallGroups {
    type Output = CallGroup;

    #[inline]
    fn index(&self, id: GroupId) -> &CallGroup {
        &self.all[id]
    }
}

impl IndexMut<GroupId> for CallGroups {
    #[inline]
    fn index_mut(&mut self, id: GroupId) -> &mut CallGroup {
        &mut self.all[id]
    }
}
