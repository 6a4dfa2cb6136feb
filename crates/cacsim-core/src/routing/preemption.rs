//! Which calls of lower priority must end, so that a call can take a path.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::admission::{AdmissionState, Trial};
use crate::ids::{ChannelId, ClassId, GroupId, PathId};
use crate::network::Candidates;

/// A call in progress. Its `number` is higher the newer it is, and its `key` is the caller's own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Carried<Key> {
    pub number: u64,
    pub group: GroupId,
    pub key: Key,
}

/// A call that may pre-empt. The state of admission is left as it was found.
pub struct Preemptor<'a> {
    pub admission: &'a mut AdmissionState,
    pub class: ClassId,
    pub paths: Candidates,
    pub reservation: u32,
}

impl Preemptor<'_> {
    /// If no candidate is feasible: the first that can be cleared, and those of the `calls` that must end for that.
    pub fn clear<Key: Copy + Ord, Calls: Iterator<Item = Carried<Key>>>(
        &mut self,
        calls: impl Fn() -> Calls,
    ) -> Option<(usize, Vec<Carried<Key>>)> {
        if self.paths.iter().any(|path| self.is_feasible(path)) {
            return None;
        }
        self.paths.iter().enumerate().find_map(|(rank, path)| {
            let rivals = self.rivals(path, calls());
            Some((rank, self.victims(path, rivals)?))
        })
    }

    fn is_feasible(&mut self, path: PathId) -> bool {
        let calls = self.admission.routes.calls_to_fit(path, self.paths, self.reservation);
        self.admission.admits_with_room(Trial { path, class: self.class, calls })
    }

    /// The calls of a lower priority that share a channel with the path.
    fn rivals<Key>(&self, path: PathId, calls: impl Iterator<Item = Carried<Key>>) -> Vec<Carried<Key>> {
        let (setup, mut known) = (&self.admission.setup, vec![None; 1 + self.admission.groups.ids().len()]);
        let own: Vec<ChannelId> = setup.channels_of(path, self.class).collect();
        let yields = |(other, class): (PathId, ClassId)| {
            setup.classes[class].priority < setup.classes[self.class].priority
                && setup.channels_of(other, class).any(|channel| own.contains(&channel))
        };
        let is_rival = |call: &Carried<Key>| {
            *known[call.group].get_or_insert_with(|| self.admission.path_and_class(call.group).is_some_and(yields))
        };
        calls.filter(is_rival).collect()
    }

    /// The lowest priority goes first, and within it the newest call. Those that turn out not to be needed stay.
    fn victims<Key: Copy + Ord>(&mut self, path: PathId, rivals: Vec<Carried<Key>>) -> Option<Vec<Carried<Key>>> {
        (!rivals.is_empty() && self.is_feasible_without(path, &rivals)).then_some(())?;
        let priority =
            |call: &Carried<Key>| self.admission.setup.classes[self.admission.groups[call.group].class].priority;
        let mut queue: BinaryHeap<_> = rivals.into_iter().map(|call| (Reverse(priority(&call)), call)).collect();
        let mut victims = Vec::new();
        while !self.is_feasible(path)
            && let Some((_, call)) = queue.pop()
        {
            self.shift(call.group, -1);
            victims.push(call);
        }
        // A smooth call dilutes the loss, so sparing one may let another be spared.
        let mut before = usize::MAX;
        while victims.len() < std::mem::replace(&mut before, victims.len()) {
            for place in (0..victims.len()).rev() {
                self.shift(victims[place].group, 1);
                if self.is_feasible(path) {
                    victims.remove(place);
                } else {
                    self.shift(victims[place].group, -1);
                }
            }
        }
        victims.iter().for_each(|call| self.shift(call.group, 1));
        Some(victims)
    }

    fn is_feasible_without<Key>(&mut self, path: PathId, calls: &[Carried<Key>]) -> bool {
        let mut counts = IndexMap::<GroupId, i32, FxBuildHasher>::default();
        calls.iter().for_each(|call| *counts.entry(call.group).or_default() += 1);
        counts.iter().for_each(|(&group, &count)| self.shift(group, -count));
        let is_feasible = self.is_feasible(path);
        counts.iter().for_each(|(&group, &count)| self.shift(group, count));
        is_feasible
    }

    fn shift(&mut self, group: GroupId, calls: i32) {
        let group = &self.admission.groups[group];
        self.admission.shift_calls(group.path, group.class, calls);
    }
}
