//! The replications of one policy at one load, gathered.

use std::sync::Arc;

use cacsim_core::admission::Setup;
use cacsim_core::audit::{ClassAudit, ClassRecord, Truth};
use cacsim_core::bursts::CellCount;
use cacsim_core::ids::{ChannelId, ClassId, DemandId};
use cacsim_core::routing::RecordedChoices;
use cacsim_core::sim::{Replication, ReplicationCounts, Scenario};
use cacsim_core::stats::{Confidence, Interval, Ratio, Tally};
use serde::{Deserialize, Serialize};

use super::demands::DemandBlocking;
use super::episodes::{self, Episodes};
use super::observers::{Bin, LinkMeans};

/// All that is kept of one replication.
#[derive(Deserialize, Serialize)]
pub struct Record {
    pub counts: ReplicationCounts,
    pub links: Vec<LinkMeans>,
    pub audit: Vec<ClassRecord>,
    pub timeline: Vec<Bin>,
    /// Only the library has policies of a user, and it saves no records.
    #[serde(skip)]
    pub recorded: Option<Arc<RecordedChoices>>,
}

/// A bin of the timeline, summed over replications.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub blocked: Ratio,
    pub dropped: u64,
    pub calls: f64,
    pub utilisation: f64,
}

/// What counts as lost, and out of what.
#[derive(Clone, Copy, PartialEq)]
pub enum Lost {
    /// Of the tries.
    Blocked,
    /// Of the callers: those who never got through.
    Abandoned,
    /// The same, and those whose call was dropped after a failure or a pre-emption.
    Unserved,
}

/// Lists by class end with an entry for all calls.
pub struct Point {
    /// By what is [`Lost`], then by replication, then by class.
    tallies: [Vec<Vec<Tally>>; 3],
    /// For each replication, the blocking in its second half less that in its first.
    pub drifts: Vec<f64>,
    pub demands: Arc<DemandBlocking>,
    /// Cut by a failure and dropped, by class.
    pub dropped: Vec<Tally>,
    /// Pre-empted and dropped, by class.
    pub preempted: Vec<Tally>,
    /// The callers who gave up only at the limit of tries, and those who still waited when a replication ended.
    pub(super) exhausted: u64,
    pub(super) waiting: u64,
    /// Those of the admitted calls, summed by class.
    hops: Vec<u64>,
    resizes: Vec<u64>,
    /// For each channel, the tries that crossed it and those that it turned away.
    pub tries: Vec<Tally>,
    pub refused_while_down: Vec<u64>,
    /// For each channel, the squares of its other refusals, summed over replications.
    refusal_squares: Vec<f64>,
    links: Vec<LinkMeans>,
    /// For each channel, the estimates asked of its measurements, and those that fell back on a formula.
    pub fallbacks: Vec<Tally>,
    audit: Vec<ClassRecord>,
    /// Where lost cells are counted: by replication, then by class.
    pub(super) cells: Vec<Vec<CellCount>>,
    /// The same for each channel, over all replications.
    pub channel_cells: Vec<CellCount>,
    counted_seconds: f64,
    pub timeline: Vec<Moment>,
    pub(super) recorded: Option<Arc<RecordedChoices>>,
    episodes: Arc<Episodes>,
    pub(super) failure_kinds: Vec<(f64, f64, f64)>,
    /// Calls a second.
    arrival_rate: f64,
    /// That of a replication, where the number of calls does not tell it.
    duration: Option<f64>,
    confidence: Confidence,
}

