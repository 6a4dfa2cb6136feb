//! What a path may not exceed: its hops, and its longest delay in each direction.

use super::graph::{Arc, Graph};
use super::{Channel, Overlay};
use crate::ids::ChannelId;
use crate::units::RATE_TOLERANCE;

/// Hops, then picoseconds on the way there, and on the way back.
pub type Usage = [u64; 3];

pub struct PathLimits {
    of_channel: Vec<Usage>,
    most: Usage,
}

/// The limits on the way to one target.
pub struct Reach<'a> {
    limits: &'a PathLimits,
    pub target: usize,
    /// From each node, the least of each measure that any path to the target needs.
    least: Vec<Usage>,
}

impl PathLimits {
    /// `max_delay` is in seconds, and counts the time to send a full buffer at each hop.
    pub fn new(overlay: &Overlay, max_hops: usize, max_delay: Option<f64>, both_ways: bool) -> Self {
        let most = max_delay.map_or(0, |seconds| (seconds * 1e12 * (1.0 + RATE_TOLERANCE)).ceil() as u64);
        let crossing = |channel: &Channel| match max_delay {
            Some(_) => (((channel.delay + channel.buffer / channel.capacity) * 1e12) as u64).min(most + 1),
            None => 0,
        };
        let usage = |channel: &Channel| {
            let back = channel.reverse.filter(|_| both_ways);
            [1, crossing(channel), back.map_or(0, |back| crossing(&overlay.channels[back]))]
        };
        Self::of_usages(overlay.channels.iter().map(usage).collect(), [max_hops as u64, most, most])
    }

    pub(super) fn of_usages(of_channel: Vec<Usage>, most: Usage) -> Self {
        Self { of_channel, most }
    }

    pub(super) fn bound_delay(&self) -> bool {
        self.most[1] > 0
    }

    pub fn allow(&self, path: &[ChannelId]) -> bool {
        self.hold(path.iter().fold([0; 3], |used, &channel| sum(used, self.of_channel[channel])))
    }

    fn hold(&self, used: Usage) -> bool {
        used.iter().zip(self.most).all(|(&used, most)| used <= most)
    }

    pub(super) fn towards(&self, graph: &Graph, target: usize) -> Reach<'_> {
        let mut least = vec![[0; 3]; graph.out.len()];
        for measure in 0..if self.bound_delay() { 3 } else { 1 } {
            let sums = graph.least_sums_to(target, |arc| self.of_channel[arc.channel][measure]);
            least.iter_mut().zip(sums).for_each(|(least, sum)| least[measure] = sum);
        }
        Reach { limits: self, target, least }
    }
}

impl Reach<'_> {
    /// What a path has used after one more arc, unless it can then no longer arrive within the limits.
    pub fn after(&self, used: Usage, arc: &Arc) -> Option<Usage> {
        let (used, ahead) = (sum(used, self.limits.of_channel[arc.channel]), self.least[arc.head]);
        (ahead[0] != super::graph::UNREACHABLE && self.limits.hold(sum(used, ahead))).then_some(used)
    }
}

fn sum(a: Usage, b: Usage) -> Usage {
    std::array::from_fn(|measure| a[measure].saturating_add(b[measure]))
}
