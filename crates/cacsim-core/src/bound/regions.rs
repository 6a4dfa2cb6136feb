//! The mixes that a channel can come to hold, whatever the rest of the network does.

use rustc_hash::FxHashMap;

use crate::admission::{Rule, Setup};
use crate::ids::{ChannelId, ClassId};
use crate::states::StateSpace;
use crate::units::RATE_TOLERANCE;

/// A loss below this share of a guarantee counts as 0, which leaves only the mixes near the boundary.
const NEGLIGIBLE: f64 = 0.01;

/// Every mix of the channel is matched or outdone by one of these rows, or by a mean of them.
pub struct ReachableMixes {
    classes: usize,
    /// In each row: the calls of each class, and then the *burden* of each. That is the sum over those calls of the
    /// share of their guarantee that this channel's loss takes up.
    rows: Vec<f64>,
}

impl ReachableMixes {
    /// Of the classes that are `open`. It looks at about `most` mixes. Where there are more, it looks at those of a
    /// grid, each of which stands for all up to the next.
    pub fn of(setup: &Setup, channel: ChannelId, open: &[ClassId], most: usize) -> Self {
        let alone = Vec::from_iter(open.iter().map(|&class| setup.most_calls(channel, class, setup.limit(class)) + 1));
        let simplex =
            |side: u32| (1..).zip(&alone).map(|(n, &calls)| f64::from(calls.min(side)) / f64::from(n)).product::<f64>();
        let mut side = crate::numeric::last_true(1, u32::MAX - 1, |side| {
            simplex(side) <= most as f64 && side <= alone.iter().copied().max().unwrap_or(1)
        })
        .max(1);
        loop {
            let steps = Vec::from_iter(alone.iter().map(|calls| calls.div_ceil(side)));
            let by_rates = steps.iter().any(|&step| step > 1).then(|| Self::of_fixed_rates(setup, channel, open));
            match by_rates.flatten().or_else(|| Self::on_grid(setup, channel, open, &steps, 4 * most)) {
                Some(mixes) => return mixes,
                None if side == 1 => return Self::endless(setup, open),
                None => side = side * 2 / 3,
            }
        }
    }

    /// With so many calls of one class, and no burden.
    fn of_one_class(classes: usize, class: ClassId, calls: f64) -> impl Iterator<Item = f64> {
        (0..2 * classes).map(move |place| if place == class.index() { calls } else { 0.0 })
    }

    fn of_fixed_rates(setup: &Setup, channel: ChannelId, open: &[ClassId]) -> Option<Self> {
        let (model, classes) = (setup.model(channel), setup.classes.len());
        let mut rows = Vec::new();
        for &class in open {
            let calls =
                model.buffer.capacity * (1.0 + RATE_TOLERANCE) / model.oracle.allocation(&setup.declared[class])?;
            rows.extend(Self::of_one_class(classes, class, if open.len() == 1 { calls.floor() } else { calls }));
        }
        Some(Self { classes, rows })
    }

    /// For an oracle that seems to admit anything.
    fn endless(setup: &Setup, open: &[ClassId]) -> Self {
        let calls = setup.class_ids().map(|class| if open.contains(&class) { 1e15 } else { 0.0 });
        Self { classes: setup.classes.len(), rows: calls.chain(setup.class_ids().map(|_| 0.0)).collect() }
    }

    fn on_grid(setup: &Setup, channel: ChannelId, open: &[ClassId], steps: &[u32], most: usize) -> Option<Self> {
        let (classes, mut known) = (setup.classes.len(), FxHashMap::default());
        let mix = |counts: &[u32]| {
            let mut calls = vec![0; classes];
            open.iter()
                .zip(counts)
                .zip(steps)
                .for_each(|((&class, count), step)| calls[class] = count.saturating_mul(*step));
            calls
        };
        // A departure may leave a mix that would not be admitted, and the space holds those too.
        let space = StateSpace::explore(open.len(), open.len(), most, |place, counts| {
            counts[place] += if steps[place] == 1 { setup.times_loaded(channel, open[place]) } else { 1 };
            *known
                .entry(mix(counts))
                .or_insert_with_key(|calls| setup.holds(channel, &setup.model(channel).buffer, calls))
        })?;
        let mut order = Vec::from_iter(0..space.states());
        order.sort_by_key(|&state| std::cmp::Reverse(space.counts(state).iter().sum::<u32>()));
        let (mut shares, mut rows) = (vec![Vec::<f64>::new(); order.len()], Vec::new());
        for state in order {
            let (counts, calls) = (space.counts(state), mix(space.counts(state)));
            let with_more = |place: usize| {
                space.find(&Vec::from_iter(
                    counts.iter().enumerate().map(|(other, count)| count + u32::from(other == place)),
                ))
            };
            let larger = Vec::from_iter((0..open.len()).filter_map(with_more));
            // The sum along a call's path was last checked before some departures, which may have raised F since.
            let least = |(class, own): (usize, f64)| larger.iter().map(|&next| shares[next][class]).fold(own, f64::min);
            let own = Vec::from_iter(shares_of_guarantees(setup, channel, &calls).into_iter().enumerate().map(least));
            if !larger.iter().any(|&next| shares[next].iter().all(|&share| share == 0.0)) {
                let mut most = Vec::from_iter(calls.iter().map(|&calls| f64::from(calls)));
                open.iter().zip(steps).for_each(|(&class, step)| most[class] += f64::from(step - 1));
                rows.extend(
                    most.into_iter().chain(calls.iter().zip(&own).map(|(&calls, share)| f64::from(calls) * share)),
                );
            }
            shares[state] = own;
        }
        Some(Self { classes, rows })
    }

    /// The row whose calls fetch the most at these prices, less what its burdens cost; and that amount.
    pub fn dearest(&self, prices: &[f64], burden_prices: &[f64]) -> (&[f64], f64) {
        dearest_of(self.rows.chunks_exact(2 * self.classes), prices, burden_prices)
    }
}

pub fn dearest_of<'a>(
    rows: impl Iterator<Item = &'a [f64]>,
    prices: &[f64],
    burden_prices: &[f64],
) -> (&'a [f64], f64) {
    let dot = |row: &[f64], prices: &[f64]| row.iter().zip(prices).map(|(amount, price)| amount * price).sum::<f64>();
    let amounts = rows.map(|row| (row, dot(row, prices) - dot(&row[prices.len()..], burden_prices)));
    amounts.fold((&[], 0.0), |best, next| if next.1 > best.1 { next } else { best })
}

/// For each class with calls in a mix: the channel's loss, as a share of its guarantee. 0 unless the losses of a path add up.
fn shares_of_guarantees(setup: &Setup, channel: ChannelId, calls: &[u32]) -> Vec<f64> {
    let mut last = None;
    let share = |class: ClassId| {
        if calls[class] == 0 || setup.rule != Rule::EndToEnd {
            return 0.0;
        }
        let scope = setup.scope_of(class);
        last.take_if(|&mut (known, _)| known != scope);
        let (_, loss) = *last.get_or_insert_with(|| (scope, setup.loss(channel, calls, scope)));
        Some(loss / setup.limit(class)).filter(|&share| share >= NEGLIGIBLE).unwrap_or(0.0)
    };
    setup.class_ids().map(share).collect()
}