impl Point {
    pub(super) fn new(replication @ &Replication { ref scenario, ref policy, load, .. }: &Replication) -> Self {
        let episodes = Arc::new(Episodes::of(scenario, policy, load));
        Self {
            tallies: Default::default(),
            drifts: Vec::new(),
            demands: DemandBlocking::new(episodes.clone()).into(),
            dropped: vec![Tally::default(); scenario.classes.len() + 1],
            preempted: vec![Tally::default(); scenario.classes.len() + 1],
            exhausted: 0,
            waiting: 0,
            hops: vec![0; scenario.classes.len() + 1],
            resizes: vec![0; scenario.classes.len() + 1],
            tries: vec![Tally::default(); policy.setup.channels().len()],
            refused_while_down: vec![0; policy.setup.channels().len()],
            refusal_squares: vec![0.0; policy.setup.channels().len()],
            links: vec![LinkMeans::default(); policy.setup.channels().len()],
            fallbacks: vec![Tally::default(); policy.setup.channels().len()],
            audit: vec![ClassRecord::default(); scenario.classes.len()],
            cells: Vec::new(),
            channel_cells: Vec::new(),
            counted_seconds: 0.0,
            timeline: Vec::new(),
            recorded: None,
            episodes,
            failure_kinds: episodes::failure_kinds(scenario),
            arrival_rate: scenario.arrival_rate(load),
            duration: replication.duration().filter(|_| scenario.has_callers()),
            confidence: Confidence::of(0),
        }
    }

    pub(super) fn absorb(&mut self, Record { counts, links, audit, timeline, recorded }: Record, scenario: &Scenario) {
        self.recorded = self.recorded.take().or(recorded);
        let all = scenario.classes.len();
        let mut tallies = vec![Tally::default(); all + 1];
        Arc::make_mut(&mut self.demands).absorb(&counts.demands);
        for (demand, tally) in counts.demands {
            tallies[scenario.demands.list[demand].class] += tally;
            tallies[all] += tally;
        }
        let second_half =
            Tally::from((tallies[all].offered - counts.first_half.offered, tallies[all].lost - counts.first_half.lost));
        self.drifts.push(second_half.ratio() - counts.first_half.ratio());
        let (mut abandoned, mut unserved) = (vec![Tally::default(); all + 1], vec![Tally::default(); all + 1]);
        for (class, dropped) in counts.dropped.into_iter().enumerate() {
            let callers = counts.callers.abandoned.get(class).copied().unwrap_or(tallies[class]);
            let preempted = counts.preempted.get(class).copied().unwrap_or_default();
            // A call of the warm-up may be dropped after it.
            let lost = (callers.lost + dropped.lost + preempted.lost).min(callers.offered);
            for row in [class, all] {
                abandoned[row] += callers;
                unserved[row] += Tally { lost, ..callers };
                self.dropped[row] += dropped;
                self.preempted[row] += preempted;
                self.hops[row] += counts.hops[class];
                self.resizes[row] += counts.resizes[class];
            }
        }
        self.tallies.iter_mut().zip([tallies, abandoned, unserved]).for_each(|(all, more)| all.push(more));
        (self.exhausted, self.waiting) =
            (self.exhausted + counts.callers.exhausted, self.waiting + counts.callers.waiting);
        for ((squares, tries), down) in
            self.refusal_squares.iter_mut().zip(&counts.tries).zip(&counts.refused_while_down)
        {
            *squares += ((tries.lost - down) as f64).powi(2);
        }
        self.tries.iter_mut().zip(counts.tries).for_each(|(sum, more)| *sum += more);
        self.refused_while_down.iter_mut().zip(counts.refused_while_down).for_each(|(sum, more)| *sum += more);
        self.fallbacks.iter_mut().zip(counts.fallbacks).for_each(|(sum, more)| *sum += more);
        for (sum, more) in self.links.iter_mut().zip(links) {
            sum.calls += more.calls;
            sum.utilisation += more.utilisation;
            sum.estimated_loss += more.estimated_loss;
        }
        self.audit.iter_mut().zip(audit).for_each(|(sum, more)| sum.absorb(more));
        self.channel_cells.resize(counts.cells.channels.len(), CellCount::default());
        for (sum, more) in self.channel_cells.iter_mut().zip(counts.cells.channels) {
            *sum = [*sum, more].into_iter().sum();
        }
        self.counted_seconds += counts.cells.seconds;
        self.cells.extend(Some(counts.cells.classes).filter(|classes| !classes.is_empty()));
        self.timeline.resize(timeline.len(), Moment::default());
        for (sum, bin) in self.timeline.iter_mut().zip(timeline) {
            sum.blocked.add(bin.blocked);
            sum.dropped += bin.dropped;
            sum.calls += bin.calls;
            sum.utilisation += bin.utilisation;
        }
    }

