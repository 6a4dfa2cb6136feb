//! What a call costs one link in worth lost later, by policy iteration on the link's occupancy.
//!
//! The state is the capacity in use, whatever the mix, as in Krishnan and Hübner, "Admission Control and
//! State-Dependent Routing for Multirate Circuit-Switched Traffic". A call is followed on its own until it ends, so that
//! a long one costs more than a brief one of the same width.

/// The calls of one class that a link is offered.
pub struct PricedStream {
    pub width: f64,
    pub holding: f64,
    /// Calls a second, and what each of them gains.
    pub offers: Vec<(f64, f64)>,
    /// The mean number in progress.
    pub carried: f64,
    /// The part of a refused call's gain that counts as this link's loss.
    pub blame: f64,
}

pub struct PricedLink {
    streams: Vec<PricedStream>,
    /// The capacity that one state stands for, and the number of the state in which the link is full.
    pub unit: f64,
    pub top: usize,
    /// For each stream: the states that one of its calls moves the link by, and the calls that end each second in each.
    jumps: Vec<usize>,
    departures: Vec<Vec<f64>>,
}

impl PricedLink {
    pub fn new(capacity: f64, streams: Vec<PricedStream>, most_states: f64) -> Self {
        let moment = |power| streams.iter().map(|stream| stream.carried * stream.width.powi(power)).sum::<f64>();
        let (mean, variance, widest) =
            (moment(1), moment(2), streams.iter().map(|stream| stream.width).fold(0.0, f64::max));
        let is_whole = |parts: &f64| streams.iter().all(|stream| (stream.width * parts + 0.01).fract() < 0.02);
        let (unit, span) = if capacity <= most_states {
            (
                1.0 / [1.0, 2.0, 3.0, 4.0]
                    .into_iter()
                    .find(|parts| is_whole(parts) && capacity * parts <= most_states)
                    .unwrap_or(1.0),
                capacity,
            )
        } else {
            let span = ((capacity - mean).max(0.0) + 6.0 * variance.sqrt() + widest).min(capacity);
            ((span / most_states).max(widest / 32.0).log2().ceil().exp2().max(1.0), span)
        };
        let top = ((span / unit * (1.0 + 1e-9)) as usize).max(1);
        let jumps: Vec<usize> =
            streams.iter().map(|stream| ((stream.width / unit).round() as usize).clamp(1, top)).collect();
        let departures = if capacity <= most_states {
            by_recursion(&streams, &jumps, top, capacity / mean)
        } else {
            // Each class has its part of what the occupancy differs from its mean.
            let swell = |state: usize| (capacity - (top - state) as f64 * unit - mean) / variance;
            let ending = |stream: &PricedStream, state| {
                stream.carried * (1.0 + stream.width * swell(state)).max(0.0) / stream.holding
            };
            streams.iter().map(|stream| (0..=top).map(|state| ending(stream, state)).collect()).collect()
        };
        Self { streams, unit, top, jumps, departures }
    }

    /// For each stream, the price in each state that has room for it. Earlier prices save rounds.
    pub fn prices(&self, earlier: Option<Vec<Vec<f64>>>) -> Vec<Vec<f64>> {
        let rounds = if earlier.is_some() { 2 } else { 5 };
        let mut prices =
            earlier.unwrap_or_else(|| self.jumps.iter().map(|jump| vec![0.0; self.top + 1 - jump]).collect());
        // A slight discount makes the values finite.
        let discount = 1e-3 / self.streams.iter().map(|stream| stream.holding).fold(0.0, f64::max);
        for _ in 0..rounds {
            let mut answers = self.answers(&prices);
            let mut plain = self.values(&answers, 0, discount, |_| 0.0);
            if self.streams.iter().any(|stream| stream.holding != self.streams[0].holding) {
                self.charge_for_lasting(&mut answers, &prices, &plain);
                plain = self.values(&answers, 0, discount, |_| 0.0);
            }
            for ((stream, &jump), prices) in self.streams.iter().zip(&self.jumps).zip(&mut prices) {
                let burdened =
                    self.values(&answers, jump, discount + 1.0 / stream.holding, |state| plain[state] / stream.holding);
                let part = stream.width / (jump as f64 * self.unit);
                for ((price, with), without) in prices.iter_mut().zip(burdened).zip(&plain) {
                    *price = 0.3 * *price + 0.7 * part * (with - without).max(0.0);
                }
            }
        }
        prices
    }

    /// For each stream and state: the calls admitted a second, and the worth lost a second.
    fn answers(&self, prices: &[Vec<f64>]) -> Vec<Vec<(f64, f64)>> {
        let answer = |stream: &PricedStream, price: Option<&f64>| {
            stream.offers.iter().fold((0.0, 0.0), |(admitted, lost), &(rate, gain)| match price {
                Some(&price) if price <= gain => (admitted + rate, lost),
                _ => (admitted, lost + rate * gain * stream.blame),
            })
        };
        let each = self.streams.iter().zip(prices);
        each.map(|(stream, prices)| (0..=self.top).map(|state| answer(stream, prices.get(state))).collect()).collect()
    }

