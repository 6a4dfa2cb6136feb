//! How often each path was tried, and which channels turned the tries away.

use crate::admission::Setup;
use crate::stats::Tally;
use crate::traffic::Demands;

pub struct Tries {
    /// By path, which takes one addition where counting by channel would take a loop.
    pub made: Vec<u64>,
    /// By channel.
    pub refused: Vec<u64>,
}

impl Tries {
    pub fn new(setup: &Setup) -> Self {
        Self { made: vec![0; setup.table.routes.len()], refused: vec![0; setup.channels().len()] }
    }

    /// For each channel, the tries that crossed it and those that it turned away.
    pub fn by_channel(&self, setup: &Setup, demands: &Demands) -> Vec<Tally> {
        let mut tallies: Vec<Tally> = self.refused.iter().map(|&lost| Tally { offered: 0, lost }).collect();
        // Demands share paths.
        let mut made = self.made.clone();
        for (demand, candidates) in demands.list.iter().zip(&setup.table.candidates) {
            for path in candidates.iter() {
                if let count @ 1.. = std::mem::take(&mut made[path]) {
                    setup.channels_of(path, demand.class).for_each(|channel| tallies[channel].offered += count);
                }
            }
        }
        tallies
    }
}
