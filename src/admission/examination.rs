//! The figures behind one admission check, for people to read.

use super::{Ledger, Rule};
use crate::network::PathId;

pub struct Hop {
    pub channel: usize,
    /// Whether it is on a bidirectional call's way back.
    pub back: bool,
    pub loss: f64,
    pub loss_with: f64,
    pub calls: Vec<u32>,
}

/// Calls in progress that share a channel with the new one.
#[derive(Clone, Copy)]
pub struct Affected {
    pub path: PathId,
    pub class: usize,
    /// The sum along their own path, with the new call added.
    pub sum: f64,
    pub guarantee: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Feasible,
    /// By the place of the hop at fault.
    Down(usize),
    /// F′ is 1: the oracle sees no room at all.
    Full(usize),
    OverTarget(usize),
    BreaksOwn,
    BreaksOther,
}

pub struct Examination {
    pub hops: Vec<Hop>,
    pub sum: f64,
    /// The affected calls whose sum is the largest share of their guarantee.
    pub least_slack: Option<Affected>,
    pub verdict: Verdict,
}

impl Ledger<'_> {
    /// The verdict is that of the check which admits calls; the rest only says why.
    pub fn examine(&mut self, path: PathId, class: usize) -> Examination {
        let setup = self.setup;
        let feasible = self.admits_several(path, class, 1).is_some();
        let (losses_with, sum, least_slack) = self.on_trial(path, class, 1, |ledger| {
            let losses: Vec<f64> = ledger.channels(path, class).map(|channel| ledger.trial_loss(channel)).collect();
            (losses, ledger.own_sum(path, class), ledger.least_slack(path, class))
        });
        let out = setup.table.routes.channels(path).len();
        let hops: Vec<Hop> = (self.channels(path, class).zip(losses_with).enumerate())
            .map(|(place, (channel, loss_with))| Hop {
                channel,
                back: place >= out,
                loss: self.mixes.loss(channel),
                loss_with,
                calls: self.mixes.calls(channel).to_vec(),
            })
            .collect();
        let worst = (0..hops.len()).rev().max_by(|&a, &b| hops[a].loss_with.total_cmp(&hops[b].loss_with)).unwrap_or(0);
        let verdict = match hops[worst].loss_with {
            _ if feasible => Verdict::Feasible,
            f64::INFINITY => Verdict::Down(worst),
            1.0 => Verdict::Full(worst),
            _ if setup.rule != Rule::EndToEnd => Verdict::OverTarget(worst),
            _ if sum > setup.classes[class].guarantee => Verdict::BreaksOwn,
            _ => Verdict::BreaksOther,
        };
        Examination { hops, sum, least_slack, verdict }
    }

    fn least_slack(&self, path: PathId, class: usize) -> Option<Affected> {
        let allowances = self.allowances.as_ref()?;
        let carried = self.channels(path, class).flat_map(|channel| allowances.crossing(channel));
        (carried.filter(|carried| carried.guarantee.is_finite()))
            .map(|carried| Affected {
                path: carried.path,
                class: allowances.tightest_class(carried),
                sum: allowances.outlook(carried),
                guarantee: carried.guarantee,
            })
            .max_by(|a, b| {
                (a.sum / a.guarantee).total_cmp(&(b.sum / b.guarantee)).then(b.guarantee.total_cmp(&a.guarantee))
            })
    }
}
