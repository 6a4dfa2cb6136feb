//! Places in lists, each kind with a type of its own, so that a class cannot be passed for a channel.

use std::ops::{Index, IndexMut};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(u32);

        impl $name {
            /// The limits on input keep every list far below 2³² entries.
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// Those of a list of `count` entries.
            pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count).map(Self::new)
            }
        }

        ids!(@index $name [T]);
        ids!(@index $name Vec<T>);
    )*};
    (@index $name:ident $list:ty) => {
        impl<T> Index<$name> for $list {
            type Output = T;

            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$name> for $list {
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}

ids! {
    /// A channel of an overlay: one buffer, and the capacity that drains it.
    ChannelId
    /// A class of calls, by its place in the experiment.
    ClassId
    /// The calls of one class between one ordered pair of nodes.
    DemandId
    /// The calls of one class on one path, in one replication.
    GroupId
    /// A candidate path, or the way back along one.
    PathId
}
