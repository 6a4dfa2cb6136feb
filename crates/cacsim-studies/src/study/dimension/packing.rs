//! Shares the capacity of pools among items whose loss falls ever more slowly with their size.
//!
//! A price on each pool makes the items independent, and any prices give a lower bound on the loss (Lagrange). The
//! prices follow demand until it nearly fits. Exchanges then mend what whole sizes leave over.

use cacsim_core::units::RATE_TOLERANCE;

/// The prices move for as many rounds as keep their visits to pools near this, within these ends.
const PRICING_WORK: usize = 10_000_000;
const ROUNDS: [usize; 2] = [300, 2000];
const MOST_PASSES: usize = 8;
/// Exchanges end after so many looks at items. Where there are that many, each item is small and little is left over.
const EXCHANGE_WORK: usize = 5_000_000;

pub struct Item {
    /// The pools that it takes its size from, on each route that it may have.
    routes: Vec<Vec<usize>>,
    /// Sizes with their losses: the corners of the convex hull, from the least size up.
    ladder: Vec<(f64, f64)>,
}

impl Item {
    pub fn new(routes: Vec<Vec<usize>>, losses: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut ladder: Vec<(f64, f64)> = Vec::new();
        for next in losses {
            if ladder.last().is_some_and(|last| next.1 >= last.1) {
                continue;
            }
            while let [.., before, last] = ladder[..]
                && gain(before, last) < gain(last, next)
            {
                ladder.pop();
            }
            ladder.push(next);
        }
        Self { routes, ladder }
    }

    /// The rung with the least loss and cost together.
    fn demand(&self, price: f64) -> usize {
        cacsim_core::numeric::last_true(self.ladder.len() as u32 / 2, self.ladder.len() as u32 - 1, |rung| {
            gain(self.ladder[rung as usize - 1], self.ladder[rung as usize]) > price
        }) as usize
    }
}

/// The loss saved for each unit of size.
fn gain(low: (f64, f64), high: (f64, f64)) -> f64 {
    (low.1 - high.1) / (high.0 - low.0)
}

pub struct Packing {
    /// For each item, its route and its size.
    pub choices: Vec<(usize, f64)>,
    pub prices: Vec<f64>,
    /// No packing loses less.
    pub bound: f64,
}

pub fn pack(items: &[Item], pools: &[f64]) -> Packing {
    let (prices, routes, bound) = price(items, pools);
    let mut users = vec![Vec::new(); pools.len()];
    for (index, item) in items.iter().enumerate() {
        item.routes.iter().flatten().for_each(|&pool| users[pool].push(index));
    }
    users.iter_mut().for_each(Vec::dedup);
    let free = pools.iter().map(|size| size * (1.0 + 0.1 * RATE_TOLERANCE)).collect();
    let mut state = PartialPacking {
        items,
        prices: &prices,
        users,
        free,
        placed: vec![None; items.len()],
        loss: 0.0,
        undo: Vec::new(),
        looks: 0,
    };
    for (index, (item, route)) in items.iter().zip(routes).enumerate() {
        state.place(index, route, item.demand(cost(&item.routes[route], &prices)));
    }
    (0..pools.len()).for_each(|pool| _ = state.relieve(pool, usize::MAX));
    state.refill((0..items.len()).collect(), usize::MAX);
    state.looks = 0;
    for _ in 0..MOST_PASSES {
        if (0..items.len()).filter(|&index| state.looks < EXCHANGE_WORK && state.improve(index)).count() == 0 {
            break;
        }
    }
    let choices = (0..items.len()).map(|index| (state.at(index).0, items[index].ladder[state.at(index).1].0)).collect();
    Packing { choices, bound, prices }
}

fn cost(route: &[usize], prices: &[f64]) -> f64 {
    route.iter().map(|&pool| prices[pool]).sum()
}