    /// The states forget which calls fill them, so in them a long call seems to cost no more than a brief one. Each call that
    /// is admitted is charged the difference to its price. Otherwise room for a long call would seem worth all its gain.
    fn charge_for_lasting(&self, answers: &mut [Vec<(f64, f64)>], prices: &[Vec<f64>], plain: &[f64]) {
        for (((stream, &jump), answers), prices) in self.streams.iter().zip(&self.jumps).zip(answers).zip(prices) {
            let part = stream.width / (jump as f64 * self.unit);
            for (state, ((admitted, lost), price)) in answers.iter_mut().zip(prices).enumerate() {
                *lost += *admitted * (price - part * (plain[state + jump] - plain[state])).max(0.0);
            }
        }
    }

    /// The worth lost from each state on, while one more call holds `held` states. That ends at the rate `ending`, and
    /// `then` is what it leads to, times that rate.
    fn values(&self, answers: &[Vec<(f64, f64)>], held: usize, ending: f64, then: impl Fn(usize) -> f64) -> Vec<f64> {
        let (states, reach) = (self.top + 1 - held, self.jumps.iter().copied().max().unwrap_or(1));
        // Row s holds the rates from state s to those from s − reach to s + reach.
        let mut rates = vec![vec![0.0; 2 * reach + 1]; states];
        let mut costs: Vec<f64> = (0..states).map(then).collect();
        for (state, (row, cost)) in rates.iter_mut().zip(&mut costs).enumerate() {
            for (index, (stream, &jump)) in self.streams.iter().zip(&self.jumps).enumerate() {
                let ((coming, lost), going) = (answers[index][state + held], self.departures[index][state]);
                // Where a call is not a whole jump, the rates keep its drift and its variance.
                let part = stream.width / (jump as f64 * self.unit);
                let drift = part * (coming - going);
                let spread = (part * part * (coming + going)).max(drift.abs());
                row[reach + jump] += if state + jump < states { (spread + drift) / 2.0 } else { 0.0 };
                row[reach - jump] += if state >= jump { (spread - drift) / 2.0 } else { 0.0 };
                *cost += lost;
            }
        }
        solve(rates, vec![ending; states], costs, reach)
    }
}

/// The Kaufman-Roberts recursion gives the mean calls of each stream in each state. Only the loads' proportions matter
/// much, so they are scaled to fill the link, which keeps the weights in range.
fn by_recursion(streams: &[PricedStream], jumps: &[usize], top: usize, scale: f64) -> Vec<Vec<f64>> {
    let (mut weights, mut departures) = (vec![1.0], vec![vec![0.0]; streams.len()]);
    for state in 1..=top {
        let term = |index: usize| {
            state.checked_sub(jumps[index]).map_or(0.0, |from| (scale * streams[index].carried + 1e-6) * weights[from])
        };
        let weight = (0..streams.len()).map(|index| term(index) * jumps[index] as f64).sum::<f64>() / state as f64;
        for (index, (stream, ending)) in streams.iter().zip(&mut departures).enumerate() {
            ending.push(if weight > 0.0 { term(index) / weight / stream.holding } else { 0.0 });
        }
        weights.push(weight);
    }
    departures
}

/// The cost that a banded chain gathers from each state until it is `ending`, by an elimination that never subtracts.
fn solve(mut rates: Vec<Vec<f64>>, mut ending: Vec<f64>, mut costs: Vec<f64>, reach: usize) -> Vec<f64> {
    let (states, mut leaving) = (rates.len(), Vec::new());
    for state in 0..states {
        let (done, later) = rates.split_at_mut(state + 1);
        let upwards = &done[state][reach + 1..];
        leaving.push(ending[state] + upwards.iter().sum::<f64>());
        for (distance, row) in (1..=reach).zip(later) {
            let share = row[reach - distance] / leaving[state];
            row[reach - distance + 1..].iter_mut().zip(upwards).for_each(|(rate, onward)| *rate += share * onward);
            ending[state + distance] += share * ending[state];
            costs[state + distance] += share * costs[state];
        }
    }
    for state in (0..states).rev() {
        let onward: f64 =
            rates[state][reach + 1..].iter().zip(&costs[state + 1..]).map(|(rate, value)| rate * value).sum();
        costs[state] = (costs[state] + onward) / leaving[state];
    }
    costs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::erlang_b;

    /// With one class, a call that finds n of C circuits busy costs E(ν, C)/E(ν, n) calls.
    #[test]
    fn one_class_has_the_prices_of_krishnan_and_ott_at_any_size() {
        for (circuits, load, tolerance) in [(30, 28.0, 0.01), (20_000, 19_900.0, 0.1)] {
            let carried = load * (1.0 - erlang_b(load, circuits));
            let stream =
                PricedStream { width: 1.0, holding: 2.0, offers: vec![(load / 2.0, 1.0)], carried, blame: 1.0 };
            let link = PricedLink::new(circuits.into(), vec![stream], 200.0);
            for (free, price) in (1..20).zip(link.prices(None)[0].iter().rev()) {
                let exact = erlang_b(load, circuits) / erlang_b(load, circuits - free * link.unit as u32);
                assert!((price / exact - 1.0).abs() < tolerance, "{free} of {circuits}: {price} for {exact}");
            }
        }
    }
}
