//! The figures behind one admission check, for people to read.

use super::check::Affected;
use super::state::AdmissionState;
use super::trial::{Refusal, Trial};
use crate::ids::ChannelId;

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
    /// The refusal is that of the check which admits calls; the rest only says why.
    pub fn examine(&self, trial: Trial) -> Examination {
        let (scope, mut changes) = (self.setup.scope_of(trial.class), Vec::new());
        self.foresee(trial, scope, &mut changes);
        let hop = |(place, channel)| Hop {
            channel,
            back: place >= self.routes.hops(trial.path),
            loss: self.mixes.loss(channel, scope),
            loss_with: changes.iter().find(|change| change.channel == channel).map(|change| change.loss),
            calls: self.mixes.calls(channel).to_vec(),
            capacity: self.mixes.buffer(channel).capacity,
        };
        let hops: Vec<Hop> = self.setup.channels_of(trial.path, trial.class).enumerate().map(hop).collect();
        let strain = |calls: &Affected| (calls.sum / calls.guarantee, -calls.guarantee);
        Examination {
            sum: (changes.len() == hops.len()).then(|| self.own_sum(trial, &changes)),
            least_slack: self.affected(trial).reduce(|a, b| if strain(&a) > strain(&b) { a } else { b }),
            refusal: self.check(trial).err(),
            hops,
        }
    }
}
