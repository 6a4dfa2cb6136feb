//! One channel's books: how wide each class is there, what it has been offered, and its prices.

use rustc_hash::FxHashMap;

use super::values::{PricedLink, PricedStream};
use crate::admission::{AdmissionState, LossScope, Rule, Setup};
use crate::ids::{ChannelId, ClassId};
use crate::numeric::last_true;
use crate::traffic::{Class, Demands};

/// Gains are sorted by size into so many bins, three to every two halvings.
const BINS: usize = 16;
/// A link of more units than this is priced in a window at its top, on a coarser scale.
const MOST_STATES: f64 = 200.0;

/// Fewer calls tell too little of how often a class comes.
const FEWEST_CALLS: f64 = 500.0;

/// What the calls of one class offered. Gains are shares of the call's worth.
#[derive(Clone, Default)]
struct Account {
    /// In calls of the narrowest class; 0 if the class never comes here.
    width: f64,
    /// How many times the channel counts a call: twice, if it carries both its directions.
    times: u32,
    /// The seconds that its books cover, beyond those of the channel's.
    longer: f64,
    /// The calls, and the sum of their gains.
    bins: [(f64, f64); BINS],
    calls: f64,
    taken: f64,
    /// The channels on the paths of those taken.
    hops: f64,
    /// The calls that found no room, and the part of their loss that was this channel's doing.
    blamed: (f64, f64),
    /// By the state that a call finds.
    prices: Vec<f64>,
    /// Where holding times differ: for each class its mean calls, and how much fuller each further one makes the
    /// channel seem to this class than its width does.
    lasting: Vec<(f64, f64)>,
}

pub struct LinkPrices {
    channel: ChannelId,
    /// Of the worth that it is offered as a first choice, the share that has another candidate without it.
    pub avoidable: f64,
    /// In calls of the narrowest class.
    capacity: f64,
    accounts: Vec<Account>,
    /// Where calls have no fixed widths: the narrowest class, and the F at which the channel counts as full.
    probe: Option<(ClassId, f64)>,
    /// How much more room the oracle last found than the widths suggest.
    surplus: f64,
    /// The calls of the narrowest class in one state of the prices, and the number of the top state.
    unit: f64,
    top: usize,
}

/// For each channel.
fn avoidable_shares(setup: &Setup, demands: &Demands) -> Vec<f64> {
    let mut worths = vec![(0.0, 0.0); setup.channels().len()];
    for (demand, paths) in demands.list.iter().zip(&setup.table.candidates) {
        let (class, channels) = (&setup.classes[demand.class], |path| setup.channels_of(path, demand.class));
        let worth = demand.share * class.worth / class.holding.mean();
        for channel in paths.iter().take(1).flat_map(channels) {
            let can_avoid = paths.iter().any(|path| channels(path).all(|hop| hop != channel));
            worths[channel] = (worths[channel].0 + worth * f64::from(can_avoid), worths[channel].1 + worth);
        }
    }
    worths.into_iter().map(|(avoidable, all)| (avoidable / all).max(0.0)).collect()
}

