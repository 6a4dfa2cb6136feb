//! VPs that take capacity from their links in steps, and give it back. After Ohta and Sato, "Dynamic Bandwidth Control
//! of the Virtual Path in an Asynchronous Transfer Mode Network". The guarantee check judges every step.

use super::check::Breach;
use super::setup::{Resizing, Rule, Setup};
use super::state::AdmissionState;
use super::trial::Trial;
use crate::ids::{ChannelId, ClassId, PathId};
use crate::numeric::last_true;
use crate::units::RATE_TOLERANCE;

/// A growth of more steps than this goes on in ever longer strides, so that a tiny step takes no longer than a large one.
const SINGLE_STEPS: i64 = 8;

/// The steps that VPs have taken, in their order.
type Growth = Vec<(ChannelId, i64)>;

impl AdmissionState {
    /// What the check would say once the trial's VPs had grown as far as it needs. They stay as they are.
    #[inline(never)]
    pub(super) fn admits_with_growth(&mut self, trial: Trial) -> Result<f64, ChannelId> {
        let (mut sum, mut grown) = self.grow(trial);
        if sum.is_some() && grown.iter().any(|stride| stride.1 > 1) {
            self.give_back_needless(trial, &mut grown);
            sum = self.check(trial).ok();
        }
        grown.into_iter().for_each(|(channel, steps)| self.shift(channel, -steps));
        // The blame goes by the capacities as they are.
        sum.map_or_else(|| self.check(trial).map_err(|breach| self.blame(trial, breach)), Ok)
    }

    /// Grows the VPs of a feasible path for one call, which is then to be added.
    pub fn grow_for(&mut self, path: PathId, class: ClassId) {
        let mut grown = self.grow(Trial::one(path, class)).1;
        self.give_back_needless(Trial::one(path, class), &mut grown);
        grown.retain(|stride| stride.1 > 0);
        grown.sort_unstable();
        grown.dedup_by_key(|stride| stride.0);
        self.resizes[class] += grown.len() as u64;
    }

    /// A stride may have gone too far, and a later step on one VP may have made an earlier one on another needless.
    fn give_back_needless(&mut self, trial: Trial, grown: &mut Growth) {
        let last_was_needed = grown.last().is_some_and(|last| last.1 == 1);
        for (channel, steps) in grown.iter_mut().rev().skip(last_was_needed.into()) {
            *steps -= self.give_back(*channel, *steps, |state| state.check(trial).is_ok());
        }
    }

    /// Gives back as many as it can, up to `most`, while the VP's calls keep their guarantees and all is `well`.
    fn give_back(&mut self, channel: ChannelId, most: i64, is_well: impl Fn(&mut Self) -> bool) -> i64 {
        let can_spare = |steps: u32| {
            self.shift(channel, -i64::from(steps));
            let can_spare = is_well(self) && self.keeps_guarantees(channel);
            self.shift(channel, steps.into());
            can_spare
        };
        let steps = i64::from(last_true(1, most.min(i32::MAX.into()) as u32, can_spare));
        if steps > 0 {
            self.shift(channel, -steps);
        }
        steps
    }

    /// Gives the check's last answer, and the steps taken.
    fn grow(&mut self, trial: Trial) -> (Option<f64>, Growth) {
        let (limit, mut grown, mut taken) = (self.setup.limit(trial.class), Growth::new(), 0);
        let harmless = if let Rule::PerLink { target } = self.setup.rule { target } else { 0.0 };
        loop {
            let hops = match self.check(trial) {
                Ok(sum) => return (Some(sum), grown),
                Err(Breach::Down(_)) => return (None, grown),
                Err(breach) => self.hops_at_fault(trial, breach, usize::MAX),
            };
            // Past a hop that cannot grow and breaks the guarantee alone, no other's growth can help.
            let hopeful = hops.into_iter().scan(true, |is_hopeful, (channel, loss)| {
                (std::mem::replace(is_hopeful, loss <= limit) && loss > harmless).then_some(channel)
            });
            let longest = if taken < SINGLE_STEPS { 1 } else { taken };
            let mut take = |channel| {
                let mut halves = std::iter::successors(Some(longest), |&steps| (steps > 1).then_some(steps / 2));
                Some((channel, halves.find(|&steps| self.take_steps(channel, steps))?))
            };
            let Some(stride) = hopeful.into_iter().find_map(&mut take) else { return (None, grown) };
            taken += stride.1;
            grown.push(stride);
        }
    }