/// The prices, the route that each item took most in the later rounds, and the best bound.
fn price(items: &[Item], pools: &[f64]) -> (Vec<f64>, Vec<usize>, f64) {
    let start = items.iter().map(|item| item.ladder[0].1).sum::<f64>() / pools.iter().sum::<f64>() + 1e-300;
    let (mut prices, mut mean, mut bound) = (vec![start; pools.len()], vec![0.0; pools.len()], 0f64);
    let mut taken: Vec<Vec<usize>> = items.iter().map(|item| vec![0; item.routes.len()]).collect();
    let visits: usize = items.iter().flat_map(|item| &item.routes).map(Vec::len).sum();
    let rounds = (PRICING_WORK / visits.max(1)).clamp(ROUNDS[0], ROUNDS[1]);
    for round in 0..rounds {
        let (mut used, mut dual, is_late) = (vec![0.0; pools.len()], 0.0, round >= rounds / 2);
        for (item, taken) in items.iter().zip(&mut taken) {
            let (route, price) = item
                .routes
                .iter()
                .map(|route| cost(route, &prices))
                .enumerate()
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap_or_default();
            let (size, loss) = item.ladder[item.demand(price)];
            item.routes[route].iter().for_each(|&pool| used[pool] += size);
            dual += loss + price * size;
            taken[route] += usize::from(is_late);
        }
        bound = bound.max(dual - prices.iter().zip(pools).map(|(price, size)| price * size).sum::<f64>());
        let pace = 3.0 / (1.0 + round as f64 / 10.0);
        for (((price, mean), used), size) in prices.iter_mut().zip(&mut mean).zip(used).zip(pools) {
            *price = (*price * (pace * (used / size - 1.0).clamp(-1.0, 1.0)).exp()).clamp(1e-14 * start, 1e14 * start);
            *mean += f64::from(is_late) * *price / rounds.div_ceil(2) as f64;
        }
    }
    let most = |taken: &Vec<usize>| (0..taken.len()).rev().max_by_key(|&route| taken[route]).unwrap_or(0);
    (mean, taken.iter().map(most).collect(), bound)
}

struct PartialPacking<'a> {
    items: &'a [Item],
    prices: &'a [f64],
    /// The items that may cross each pool.
    users: Vec<Vec<usize>>,
    free: Vec<f64>,
    /// Each item's route and rung.
    placed: Vec<Option<(usize, usize)>>,
    loss: f64,
    undo: Vec<(usize, (usize, usize))>,
    looks: usize,
}

impl<'a> PartialPacking<'a> {
    fn at(&self, index: usize) -> (usize, usize) {
        self.placed[index].unwrap_or_default()
    }