impl LinkPrices {
    pub fn all(setup: &Setup, demands: &Demands) -> Vec<Self> {
        let mut users = vec![0u64; setup.channels().len()];
        // A channel has its part of a guarantee, by the mean hops of the first choices that cross it.
        let mut crossings = vec![(0.0, 0.0); users.len()];
        for (demand, paths) in demands.list.iter().zip(&setup.table.candidates) {
            let channels = paths.iter().flat_map(|path| setup.channels_of(path, demand.class));
            channels.for_each(|channel| users[channel] |= 1 << demand.class.index());
            for channels in paths.iter().take(1).map(|path| setup.table.routes.channels(path)) {
                for &channel in channels {
                    let (share, hops) = &mut crossings[channel];
                    (*share, *hops) = (*share + demand.share, *hops + demand.share * channels.len() as f64);
                }
            }
        }
        if setup.recomputes_paths {
            // A failure may send any class anywhere.
            let all = users.iter().fold(0, |all, classes| all | classes);
            users.fill(all);
        }
        let (mut known, avoidable) = (FxHashMap::default(), avoidable_shares(setup, demands));
        let link = |channel: ChannelId| {
            let (kind, classes) =
                (setup.model(channel), setup.class_ids().filter(|class| users[channel] >> class.index() & 1 == 1));
            let tightest = classes.clone().map(|class| setup.limit(class)).fold(1.0, f64::min);
            let limit = |class| if setup.scope_of(class) == LossScope::All { tightest } else { setup.limit(class) };
            let is_fixed = classes.clone().all(|class| kind.oracle.allocation(&setup.declared[class]).is_some());
            let mut alone = vec![0.0; setup.classes.len()];
            for class in classes.clone() {
                alone[class] = match kind.oracle.allocation(&setup.declared[class]).filter(|_| is_fixed) {
                    Some(rate) => kind.buffer.capacity / rate,
                    None => f64::from(
                        *known
                            .entry((std::ptr::from_ref(kind), class, limit(class).to_bits()))
                            .or_insert_with(|| setup.most_calls(channel, class, limit(class))),
                    ),
                } / f64::from(setup.times_loaded(channel, class));
            }
            let capacity = alone.iter().copied().fold(0.0, f64::max);
            let account = |(class, &calls): (ClassId, &f64)| Account {
                times: setup.times_loaded(channel, class),
                width: if calls >= 1.0 - 1e-9 { capacity / calls } else { 0.0 },
                ..Account::default()
            };
            let hops = if matches!(setup.rule, Rule::EndToEnd) {
                (crossings[channel].1 / crossings[channel].0).max(1.0)
            } else {
                1.0
            };
            let narrowest = classes.clone().find(|&class| alone[class] == capacity).filter(|_| !is_fixed);
            let (accounts, probe) = (
                setup.class_ids().zip(&alone).map(account).collect(),
                narrowest.map(|class| (class, limit(class) / hops)),
            );
            Self { channel, avoidable: avoidable[channel], capacity, accounts, probe, surplus: 0.0, unit: 1.0, top: 0 }
        };
        setup.channels().map(link).collect()
    }

    /// What a call costs here in future lost worth, and whether it seems to fit.
    pub fn price(&mut self, admission: &AdmissionState, class: ClassId) -> (f64, bool) {
        let free = self.free(admission) * (1.0 + 1e-9) + 1e-9;
        let Account { width, prices, lasting, .. } = &self.accounts[class];
        let calls = admission.mixes.calls(self.channel).iter().zip(&self.accounts).zip(lasting);
        let fuller: f64 =
            calls.map(|((&calls, of), (mean, weight))| (f64::from(calls / of.times) - mean) * weight).sum();
        let state = self.top.saturating_sub((free / self.unit - (fuller / self.unit).round()) as usize);
        // An estimate of the width may be a call out.
        let has_room =
            !admission.mixes.is_down(self.channel) && free >= if self.probe.is_some() { width.floor() } else { *width };
        (prices.get(state).or(prices.last()).copied().unwrap_or(0.0), has_room)
    }

    /// The room left, in calls of the narrowest class.
    fn free(&mut self, AdmissionState { mixes, setup, .. }: &AdmissionState) -> f64 {
        let taken = mixes
            .calls(self.channel)
            .iter()
            .zip(&self.accounts)
            .map(|(&calls, account)| f64::from(calls / account.times) * account.width);
        let by_widths = self.capacity - taken.sum::<f64>();
        // On a large link that is half empty, a call costs nothing, and the oracle would be slow to say more.
        let is_idle = by_widths > (self.capacity / 2.0).max(MOST_STATES);
        let Some((class, limit)) = self.probe.filter(|_| !is_idle) else { return by_widths };
        let grain = self.unit.max(1.0) as u32;
        let fits = |steps| {
            let calls = steps * grain * self.accounts[class].times;
            mixes.loss_with(self.channel, class, calls, setup.scope_of(class)).is_some_and(|loss| loss <= limit)
        };
        let free =
            f64::from(grain * last_true((by_widths + self.surplus) as u32 / grain, self.capacity as u32 / grain, fits));
        self.surplus = free - by_widths;
        free
    }

    pub fn note(&mut self, class: ClassId, gain: f64, hops_taken: usize, blame: Option<f64>) {
        let (account, is_taken) = (&mut self.accounts[class], hops_taken > 0);
        account.hops += hops_taken as f64;
        account.calls += 1.0;
        account.taken += f64::from(is_taken);
        if gain > 0.0 || is_taken {
            let bin = &mut account.bins[((-1.5 * gain.max(1e-300).log2()) as usize).min(BINS - 1)];
            *bin = (bin.0 + 1.0, bin.1 + gain.max(0.0));
        }
        if let Some(blame) = blame {
            account.blamed = (account.blamed.0 + 1.0, account.blamed.1 + blame);
        }
    }