    /// If it is a VP, and each link beneath it can spare them.
    fn take_steps(&mut self, channel: ChannelId, steps: i64) -> bool {
        let setup = self.setup.clone();
        let (Resizing { step, residuals }, beneath) = parts(&setup, channel);
        if beneath.is_empty() {
            return false;
        }
        self.shift(channel, steps);
        let can_spare = |pool @ &(link, backward): &(usize, bool)| {
            let lent = self.lent[link][usize::from(backward)] as f64 * step;
            lent <= setup.table.overlay.spare[link][usize::from(backward)] + RATE_TOLERANCE * lent
                && residuals.get(pool).is_none_or(|&residual| self.keeps_guarantees(residual))
        };
        let is_taken = beneath.iter().all(can_spare);
        if !is_taken {
            self.shift(channel, -steps);
        }
        is_taken
    }

    /// After a call has left a path, each VP whose calls that relieves gives back what they can do without. What it
    /// gives back may relieve the calls of others.
    pub(super) fn shrink_after(&mut self, path: PathId, class: ClassId) {
        let mut relieved: Vec<ChannelId> = self.setup.channels_of(path, class).collect();
        while !relieved.is_empty() {
            let crossing = relieved.iter().flat_map(|&hop| self.allowances.crossing(hop)).map(|id| &self.groups[id]);
            let further = crossing.filter(|group| group.calls > 0).flat_map(|group| self.routes.channels(group.path));
            let has_grown = |&channel: &ChannelId| self.mixes.resized[channel].0 > 0;
            let mut channels: Vec<ChannelId> = relieved.iter().chain(further).copied().filter(has_grown).collect();
            channels.sort_unstable();
            channels.dedup();
            relieved.clear();
            for channel in channels {
                if self.shrink(channel) {
                    self.resizes[class] += 1;
                    let (Resizing { residuals, .. }, beneath) = parts(&self.setup, channel);
                    relieved.extend(beneath.iter().filter_map(|pool| residuals.get(pool)));
                }
            }
        }
    }

    /// Gives back the steps that a VP's calls can do without. False if there are none.
    pub(super) fn shrink(&mut self, channel: ChannelId) -> bool {
        let grown = self.mixes.resized[channel].0;
        grown > 0 && self.give_back(channel, grown, |_| true) > 0
    }

    /// Each link is taken alone, with the calls that it carries itself.
    pub(super) fn tightest_lender(&self, channel: ChannelId) -> Option<(usize, f64)> {
        let (setup, overlay) = (&self.setup, &self.setup.table.overlay);
        let (Resizing { step, residuals }, beneath) = (setup.resizing.as_ref()?, &overlay.channels[channel].beneath);
        let can_lend = |pool @ &(link, backward): &(usize, bool)| {
            let taken = step * beneath.iter().filter(|&other| other == pool).count() as f64;
            let left = overlay.spare[link][usize::from(backward)] * (1.0 + RATE_TOLERANCE)
                - self.lent[link][usize::from(backward)] as f64 * step;
            let holds = |steps: u32| {
                residuals.get(pool).is_none_or(|&own| {
                    let buffer = self.mixes.buffer(own);
                    let rest = buffer.with_capacity((buffer.capacity - f64::from(steps) * taken).max(0.0));
                    self.mixes.calls(own).iter().all(|&calls| calls == 0)
                        || setup.holds(own, &rest, self.mixes.calls(own))
                })
            };
            (link, step * f64::from(last_true(1, (left / taken) as u32, holds)))
        };
        beneath.iter().map(can_lend).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Moves steps from the links to a VP.
    fn shift(&mut self, channel: ChannelId, steps: i64) {
        let setup = self.setup.clone();
        let (Resizing { step, residuals }, beneath) = parts(&setup, channel);
        beneath.iter().for_each(|&(link, backward)| self.lent[link][usize::from(backward)] += steps);
        let links = beneath.iter().filter_map(|pool| Some((*residuals.get(pool)?, -steps)));
        for (channel, steps) in links.chain([(channel, steps)]) {
            self.mixes.resize(channel, steps, *step);
            self.cover(channel);
        }
    }
}

fn parts(setup: &Setup, channel: ChannelId) -> (&Resizing, &[(usize, bool)]) {
    let Some(resizing) = &setup.resizing else { unreachable!("only a policy that resizes comes here") };
    (resizing, &setup.table.overlay.channels[channel].beneath)
}