    pub fn replications(&self) -> usize {
        self.of(Lost::Blocked).len()
    }

    fn of(&self, lost: Lost) -> &[Vec<Tally>] {
        &self.tallies[lost as usize]
    }

    /// The place of all calls in lists by class.
    pub fn all(&self) -> usize {
        self.dropped.len() - 1
    }

    pub fn total(&self, class: usize) -> Tally {
        self.count(Lost::Blocked, class)
    }

    pub fn count(&self, lost: Lost, class: usize) -> Tally {
        self.of(lost).iter().map(|tallies| tallies[class]).sum()
    }

    /// To be called after replications were added, and before any interval is asked for.
    pub(super) fn settle(&mut self) {
        let outages = episodes::outages(&self.failure_kinds, self.seconds());
        self.confidence = Confidence::of(self.replications()).with_outages(outages);
        Arc::make_mut(&mut self.demands).confidence = self.confidence;
    }

    /// The time that all replications cover together.
    pub(super) fn seconds(&self) -> f64 {
        let by_calls = self.total(self.all()).offered as f64 / self.arrival_rate;
        self.duration.map_or(by_calls, |duration| duration * self.replications() as f64)
    }

    /// About how many separate episodes of blocking were seen, and the calls that one loses.
    pub(super) fn episodes(&self) -> (f64, f64) {
        let size = self.episodes.of_class[self.all()].midpoint(1.0);
        (self.total(self.all()).lost as f64 / size, size)
    }

    /// For a class, or for all calls.
    pub fn confidence(&self, class: usize) -> Confidence {
        self.confidence.with_episode(self.episodes.of_class[class])
    }

    pub fn blocking(&self, class: usize) -> Interval {
        self.share(Lost::Blocked, class)
    }

    pub fn share(&self, lost: Lost, class: usize) -> Interval {
        self.of(lost).iter().map(|tallies| tallies[class]).collect::<Ratio>().interval(self.confidence(class))
    }

    /// The same of all calls, each counted with its class's weight.
    pub fn weighted(&self, lost: Lost, weights: &[f64]) -> Interval {
        // Tallies are whole numbers, so the weightiest call counts as many.
        let fine = (1e18 / self.total(self.all()).offered as f64).min(1e9);
        let scale = fine / weights.iter().copied().fold(0.0, f64::max);
        let weigh = |tallies: &Vec<Tally>| {
            let sum = |of: fn(&Tally) -> u64| {
                tallies.iter().zip(weights).map(|(tally, weight)| of(tally) as f64 * weight * scale).sum::<f64>() as u64
            };
            Tally { offered: sum(|tally| tally.offered), lost: sum(|tally| tally.lost) }
        };
        let is_even = weights.iter().all(|&weight| weight == weights[0]);
        if is_even {
            self.share(lost, self.all())
        } else {
            // A light class may lose many calls in an episode, and little weight.
            let episodes =
                self.episodes.of_class.iter().zip(weights).map(|(calls, weight)| calls * weight * scale / fine);
            let confidence = self.confidence.with_episode(episodes.sum()).in_parts(fine);
            self.of(lost).iter().map(weigh).collect::<Ratio>().interval(confidence)
        }
    }

    pub fn resizes_per_call(&self, class: usize) -> f64 {
        self.resizes[class] as f64 / self.total(class).offered as f64
    }

