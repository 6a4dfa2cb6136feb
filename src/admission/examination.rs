//! The figures behind one admission check, for people to read.

use super::check::Affected;
use super::ledger::Ledger;
use super::trial::{Change, Refusal, Trial};
use crate::ids::ChannelId;

pub struct Hop {
    pub channel: ChannelId,
    /// Whether it is on a bidirectional call's way back.
    pub back: bool,
    pub loss: f64,
    /// `None` where the channel is down.
    pub loss_with: Option<f64>,
    pub calls: Vec<u32>,
}

pub struct Examination {
    pub hops: Vec<Hop>,
    /// `None` where a hop is down.
    pub sum: Option<f64>,
    /// The affected calls whose sum is the largest share of their guarantee.
    pub least_slack: Option<Affected>,
    pub refusal: Option<Refusal>,
}

impl Ledger {
    /// The refusal is that of the check which admits calls; the rest only says why.
    pub fn examine(&self, trial: Trial) -> Examination {
        let hop = |(place, channel)| Hop {
            channel,
            back: place >= self.routes.hops(trial.path),
            loss: self.mixes.loss(channel),
            loss_with: self.loss_on_trial(trial, channel),
            calls: self.mixes.calls(channel).to_vec(),
        };
        let hops: Vec<Hop> = self.setup.channels_of(trial.path, trial.class).enumerate().map(hop).collect();
        let change = |hop: &Hop| Some(Change { channel: hop.channel, loss: hop.loss_with? });
        let changes: Vec<Change> = hops.iter().filter_map(change).collect();
        let strain = |calls: &Affected| (calls.sum / calls.guarantee, -calls.guarantee);
        Examination {
            sum: (changes.len() == hops.len()).then(|| self.own_sum(trial, &changes)),
            least_slack: self.affected(&changes).reduce(|a, b| if strain(&a) > strain(&b) { a } else { b }),
            refusal: self.check(trial).err(),
            hops,
        }
    }
}
