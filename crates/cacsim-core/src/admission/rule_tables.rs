//! The class rules as the shortcut reads them. Where these say yes, so would the check.

use super::mixes::Mixes;
use super::setup::Setup;
use crate::ids::ClassId;

/// Added to a mix's key, once for each class up to the one whose reserve is taken from the capacity.
const RESERVED: u64 = 0xa076_1d64_78bd_642f;

/// As with the allowances, the order of a sum cannot matter.
pub(super) const BUDGET: f64 = 1.0 - 1e-9;

#[inline(always)]
pub(super) fn reserved_offset(class: ClassId) -> u64 {
    RESERVED.wrapping_mul(class.index() as u64 + 1)
}

/// A further loss to look up on each hop of a new call.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    /// From the key of the hop's mix.
    pub offset: u64,
    /// For the sum along the path.
    pub budget: f64,
    /// Whether it is that of another call, which must keep within the hop's allowance too.
    pub is_call: bool,
}

/// They are empty if no rule binds. The lists of numbers have the places of the mixes' counts.
#[derive(Default)]
pub(super) struct RuleTables {
    /// A bit for each class that a rule binds.
    pub bound: u64,
    pub has_limits: bool,
    /// A class's calls on a channel must be fewer than this before a new one. The spare counts may hold any `u32`.
    pub most_calls: Vec<u64>,
    /// Where rates are fixed: the rate in use must stay below this with it.
    pub ceilings: Vec<u64>,
    /// Where they are not: for each class.
    pub probes: Vec<Vec<Probe>>,
}

impl RuleTables {
    pub fn new(setup: &Setup, mixes: &Mixes) -> Self {
        let rules = &setup.class_rules;
        let bound =
            setup.class_ids().filter(|&class| rules.binds(class)).fold(0, |bits, class| bits | 1 << class.index());
        if bound == 0 {
            return Self::default();
        }
        // The shortcut sees neither another class's limit, nor its way back.
        let is_unseen = |&class: &ClassId| rules.limit(class).is_some() || setup.classes[class].bidirectional;
        let (is_closed, fixed) = (rules.equalised.iter().any(is_unseen), setup.fixed_rates());
        let widest = rules.equalised.iter().map(|class| mixes.strides[class.index()]).max().unwrap_or(0);
        let (mut most_calls, mut ceilings) = (vec![u64::MAX; mixes.counts.len()], vec![u64::MAX; mixes.counts.len()]);
        for (channel, class) in setup.channels().flat_map(|hop| setup.class_ids().map(move |class| (hop, class))) {
            let place = mixes.place(channel, class);
            most_calls[place] = if is_closed { 0 } else { rules.limit(class).map_or(u64::MAX, u64::from) };
            if let Some(fixed) = &fixed {
                let left = fixed.capacity(&setup.buffer_left_to(channel, class)) + 1;
                ceilings[place] = left.saturating_sub(widest.saturating_sub(mixes.strides[class.index()]));
            }
        }
        let probes = |class: ClassId| {
            let reserve = rules.reserve(class).map(|_| Probe {
                offset: mixes.strides[class.index()].wrapping_add(reserved_offset(class)),
                budget: BUDGET * setup.limit(class),
                is_call: false,
            });
            let call = |&other: &ClassId| Probe {
                offset: mixes.strides[other.index()],
                budget: BUDGET * setup.limit(other) * setup.weight(other),
                is_call: true,
            };
            rules.equalised.iter().filter(|&&other| other != class).map(call).chain(reserve).collect()
        };
        Self {
            bound,
            has_limits: is_closed || rules.has_limits(),
            most_calls,
            ceilings,
            probes: setup.class_ids().map(probes).collect(),
        }
    }

    #[inline(always)]
    pub fn bind(&self, class: ClassId) -> bool {
        self.bound.wrapping_shr(class.index() as u32) & 1 == 1
    }
}