    pub fn mean_hops(&self, class: usize) -> f64 {
        let total = self.total(class);
        self.hops[class] as f64 / (total.offered - total.lost) as f64
    }

    pub fn demand(&self, demand: DemandId) -> Interval {
        self.demands.of(demand).1
    }

    pub fn overall(&self) -> Interval {
        self.blocking(self.all())
    }

    pub(super) fn relative_width(&self) -> f64 {
        let Interval { value, high, .. } = self.overall();
        if value > 0.0 { high / value - 1.0 } else { f64::INFINITY }
    }

    /// This blocking less the other's, paired over the replications that both have. They met the same calls.
    pub fn difference(&self, other: &Self, class: usize) -> Interval {
        self.paired(other, Lost::Blocked, class, |tallies| tallies[class].ratio())
    }

    /// The same for all calls, each counted with its class's weight.
    pub fn weighted_difference(&self, other: &Self, lost: Lost, weights: &[f64]) -> Interval {
        self.paired(other, lost, self.all(), |tallies| {
            let sum = |of: fn(&Tally) -> u64| {
                tallies.iter().zip(weights).map(|(tally, weight)| of(tally) as f64 * weight).sum::<f64>()
            };
            sum(|tally| tally.lost) / sum(|tally| tally.offered)
        })
    }

    fn paired(&self, other: &Self, lost: Lost, class: usize, ratio: impl Fn(&[Tally]) -> f64) -> Interval {
        let pairs = self.of(lost).iter().zip(other.of(lost)).map(|(own, other)| ratio(own) - ratio(other));
        let Interval { value, high, .. } =
            Interval::of_mean(&pairs.filter(|difference| !difference.is_nan()).collect::<Vec<_>>());
        // The calls that only one of the two blocked come in episodes too.
        let reach = |point: &Self, excess: f64| {
            let offered = point.count(lost, class).offered;
            let total = Tally { offered, lost: (excess.max(0.0) * offered as f64) as u64 };
            if high.is_nan() { high } else { point.confidence(class).above(total, high - value) }
        };
        Interval::new(value, value - reach(other, -value), value + reach(self, value))
    }

    /// The tries that a channel met and turned away while it was up, and the half width of the latter's 95% interval.
    pub fn refusals(&self, channel: ChannelId) -> (Tally, f64) {
        let (Tally { offered, lost }, down) = (self.tries[channel], self.refused_while_down[channel]);
        let spread = self.refusal_squares[channel] - ((lost - down) as f64).powi(2) / self.replications() as f64;
        (Tally { offered: offered - down, lost: lost - down }, self.confidence.half_width_of_sum(spread))
    }

    /// Whether the first replication refused any call.
    pub fn has_refused_at_first(&self) -> bool {
        self.of(Lost::Blocked).first().is_some_and(|tallies| tallies[self.all()].lost > 0)
    }

    pub fn link(&self, channel: ChannelId) -> LinkMeans {
        let (sum, n) = (self.links[channel], self.replications() as f64);
        LinkMeans { calls: sum.calls / n, utilisation: sum.utilisation / n, estimated_loss: sum.estimated_loss / n }
    }

    /// The cells a second that were counted as sent and not lost.
    pub fn delivered(&self) -> f64 {
        let all: CellCount = self.cells.iter().map(|classes| classes[self.all()]).sum();
        (all.sent - all.lost).max(0.0) / self.counted_seconds
    }

    /// The share of estimates that rested on measurement; NaN if none was asked for.
    pub fn measured_share(&self) -> f64 {
        1.0 - self.fallbacks.iter().copied().sum::<Tally>().ratio()
    }

    pub fn audit(&self, truth: &Truth, setup: &Setup) -> Vec<ClassAudit> {
        let conclude = |class: ClassId| self.audit[class].conclude(truth, class, setup.classes[class].guarantee);
        let mut audits: Vec<_> = setup.class_ids().map(conclude).collect();
        audits.push(ClassAudit::of_all(&audits));
        audits
    }
}
