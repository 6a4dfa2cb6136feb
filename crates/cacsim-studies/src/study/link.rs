//! What the studies of one link share: a list of cases, and the quantities that vary among them.

use std::sync::Arc;

use cacsim_core::oracle::{Buffer, Mix, NamedOracle};
use cacsim_core::traffic::{Class, Source};
use cacsim_core::units::{BufferSize, CellSize};

use super::cases::Size;

/// A quantity that was given as a list or a range.
#[derive(Clone)]
pub struct Swept {
    pub column: String,
    pub label: String,
    /// The unit for people, and how many of the column's units it holds.
    pub unit: (&'static str, f64),
}

/// The classes as they are in one case.
pub struct Traffic {
    pub classes: Vec<Class>,
    pub declared: Vec<Source>,
    pub actual: Vec<Source>,
}

#[derive(Clone)]
pub struct Case {
    pub traffic: Arc<Traffic>,
    /// Empty in a study of regions.
    pub calls: Vec<u32>,
    pub buffer: Buffer,
    pub buffer_size: BufferSize,
    pub hops: u32,
    /// How long MINOS watches, unless its own options say.
    pub observe: f64,
    pub target: f64,
    /// The value of each swept quantity.
    pub settings: Vec<f64>,
}

pub struct LinkStudy {
    pub cell: CellSize,
    pub swept: Vec<Swept>,
    pub cases: Vec<Case>,
    pub oracles: Vec<NamedOracle>,
    pub seed: u64,
    pub replications: u32,
}

impl Traffic {
    pub fn new(classes: Vec<Class>) -> Self {
        let sources = |of: fn(&Class) -> &Source| classes.iter().map(of).cloned().collect();
        Self { declared: sources(|class| &class.source), actual: sources(|class| &class.actual), classes }
    }
}

impl Case {
    pub fn mix(&self) -> Mix<'_> {
        Mix { sources: &self.traffic.declared, calls: &self.calls }
    }

    /// The buffer at another capacity. One that was given as a time grows with it.
    pub fn buffer_at(&self, capacity: f64, cell: CellSize) -> Buffer {
        Buffer::unchecked(capacity, self.buffer_size.cells(capacity, cell), self.buffer.servers)
    }
}

impl LinkStudy {
    pub fn classes(&self) -> &[Class] {
        &self.cases[0].traffic.classes
    }

    /// Results come case after case within oracle after oracle.
    pub fn results(&self) -> usize {
        self.oracles.len() * self.cases.len()
    }

    /// With a job for each result, or where there are no oracles, for each case.
    pub fn work(&self) -> Size {
        /// About what a value of one link costs, in calls.
        const EACH: u64 = 100_000;
        Size::of_jobs(self.results().max(self.cases.len()), EACH)
    }

    pub fn result(&self, index: usize) -> (&NamedOracle, &Case) {
        (&self.oracles[index / self.cases.len()], &self.cases[index % self.cases.len()])
    }
}
