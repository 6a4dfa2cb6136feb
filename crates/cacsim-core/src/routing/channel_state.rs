//! One channel as a routing policy or a session's caller may see it.

use std::fmt::{self, Debug, Formatter};

use crate::admission::{AdmissionState, LossScope};
use crate::ids::{ChannelId, ClassId};
use crate::network::{Carrier, Channel, Topology};
use crate::oracle::Buffer;

/// The present state of a channel: one direction of a link or VP, or both directions of a shared one.
#[derive(Clone, Copy)]
pub struct ChannelState<'a> {
    #[doc(hidden)]
    pub admission: &'a AdmissionState,
    #[doc(hidden)]
    pub topology: &'a Topology,
    #[doc(hidden)]
    pub id: ChannelId,
}

impl<'a> ChannelState<'a> {
    fn channel(&self) -> &'a Channel {
        &self.admission.setup.table.overlay.channels[self.id]
    }

    /// Its place among all channels, which is its row among a point's in `links.csv`.
    #[inline]
    pub fn index(&self) -> usize {
        self.id.index()
    }

    /// The name of its link or VP.
    pub fn name(&self) -> &'a str {
        &self.channel().carrier.hop(self.topology).name
    }

    /// The names of the nodes where it starts and ends.
    pub fn ends(&self) -> (&'a str, &'a str) {
        (&self.topology.nodes[self.channel().from].name, &self.topology.nodes[self.channel().to].name)
    }

    /// Whether it belongs to a VP, and not to a link.
    pub fn is_virtual_path(&self) -> bool {
        matches!(self.channel().carrier, Carrier::VirtualPath(_))
    }

    /// Its capacity and the size of its buffer. A link has what its VPs leave.
    pub fn buffer(&self) -> Buffer {
        *self.admission.mixes.buffer(self.id)
    }

    /// The calls in progress of each class, in the order of the experiment.
    pub fn calls(&self) -> &'a [u32] {
        self.admission.mixes.calls(self.id)
    }

    /// The mean rate that those calls declared, as a share of the capacity. No policy sees an `actual` source.
    #[inline]
    pub fn utilisation(&self) -> f64 {
        self.admission.mixes.declared_utilisation(self.id)
    }

    /// ν: its estimate of the rate in use, in cells a second. `None` unless its oracle is `measured-sum` or `hoeffding`.
    pub fn measured_rate(&self) -> Option<f64> {
        self.admission.mixes.rate_test(self.id, ClassId::new(0), 0, 0.0).map(|test| test.measured)
    }

    /// Whether a link beneath it has failed.
    #[inline]
    pub fn is_down(&self) -> bool {
        self.admission.mixes.is_down(self.id)
    }

    /// F: the oracle's estimate of the loss now.
    pub fn loss(&self) -> f64 {
        self.admission.mixes.loss(self.id, LossScope::All)
    }

    /// F′: the estimate with one more call of a class, which under `by_class` is the loss of that class.
    /// `None` if the channel is down, or there is no such class.
    pub fn loss_with(&self, class: usize) -> Option<f64> {
        let class = (class < self.calls().len()).then(|| ClassId::new(class))?;
        let AdmissionState { mixes, setup, .. } = self.admission;
        mixes.loss_with(self.id, class, setup.times_loaded(self.id, class), setup.scope_of(class))
    }
}

impl Debug for ChannelState<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("ChannelState").field("ends", &self.ends()).field("calls", &self.calls()).finish_non_exhaustive()
    }
}
