//! The question that admission control is asked.

use crate::ids::{ClassId, PathId};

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
