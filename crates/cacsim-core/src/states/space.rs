//! All the states that can be reached from the empty network, numbered from 0 as they are found.

use rustc_hash::FxHashMap;

use crate::numeric::Seed;

const NONE: u32 = u32::MAX;

pub struct StateSpace {
    routes: usize,
    arrivals: usize,
    /// Row after row, for each state: the calls on each route, the state after one of those ends, and that after each
    /// kind of arrival.
    counts: Vec<u32>,
    after_ends: Vec<u32>,
    after_arrivals: Vec<u32>,
    /// By a random linear hash of the counts. That two of a million states share one has a chance of 3e-8.
    numbers: FxHashMap<u64, u32>,
    strides: Vec<u64>,
}

impl StateSpace {
    /// `arrive` is given each kind of arrival in turn, from 0, with the counts of a state. If that call is admitted, it
    /// changes the counts to match, and says so. `None` if there are more than `most` states.
    pub fn explore(
        routes: usize,
        arrivals: usize,
        most: usize,
        mut arrive: impl FnMut(usize, &mut [u32]) -> bool,
    ) -> Option<Self> {
        let mut space = Self {
            routes,
            arrivals,
            counts: Vec::new(),
            after_ends: Vec::new(),
            after_arrivals: Vec::new(),
            numbers: FxHashMap::default(),
            strides: (0..routes as u64).map(|route| Seed(route).named("states").0).collect(),
        };
        let (mut next, mut state) = (vec![0; routes], 0);
        space.number(&next);
        while state < space.states() {
            (space.states() <= most).then_some(())?;
            for route in 0..routes {
                next.copy_from_slice(space.counts(state));
                let fewer = next[route].checked_sub(1).map_or(NONE, |calls| {
                    next[route] = calls;
                    space.number(&next)
                });
                space.after_ends.push(fewer);
            }
            for arrival in 0..arrivals {
                next.copy_from_slice(space.counts(state));
                let more = if arrive(arrival, &mut next) { space.number(&next) } else { NONE };
                space.after_arrivals.push(more);
            }
            state += 1;
        }
        Some(space)
    }

    fn key(&self, counts: &[u32]) -> u64 {
        counts
            .iter()
            .zip(&self.strides)
            .fold(0, |key, (&calls, stride)| key.wrapping_add(stride.wrapping_mul(calls.into())))
    }

    fn number(&mut self, counts: &[u32]) -> u32 {
        let (key, next) = (self.key(counts), self.states() as u32);
        *self.numbers.entry(key).or_insert_with(|| {
            self.counts.extend(counts);
            next
        })
    }

    pub fn find(&self, counts: &[u32]) -> Option<usize> {
        self.numbers.get(&self.key(counts)).map(|&state| state as usize)
    }

    pub fn states(&self) -> usize {
        self.numbers.len()
    }

    /// The calls on each route.
    #[inline]
    pub fn counts(&self, state: usize) -> &[u32] {
        &self.counts[state * self.routes..][..self.routes]
    }

    /// `None` if the call is refused.
    #[inline]
    pub fn after_arrival(&self, state: usize, arrival: usize) -> Option<usize> {
        Some(self.after_arrivals[state * self.arrivals + arrival])
            .filter(|&next| next != NONE)
            .map(|next| next as usize)
    }

    /// The states that follow when a call ends, each with its rate, given that of one call on each route.
    #[inline]
    pub fn ends<'a>(&'a self, state: usize, rates: &'a [f64]) -> impl Iterator<Item = (usize, f64)> {
        let each = self.after_ends[state * self.routes..].iter().zip(self.counts(state)).zip(rates);
        each.filter(|((_, calls), _)| **calls > 0)
            .map(|((&next, &calls), rate)| (next as usize, f64::from(calls) * rate))
    }
}
