//! One link as theory sees it: circuits, or an admission region.

use super::kaufman_roberts::{Stream, common_unit, kaufman_roberts};
use super::product_form::Region;
use crate::admission::Setup;
use crate::ids::{ChannelId, ClassId};
use crate::units::RATE_TOLERANCE;

const MOST_UNITS: f64 = 2e7;
const MOST_MIXES: usize = 300_000;
const MOST_COSTLY_MIXES: usize = 2_000;

/// A figure for calls on a shortest path, and one for calls on an alternate.
pub type ByRole = [f64; 2];

pub enum LinkModel {
    /// A class that never uses the link has width 0.
    Circuits {
        capacity: usize,
        widths: Vec<usize>,
    },
    Region(Region),
}

impl LinkModel {
    /// `uses` holds how many times a call of each class loads the channel: 0, 1, or 2 for both ways on a shared one.
    pub fn exact(setup: &Setup, channel: ChannelId, uses: &[u32]) -> Result<Self, String> {
        let present: Vec<usize> = (0..uses.len()).filter(|&class| uses[class] > 0).collect();
        let limit = |class: usize| setup.class_rules.limit(ClassId::new(class));
        let is_unlimited = present.iter().all(|&class| limit(class).is_none());
        if let Some(circuits) = Self::allocated(setup, channel, uses).filter(|_| is_unlimited) {
            return Ok(circuits);
        }
        if let [class] = present[..] {
            let widths = uses.iter().map(|&times| usize::from(times > 0)).collect();
            return Ok(Self::Circuits { capacity: alone(setup, channel, uses, class) as usize, widths });
        }
        let most = if setup.model(channel).oracle.is_costly() { MOST_COSTLY_MIXES } else { MOST_MIXES };
        let too_large = || format!("a link's admission region holds more than {most} mixes");
        // The simplex under the axes' ends is about as large as the region, and costs nothing to measure.
        let simplex =
            (1..).zip(&present).map(|(n, &class)| f64::from(alone(setup, channel, uses, class)) / f64::from(n));
        if simplex.product::<f64>() > most as f64 {
            return Err(too_large());
        }
        let admits = |mix: &[u32]| {
            let calls: Vec<u32> = mix.iter().zip(uses).map(|(calls, times)| calls * times).collect();
            present.iter().all(|&class| limit(class).is_none_or(|most| mix[class] <= most))
                && setup.holds(channel, &setup.model(channel).buffer, &calls)
        };
        Region::explore(uses.len(), &present, most, admits).map(Self::Region).ok_or_else(too_large)
    }

    fn allocated(setup: &Setup, channel: ChannelId, uses: &[u32]) -> Option<Self> {
        let kind = setup.model(channel);
        let rate = |(source, &times)| {
            if times == 0 { Some(0.0) } else { Some(kind.oracle.allocation(source)? * f64::from(times)) }
        };
        let rates: Vec<f64> = setup.declared.iter().zip(uses).map(rate).collect::<Option<_>>()?;
        let unit = common_unit(rates.iter().copied());
        let capacity = kind.buffer.capacity * (1.0 + RATE_TOLERANCE) / unit;
        let widths = rates.iter().map(|rate| (rate / unit).round() as usize).collect();
        let is_whole = |rate: &f64| (rate - unit * (rate / unit).round()).abs() <= 0.1 * RATE_TOLERANCE * rate;
        (capacity <= MOST_UNITS && rates.iter().all(is_whole))
            .then_some(Self::Circuits { capacity: capacity as usize, widths })
    }

    /// Whether it is a plain group of circuits, for Erlang B.
    pub fn has_one_width(&self) -> bool {
        matches!(self, Self::Circuits { widths, .. } if widths.iter().all(|&width| width <= 1))
    }

    /// Whether the circuits are so many that blocking is below 1e-300, and not worth a step for each.
    fn is_idle(&self, erlangs: &[ByRole], reservation: u32) -> bool {
        let Self::Circuits { capacity, widths } = self else { return false };
        let units: f64 = widths.iter().zip(erlangs).map(|(&width, roles)| width as f64 * (roles[0] + roles[1])).sum();
        let widest = widths.iter().copied().max().unwrap_or(0).max(1) as f64;
        8.0 * units + widest * (701.0 + f64::from(reservation)) < *capacity as f64
    }

    /// About how many steps one solution takes.
    pub fn cost(&self, erlangs: &[ByRole], reservation: u32) -> usize {
        match self {
            _ if self.is_idle(erlangs, reservation) => erlangs.len(),
            Self::Circuits { capacity, widths } => capacity * widths.len(),
            Self::Region(region) => 10 * region.size(),
        }
    }

    /// The blocking of each class, given the Erlangs that each offers. A region knows no reservation.
    pub fn blocking(&self, erlangs: &[ByRole], reservation: u32) -> Vec<ByRole> {
        match self {
            _ if self.is_idle(erlangs, reservation) => vec![[0.0; 2]; erlangs.len()],
            Self::Circuits { capacity, widths } => {
                let streams = widths.iter().zip(erlangs).flat_map(|(&width, erlangs)| {
                    [0, 1].map(|role| Stream {
                        width: width.max(1),
                        erlangs: erlangs[role],
                        reserved: role * width * reservation as usize,
                    })
                });
                kaufman_roberts(*capacity, &streams.collect::<Vec<_>>()).as_chunks().0.to_vec()
            }
            Self::Region(region) => {
                let totals: Vec<f64> = erlangs.iter().map(|roles| roles[0] + roles[1]).collect();
                region.blocking(&totals).into_iter().map(|blocking| [blocking; 2]).collect()
            }
        }
    }
}

/// The most calls of a class that the channel holds with no others.
fn alone(setup: &Setup, channel: ChannelId, uses: &[u32], class: usize) -> u32 {
    let class = ClassId::new(class);
    let most = setup.most_calls(channel, class, setup.limit(class)) / uses[class];
    most.min(setup.class_rules.limit(class).unwrap_or(most))
}
