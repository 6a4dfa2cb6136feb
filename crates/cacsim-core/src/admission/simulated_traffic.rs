//! The bursts on the channels that measure them, or on all if lost cells are counted. Each channel has sources of its own,
//! as the model's independent links do.

use std::cell::{RefCell, RefMut};

use super::setup::Setup;
use crate::bursts::CellCount;
use crate::ids::{ChannelId, ClassId};
use crate::numeric::Seed;
use crate::oracle::WatchedBuffer;

/// What a replication counted. Both lists are empty if it counted nothing.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct CountedCells {
    /// For each class and then for all: the cells that its calls sent, and those lost on any hop.
    pub classes: Vec<CellCount>,
    /// For each channel.
    pub channels: Vec<CellCount>,
    pub seconds: f64,
}

/// The calls of a class, once in each direction, and their hops: now, and summed over time.
#[derive(Clone, Default)]
struct CallTime {
    present: [f64; 2],
    summed: [f64; 2],
    until: f64,
}

impl CallTime {
    fn catch_up(&mut self, now: f64) {
        self.summed = [0, 1].map(|place| self.summed[place] + self.present[place] * (now - self.until));
        self.until = now;
    }
}

pub struct SimulatedTraffic {
    /// Each with the time up to which it has run. It catches up only when it is needed, so that an event costs nothing on
    /// the channels that it does not touch.
    channels: Vec<Option<RefCell<(WatchedBuffer, f64)>>>,
    /// Those whose F changes as time passes.
    pub drifting: Vec<ChannelId>,
    calls: Vec<CallTime>,
    pub now: f64,
    /// When the counts began.
    since: f64,
}

impl SimulatedTraffic {
    /// `None` if no one would look at it.
    pub fn new(setup: &Setup, seed: Seed, counts_loss: bool) -> Option<Self> {
        let watch = |channel: ChannelId| {
            let (model, seed) = (setup.model(channel), seed.with(channel.index() as u64));
            let measurement = model.oracle.measurement();
            (counts_loss || measurement.is_some()).then_some(())?;
            let mut watched = WatchedBuffer::new(measurement, &model.buffer, &setup.classes, seed);
            if counts_loss {
                watched.bursts.count_at(model.buffer.capacity, model.buffer.size);
            }
            Some(RefCell::new((watched, 0.0)))
        };
        (counts_loss || setup.is_measured()).then(|| Self {
            channels: setup.channels().map(watch).collect(),
            drifting: setup.channels().filter(|&channel| setup.model(channel).measures_loss()).collect(),
            calls: vec![CallTime::default(); setup.classes.len()],
            now: 0.0,
            since: 0.0,
        })
    }

    /// As it is now.
    pub fn at(&self, channel: ChannelId) -> Option<RefMut<'_, WatchedBuffer>> {
        Some(RefMut::map(self.channels[channel].as_ref()?.borrow_mut(), |(watched, time)| {
            if *time < self.now {
                watched.advance(self.now - std::mem::replace(time, self.now));
            }
            watched
        }))
    }

    /// A call came on a path, or with a `step` of −1 one left.
    #[inline(never)]
    pub fn change(&mut self, channels: &[ChannelId], class: ClassId, step: i32) {
        for mut watched in channels.iter().filter_map(|&channel| self.at(channel)) {
            if step > 0 { watched.add(class.index()) } else { watched.remove(class.index()) }
        }
        let calls = &mut self.calls[class];
        calls.catch_up(self.now);
        calls.present =
            [calls.present[0] + f64::from(step), calls.present[1] + f64::from(step) * channels.len() as f64];
    }

    /// Since this was last asked.
    pub fn take_counts(&mut self) -> CountedCells {
        let of_channel = |channel| Some(self.at(channel)?.bursts.take_counts()).filter(|counts| !counts.is_empty());
        let channels = Vec::from_iter(ChannelId::all(self.channels.len()).filter_map(of_channel));
        let on_all_hops = |class: usize| channels.iter().map(|counts| counts[class]).sum::<CellCount>();
        let of_class = |(class, calls): (usize, &mut CallTime)| {
            calls.catch_up(self.now);
            // A cell was counted as sent once on each hop.
            let ([calls, hops], count) = (std::mem::take(&mut calls.summed), on_all_hops(class));
            CellCount { sent: if hops > 0.0 { count.sent * calls / hops } else { 0.0 }, ..count }
        };
        let mut classes = Vec::from_iter(self.calls.iter_mut().enumerate().map(of_class));
        let all = classes.len();
        classes.push(CellCount { sent: classes.iter().map(|count| count.sent).sum(), ..on_all_hops(all) });
        classes.truncate(if channels.is_empty() { 0 } else { all + 1 });
        let seconds = self.now - std::mem::replace(&mut self.since, self.now);
        CountedCells { seconds, classes, channels: channels.iter().map(|counts| counts[all]).collect() }
    }
}
