//! The figures behind one admission check, for people to read. It looks at every call, and changes nothing.

use super::check::Breach;
use super::groups::CallGroup;
use super::setup::Rule;
use super::state::AdmissionState;
use super::trial::Trial;
use crate::ids::{ChannelId, ClassId, PathId};
use crate::oracle::RateTest;

/// Why a path is not feasible. A number is the place of the hop at fault.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    Down(usize),
    /// F′ is 1: the oracle sees no room at all.
    Full(usize),
    OverTarget(usize),
    BreaksOwn,
    BreaksOther,
    /// The guarantees would hold, here and in the next two. The hop carries all the calls that the class's limit allows.
    AtLimit(usize),
    /// With the loss that the call would have without the reserve.
    InReserve(usize, f64),
    /// A call of this other class would be refused.
    Unequal(ClassId),
}

pub struct Hop {
    pub channel: ChannelId,
    /// Whether it is on a bidirectional call's way back.
    pub back: bool,
    pub loss: f64,
    /// `None` where the channel is down.
    pub loss_with: Option<f64>,
    pub calls: Vec<u32>,
    /// In cells a second. A VP's may change during a run.
    pub capacity: f64,
    /// Where the oracle goes by the measured rate.
    pub rate_test: Option<RateTest>,
    /// For a VP that may grow: the link beneath it that can lend it least, and how many cells a second that is.
    pub lender: Option<(usize, f64)>,
}

/// Calls in progress that share a channel with the new one.
#[derive(Clone, Copy)]
pub struct Affected {
    pub path: PathId,
    pub class: ClassId,
    /// The sum along their own path, with the new call added.
    pub sum: f64,
    pub guarantee: f64,
}

pub struct Examination {
    pub hops: Vec<Hop>,
    /// `None` where a hop is down.
    pub sum: Option<f64>,
    /// The affected calls whose sum is the largest share of their guarantee.
    pub least_slack: Option<Affected>,
    pub refusal: Option<Refusal>,
}

impl AdmissionState {
    pub fn examine(&self, trial: Trial) -> Examination {
        let mut seen = self.examine_guarantees(trial);
        let place = |channel| seen.hops.iter().position(|hop| hop.channel == channel).unwrap_or(0);
        let is_refused = |other| self.hop_at_limit(other).is_some() || self.examine_guarantees(other).refusal.is_some();
        let mut others =
            self.setup.class_rules.equalised.iter().filter_map(|&class| self.equalised_trial(trial, class));
        seen.refusal = (seen.refusal)
            .or_else(|| self.hop_at_limit(trial).map(|hop| Refusal::AtLimit(place(hop))))
            .or_else(|| self.hop_in_reserve(trial).map(|(hop, loss)| Refusal::InReserve(place(hop), loss)))
            .or_else(|| others.find(|&other| is_refused(other)).map(|other| Refusal::Unequal(other.class)));
        seen
    }

    fn examine_guarantees(&self, trial @ Trial { path, class, calls }: Trial) -> Examination {
        let (setup, mixes, one_way) = (&self.setup, &self.mixes, self.routes.hops(path));
        let hop = |(place, channel)| Hop {
            channel,
            back: place >= one_way,
            loss: mixes.loss(channel, setup.scope_of(class)),
            loss_with: mixes.loss_with(
                channel,
                class,
                calls * setup.times_loaded(channel, class),
                setup.scope_of(class),
            ),
            calls: mixes.calls(channel).to_vec(),
            capacity: mixes.buffer(channel).capacity,
            lender: self.tightest_lender(channel),
            rate_test: mixes.rate_test(
                channel,
                class,
                calls * setup.times_loaded(channel, class),
                mixes.buffer(channel).capacity,
            ),
        };
        let hops: Vec<Hop> = setup.channels_of(path, class).enumerate().map(hop).collect();
        let mut sums = hops.chunks(one_way).map(|way| way.iter().try_fold(0.0, |sum, hop| Some(sum + hop.loss_with?)));
        let strain = |calls: &Affected| (calls.sum / calls.guarantee, -calls.guarantee, calls.path, calls.class);
        let least_slack = self.affected(trial).reduce(|a, b| if strain(&a) > strain(&b) { a } else { b });
        let place = |channel| hops.iter().position(|hop| hop.channel == channel).unwrap_or(0);
        let refusal = match self.check_own(trial) {
            Err(Breach::Down(channel)) => Some(Refusal::Down(place(channel))),
            Err(Breach::Own(worst)) if hops[place(worst)].loss_with == Some(1.0) => Some(Refusal::Full(place(worst))),
            Err(Breach::Own(worst)) if setup.rule != Rule::EndToEnd => Some(Refusal::OverTarget(place(worst))),
            Err(_) => Some(Refusal::BreaksOwn),
            Ok(_) => least_slack.filter(|calls| calls.sum > calls.guarantee).map(|_| Refusal::BreaksOther),
        };
        Examination { sum: sums.try_fold(0f64, |worse, sum| Some(worse.max(sum?))), least_slack, refusal, hops }
    }

    fn affected(&self, Trial { path, class, calls }: Trial) -> impl Iterator<Item = Affected> {
        let mut extra = vec![0; self.setup.channels().len()];
        self.setup.channels_of(path, class).filter(|&hop| !self.mixes.is_down(hop)).for_each(|hop| extra[hop] += calls);
        let affected = move |group: &CallGroup| {
            let (channels, own) = (self.routes.channels(group.path), group.class);
            let loss = |&hop: &ChannelId| self.mixes.estimate(hop, class, extra[hop], self.setup.scope_of(own));
            channels.iter().any(|&hop| extra[hop] > 0).then(|| Affected {
                path: group.path,
                class: own,
                sum: channels.iter().map(loss).fold(0.0, |sum, loss| sum + loss),
                guarantee: self.setup.limit(own),
            })
        };
        self.groups.with_calls().filter(|_| self.allowances.is_end_to_end).filter_map(affected)
    }
}
