//! Rules that hold some classes back for the sake of others. They only ever refuse calls that the guarantees allow.

use crate::ids::ClassId;
use crate::oracle::Buffer;

/// What a call of one class must leave of each hop's capacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reserve {
    /// In cells a second.
    Rate(f64),
    Share(f64),
}

impl Reserve {
    pub fn of(self, capacity: f64) -> f64 {
        match self {
            Self::Rate(rate) => rate,
            Self::Share(share) => share * capacity,
        }
    }

    /// The buffer holds as many cells as before, and drains more slowly.
    pub fn taken_from(self, buffer: &Buffer) -> Buffer {
        Buffer { capacity: (buffer.capacity - self.of(buffer.capacity)).max(0.0), ..*buffer }
    }
}

/// Lists by class may be empty.
#[derive(Clone, Debug, Default)]
pub struct ClassRules {
    /// The most calls of each class on one channel.
    pub limits: Vec<Option<u32>>,
    pub reserves: Vec<Option<Reserve>>,
    /// A call takes a path only if one of each of these classes could too, where it may use that path.
    pub equalised: Vec<ClassId>,
}

impl ClassRules {
    #[inline]
    pub fn limit(&self, class: ClassId) -> Option<u32> {
        *self.limits.get(class.index())?
    }

    #[inline]
    pub fn reserve(&self, class: ClassId) -> Option<Reserve> {
        *self.reserves.get(class.index())?
    }

    pub fn has_limits(&self) -> bool {
        self.limits.iter().any(Option::is_some)
    }

    /// Whether some class must leave room for others.
    pub fn reserves_room(&self) -> bool {
        self.equalised.len() > 1 || self.reserves.iter().any(Option::is_some)
    }

    pub fn binds(&self, class: ClassId) -> bool {
        self.limit(class).is_some() || self.reserve(class).is_some() || self.equalised.len() > 1
    }
}
