//! Names of nodes, links, classes and policies.

use cacsim_core::error::{excerpt, unknown};
use cacsim_core::limits;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::input::syntax::spelling::twin;

pub struct Names {
    kind: &'static str,
    names: IndexSet<String>,
    /// By lower case; `None` where that is several names'.
    folded: FxHashMap<String, Option<usize>>,
}

pub(super) fn check(name: &str) -> Result<(), String> {
    if name.is_empty() || name.contains(|c: char| c.is_control() || "\u{fffe}\u{ffff}".contains(c)) {
        return Err("a name must not be empty, or hold line breaks or other control characters".into());
    }
    limits::check("characters in a name", name.chars().count(), limits::NAME_CHARS)
}

impl Names {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, names: IndexSet::new(), folded: FxHashMap::default() }
    }

    /// From names that are known to be sound.
    pub fn of<'a>(kind: &'static str, names: impl IntoIterator<Item = &'a String>) -> Self {
        let mut known = Self::new(kind);
        names.into_iter().for_each(|name| _ = known.insert(name));
        known
    }

    fn insert(&mut self, name: &str) -> usize {
        let index = self.names.insert_full(name.into()).0;
        self.folded.entry(name.to_lowercase()).and_modify(|only| *only = None).or_insert(Some(index));
        index
    }

    pub(super) fn add(&mut self, name: &str) -> Result<usize, String> {
        check(name)?;
        if self.names.contains(name) {
            return Err(format!("the {} name `{}` is used twice", self.kind, excerpt(name)));
        }
        Ok(self.insert(name))
    }

    /// Adds `name`, with a number after it if it is taken.
    pub(super) fn add_distinct(&mut self, name: String, repeats: &mut FxHashMap<String, usize>) -> String {
        let (count, mut distinct) = (repeats.entry(name.clone()).or_insert(1), name.clone());
        while self.names.contains(&distinct) {
            *count += 1;
            distinct = format!("{name} #{count}");
        }
        self.insert(&distinct);
        distinct
    }

    pub(super) fn exactly(&self, name: &str) -> Option<usize> {
        self.names.get_index_of(name)
    }

    /// Letter case is forgiven where it can mean only one name, and `1.0` is taken for `1`.
    pub(super) fn get(&self, name: &str) -> Option<usize> {
        self.exactly(name).or_else(|| *self.folded.get(&name.to_lowercase())?).or_else(|| self.exactly(&twin(name)?))
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        self.get(name).ok_or_else(|| unknown(self.kind, name, self.names.iter().map(String::as_str)))
    }

    /// The names that differ from another only in letter case.
    pub(super) fn lookalikes(&self) -> Vec<&String> {
        self.names.iter().filter(|name| self.folded[&name.to_lowercase()].is_none()).collect()
    }

    pub fn ends(&self, from: &str, to: &str) -> Result<(u32, u32), String> {
        match (self.find(from)?, self.find(to)?) {
            (a, b) if a == b => Err(format!("both ends are `{}`: a call needs two nodes", excerpt(from))),
            (a, b) => Ok((a as u32, b as u32)),
        }
    }
}