    fn route(&self, index: usize) -> &'a [usize] {
        &self.items[index].routes[self.at(index).0]
    }

    fn place(&mut self, index: usize, route: usize, rung: usize) {
        let (item, before) = (&self.items[index], self.placed[index].replace((route, rung)));
        for ((route, rung), sign) in before.map(|before| (before, -1.0)).into_iter().chain([((route, rung), 1.0)]) {
            item.routes[route].iter().for_each(|&pool| self.free[pool] -= sign * item.ladder[rung].0);
            self.loss += sign * item.ladder[rung].1;
        }
        self.undo.extend(before.map(|before| (index, before)));
    }

    /// Shrinks the items, but for the one `spared`, that lose least beside the price of what they free. False if the
    /// pool stays overfull.
    fn relieve(&mut self, pool: usize, spared: usize) -> bool {
        while self.free[pool] < 0.0 {
            self.looks += self.users[pool].len();
            let regret = |&index: &usize| {
                let (ladder, rung) = (&self.items[index].ladder, self.at(index).1);
                (index != spared && rung > 0 && self.route(index).contains(&pool))
                    .then(|| (index, gain(ladder[rung - 1], ladder[rung]) - cost(self.route(index), self.prices)))
            };
            let Some((index, _)) = self.users[pool].iter().filter_map(regret).min_by(|a, b| a.1.total_cmp(&b.1)) else {
                return false;
            };
            self.place(index, self.at(index).0, self.at(index).1 - 1);
        }
        true
    }

    /// Grows whichever of the `candidates` gains most for its price, while any fits.
    fn refill(&mut self, mut candidates: Vec<usize>, barred: usize) {
        candidates.sort_unstable();
        candidates.dedup();
        loop {
            self.looks += candidates.len();
            let next = |index: usize| self.items[index].ladder[self.at(index).1..].first_chunk::<2>().copied();
            candidates.retain(|&index| {
                let route = self.route(index);
                let crossings = |pool: usize| route.iter().filter(|&&other| other == pool).count() as f64;
                let fits = |more: f64| {
                    route.iter().all(|&pool| self.free[pool] >= more)
                        && route.iter().all(|&pool| self.free[pool] >= more * crossings(pool))
                };
                index != barred && next(index).is_some_and(|[now, next]| fits(next.0 - now.0))
            });
            let worth = |&index: &usize| {
                (index, next(index).map_or(0.0, |[now, next]| gain(now, next) / cost(self.route(index), self.prices)))
            };
            let Some((index, _)) = candidates.iter().map(worth).max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
            self.place(index, self.at(index).0, self.at(index).1 + 1);
        }
    }

    /// Tries the item one rung up, one down, and on each other route, with the others making way or moving in.
    fn improve(&mut self, index: usize) -> bool {
        let ((route, rung), item) = (self.at(index), &self.items[index]);
        let elsewhere = (0..item.routes.len())
            .filter(|&other| other != route)
            .map(|other| (other, item.demand(cost(&item.routes[other], self.prices))));
        let moves = [(route, rung + 1), (route, rung.wrapping_sub(1))].into_iter().chain(elsewhere);
        moves.filter(|&(_, rung)| rung < item.ladder.len()).collect::<Vec<_>>().into_iter().any(|(route, rung)| {
            let before = self.loss;
            self.undo.clear();
            self.place(index, route, rung);
            if item.routes[route].iter().all(|&pool| self.relieve(pool, index)) {
                let mut freed: Vec<usize> = self
                    .undo
                    .iter()
                    .flat_map(|&(index, (route, _))| &self.items[index].routes[route])
                    .copied()
                    .collect();
                freed.sort_unstable();
                freed.dedup();
                self.refill(freed.iter().flat_map(|&pool| &self.users[pool]).copied().collect(), index);
                if self.loss < before * (1.0 - 1e-7) {
                    return true;
                }
            }
            std::mem::take(&mut self.undo)
                .into_iter()
                .rev()
                .for_each(|(index, (route, rung))| self.place(index, route, rung));
            self.loss = before;
            false
        })
    }
}

#[cfg(test)]
mod tests {
    use cacsim_core::numeric::erlang_b;

    use super::*;

    #[test]
    fn a_line_of_two_pools_is_packed_as_well_as_by_trying_everything() {
        for loads in [[8.0, 5.0, 6.0], [20.0, 3.0, 12.0], [2.0, 2.0, 1.0]] {
            let lost = |item: usize, size: u32| loads[item] * erlang_b(loads[item], size);
            let items = [vec![0], vec![1], vec![0, 1]].into_iter().zip(0..);
            let items: Vec<Item> = items
                .map(|(route, item)| Item::new(vec![route], (1..=20).map(|size| (size.into(), lost(item, size)))))
                .collect();
            let best = (1..15)
                .map(|both| lost(0, 20 - both) + lost(1, 15 - both) + lost(2, both))
                .fold(f64::INFINITY, f64::min);
            let packing = pack(&items, &[20.0, 15.0]);
            let found: f64 = packing.choices.iter().zip(0..).map(|(choice, item)| lost(item, choice.1 as u32)).sum();
            assert!(
                (found / best - 1.0).abs() < 1e-9 && (0.97 * best..=best * (1.0 + 1e-9)).contains(&packing.bound),
                "{found}, {best}, {}",
                packing.bound
            );
        }
    }
}
