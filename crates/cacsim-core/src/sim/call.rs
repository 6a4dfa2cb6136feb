//! A call once it has been offered.

use crate::ids::{ClassId, PathId};
use crate::network::Candidates;
use crate::routing::{Offer, Tried};

/// Keeps a call at eight bytes, where an `Option` would take twelve.
const NO_PATH: PathId = PathId::new(u32::MAX as usize);

/// A refused call lives on as a ghost without a path, so that every policy sees the same events.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(8))]
pub struct Call {
    pub class: ClassId,
    path: PathId,
}

impl Call {
    pub(super) fn new(class: ClassId, path: Option<PathId>) -> Self {
        Self { class, path: path.unwrap_or(NO_PATH) }
    }

    pub fn path(self) -> Option<PathId> {
        (self.path != NO_PATH).then_some(self.path)
    }

    /// A ghost's is past the end of every list of paths.
    pub(super) fn path_or_beyond(self) -> PathId {
        self.path
    }

    pub(super) fn ghost(self) -> Self {
        Self::new(self.class, None)
    }
}

#[derive(Clone, Copy)]
pub struct Decision {
    pub offer: Offer,
    pub call: Call,
    pub candidates: Candidates,
    /// Those that the routing policy checked.
    pub tried: Tried,
}
