//! The question that admission control is asked, and the forms that its answers take.

use crate::ids::{ChannelId, ClassId, PathId};

/// So many new calls of one class on one path.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub path: PathId,
    pub class: ClassId,
    pub calls: u32,
}

impl Trial {
    pub fn one(path: PathId, class: ClassId) -> Self {
        Self { path, class, calls: 1 }
    }
}

/// F′: the loss of a channel with the calls on trial added.
#[derive(Clone, Copy)]
pub struct Change {
    pub channel: ChannelId,
    pub loss: f64,
}

/// Why a path is not feasible. A number is the place of the hop at fault.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    Down(usize),
    /// F′ is 1: the oracle sees no room at all.
    Full(usize),
    OverTarget(usize),
    BreaksOwn,
    BreaksOther,
}

/// What a shortcut says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer<T = ()> {
    Yes(T),
    No,
    Unsure,
}
