//! What can be bought for a link: ever larger capacities, each at its least price.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cacsim_core::units::Rate;

const MOST_RUNGS: usize = 50_000;

/// In cells a second. While the traffic is read, a link that is not laid yet has this, and so joins its nodes but adds next to
/// nothing to their weights.
pub const TOKEN_CAPACITY: f64 = 1e-3;

pub struct Catalogue {
    pub links: Vec<LinkOffer>,
    /// Without prices, capacity costs its own amount.
    pub is_priced: bool,
    /// If not, every link has one module, which is the step.
    pub has_modules: bool,
    /// The capacity of some module, as it was written.
    pub unit: Option<Rate>,
}

/// Each pair is a capacity in cells a second, and its price.
#[derive(Clone, PartialEq)]
pub struct LinkOffer {
    pub modules: Vec<(f64, f64)>,
    /// If the link is not there yet.
    pub laying: Option<(f64, f64)>,
}

#[derive(Clone, Copy)]
struct Rung {
    amount: f64,
    cost: f64,
    /// The lower rung that it adds a module to, and that module.
    from: (usize, usize),
}

/// Rung 0 buys nothing. On a link that is not laid, rung 1 lays it. A rung below 0 takes capacity away.
pub struct Ladder {
    offer: LinkOffer,
    /// The sums of modules, unless there is only one kind.
    sums: Vec<Rung>,
    pub top: i64,
}

impl Ladder {
    /// It goes on until it has `ample` capacity.
    pub fn new(offer: &LinkOffer, ample: f64) -> Self {
        let mut ladder = Self { offer: offer.clone(), sums: Vec::new(), top: 0 };
        let mut next = BinaryHeap::from([Reverse((0u64, Reverse(0u64), (0, 0)))]);
        // No sum that costs more for no more capacity is ever part of a cheapest one.
        while let Some(Reverse((cost, Reverse(amount), from))) = next.pop().filter(|_| offer.modules.len() > 1) {
            let (cost, amount, place) = (f64::from_bits(cost), f64::from_bits(amount), ladder.sums.len());
            match ladder.sums.last() {
                Some(last) if last.amount >= ample || place >= MOST_RUNGS => break,
                Some(last) if amount <= last.amount * (1.0 + 1e-9) => continue,
                _ => ladder.sums.push(Rung { amount, cost, from }),
            }
            let more = offer.modules.iter().enumerate();
            next.extend(more.map(|(module, more)| {
                Reverse(((cost + more.1).to_bits(), Reverse((amount + more.0).to_bits()), (place, module)))
            }));
        }
        ladder.top = ladder.shift()
            + match offer.modules[..] {
                [] => 0,
                [(capacity, _)] => (ample / capacity).ceil().min(1e9) as i64,
                _ => ladder.sums.len() as i64 - 1,
            };
        ladder
    }

    /// 1 if laying the link brings capacity, so that its first rung has no module.
    fn shift(&self) -> i64 {
        self.offer.laying.is_some_and(|laying| laying.0 > 0.0).into()
    }

    pub fn is_laid(&self) -> bool {
        self.offer.laying.is_none()
    }

    /// The capacity that a rung adds, and its price.
    pub fn at(&self, rung: i64) -> (f64, f64) {
        let Some(place) = (rung != 0).then(|| rung.abs().min(self.top) - self.shift()) else { return (0.0, 0.0) };
        let (amount, cost) = match self.offer.modules[..] {
            [] => (0.0, 0.0),
            [(capacity, price)] => (place as f64 * capacity, place as f64 * price),
            _ => (self.sums[place as usize].amount, self.sums[place as usize].cost),
        };
        let (first, laying) = self.offer.laying.unwrap_or_default();
        (rung.signum() as f64 * (first + amount), rung.signum() as f64 * (laying + cost))
    }

    /// How many of each module a rung adds, or takes away, the largest first.
    pub fn modules(&self, rung: i64) -> Vec<(f64, i64)> {
        let (mut counts, mut place) =
            (Vec::from_iter(self.offer.modules.iter().map(|module| (module.0, 0))), (rung.abs() - self.shift()).max(0));
        while place > 0 {
            let (lower, module, count) =
                self.sums.get(place as usize).map_or((0, 0, place), |sum| (sum.from.0, sum.from.1, 1));
            (counts[module].1, place) = (counts[module].1 + rung.signum() * count, lower as i64);
        }
        counts.retain(|module| module.1 != 0);
        counts.sort_by(|a, b| b.0.total_cmp(&a.0));
        counts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_capacity_has_the_least_price_of_any_sum_of_modules() {
        let modules = vec![(12.0, 100.0), (48.0, 250.0), (30.0, 260.0)];
        let ladder = Ladder::new(&LinkOffer { modules: modules.clone(), laying: Some((0.0, 7.0)) }, 200.0);
        for needed in (1..200).map(f64::from) {
            let sums = (0..18 * 6 * 8).map(|code| [code % 18, code / 18 % 6, code / 108].map(f64::from));
            let total = |counts: [f64; 3]| {
                counts.iter().zip(&modules).fold((0.0, 7.0), |sum, (n, each)| (sum.0 + n * each.0, sum.1 + n * each.1))
            };
            let least = sums.map(total).filter(|sum| sum.0 >= needed).map(|sum| sum.1).fold(f64::MAX, f64::min);
            let rung = (0..=ladder.top).find(|&rung| ladder.at(rung).0 >= needed).unwrap();
            assert_eq!(ladder.at(rung).1, least);
            assert_eq!(
                ladder.modules(rung).iter().map(|(size, count)| size * *count as f64).sum::<f64>(),
                ladder.at(rung).0
            );
        }
    }
}