    /// The prices go by the capacity in use alone. But a call of holding time h meets another of holding time g for the
    /// share g/(g + h) of its life, so calls that will outlast it count for more, and those that will not for less.
    fn weigh_lasting(&mut self, users: &[usize], streams: &[PricedStream]) {
        if streams.iter().all(|stream| stream.holding == streams[0].holding) {
            return;
        }
        let variance = |stream: &PricedStream| stream.carried * stream.width * stream.width;
        for (&class, own) in users.iter().zip(streams) {
            let overlap = |other: &PricedStream| other.holding / (other.holding + own.holding);
            let usual = streams.iter().map(|other| variance(other) * overlap(other)).sum::<f64>()
                / streams.iter().map(variance).sum::<f64>();
            let mut lasting = vec![(0.0, 0.0); self.accounts.len()];
            for (&user, other) in users.iter().zip(streams) {
                lasting[user] = (other.carried, other.width * (overlap(other) / usual - 1.0));
            }
            self.accounts[class].lasting = lasting;
        }
    }

    /// From the books of so many `seconds`, of which the share `kept` is then carried forward.
    pub fn reprice(&mut self, classes: &[Class], seconds: f64, kept: f64) {
        let users: Vec<usize> = (0..classes.len()).filter(|&class| self.accounts[class].width > 0.0).collect();
        let streams: Vec<PricedStream> =
            users.iter().map(|&class| self.accounts[class].stream(&classes[class], seconds)).collect();
        if streams.iter().any(|stream| stream.carried > 0.0) {
            self.weigh_lasting(&users, &streams);
            let link = PricedLink::new(self.capacity, streams, MOST_STATES);
            let is_as_before = (link.unit, link.top) == (self.unit, self.top);
            let before = users.iter().map(|&class| std::mem::take(&mut self.accounts[class].prices));
            let prices = link.prices(Some(before.collect()).filter(|_| is_as_before));
            users.iter().zip(prices).for_each(|(&class, prices)| self.accounts[class].prices = prices);
            (self.unit, self.top) = (link.unit, link.top);
        } else {
            // Prices that keep every call away would never be corrected.
            self.accounts.iter_mut().for_each(|account| account.prices.clear());
        }
        for account in &mut self.accounts {
            // A rare class keeps its books until they hold enough calls, unless the load has shifted.
            let is_rare = account.calls < FEWEST_CALLS && kept > 0.5;
            account.longer = if is_rare { account.longer + seconds * (1.0 - kept) } else { account.longer * kept };
            let kept = if is_rare { 1.0 } else { kept };
            // What was learned of blame stays until there is news.
            let blamed = Some(&mut account.blamed).filter(|blamed| blamed.0 > 100.0);
            account.bins.iter_mut().chain(blamed).for_each(|pair| *pair = (pair.0 * kept, pair.1 * kept));
            [&mut account.calls, &mut account.taken, &mut account.hops].into_iter().for_each(|count| *count *= kept);
        }
    }
}

impl Account {
    /// Links in a row that carry the same calls fill together, and would each count the same lost call. Until
    /// this one has been seen full, the hops of a path share the blame equally.
    fn stream(&self, class: &Class, seconds: f64) -> PricedStream {
        const PRIOR: f64 = 3.0;
        let seconds = seconds + self.longer;
        let mean_gain = self.bins.iter().map(|bin| bin.1).sum::<f64>() / self.calls;
        let share = (self.taken + 1.0) / (self.hops + 1.0);
        let offers = self.bins.iter().filter(|bin| bin.0 > 0.0);
        PricedStream {
            width: self.width,
            holding: class.holding.mean(),
            offers: offers.map(|&(calls, gains)| (calls / seconds, class.worth * gains / calls)).collect(),
            carried: self.taken / seconds * class.holding.mean(),
            blame: ((self.blamed.1 / mean_gain + PRIOR * share) / (self.blamed.0 + PRIOR)).min(1.0),
        }
    }
}
