//! When one call sends its cells.

use rand::RngExt;

use crate::numeric::{Rng, exponential, pick};
use crate::traffic::{Pacing, Source};

pub struct Emitter<'a> {
    source: &'a Source,
    /// The time of the next cell.
    pub next: f64,
    /// Of its chain, or the frame of its recording.
    state: usize,
    /// When the source's chain leaves its state.
    switch: f64,
    /// The cells that follow the next one in an on-off burst.
    burst_left: u64,
    /// The time between cells in such a burst.
    spacing: f64,
}

impl<'a> Emitter<'a> {
    /// Starts in the stationary state, at a random phase.
    pub fn new(source: &'a Source, rng: &mut Rng) -> Self {
        let state = pick(&source.chain.stationary, 1.0, rng);
        let mut emitter = Self { source, next: 0.0, state, switch: 0.0, burst_left: 0, spacing: 1.0 / source.peak() };
        emitter.switch = emitter.sojourn(state, rng);
        if let Some(trace) = source.recording() {
            (emitter.state, emitter.switch) = trace.cue(rng);
        }
        if source.pacing == Pacing::Bursts {
            emitter.next = emitter.spacing * rng.random::<f64>() + if state == 0 { emitter.switch } else { 0.0 };
            emitter.start_burst(rng);
        } else {
            emitter.send(rng.random(), rng);
        }
        emitter
    }

    /// Moves on to the cell after the next, and gives its time.
    #[inline]
    pub fn advance(&mut self, rng: &mut Rng) -> f64 {
        match self.source.pacing {
            Pacing::Bursts if self.burst_left > 0 => {
                self.burst_left -= 1;
                self.next += self.spacing;
            }
            Pacing::Bursts => {
                self.next += self.spacing + self.sojourn(0, rng);
                self.start_burst(rng);
            }
            Pacing::Even => self.send(1.0, rng),
            Pacing::Poisson { min_gap } => {
                let fixed = min_gap * self.source.mean();
                self.send(fixed + (1.0 - fixed) * exponential(rng), rng);
            }
        }
        self.next
    }

    fn sojourn(&self, state: usize, rng: &mut Rng) -> f64 {
        match -self.source.chain.generator[(state, state)] {
            leaving if leaving > 0.0 => exponential(rng) / leaving,
            _ => f64::INFINITY,
        }
    }

    /// A burst holds a geometric number of cells, as in Gelenbe et al., section 3.3.
    fn start_burst(&mut self, rng: &mut Rng) {
        let ends = (self.source.chain.generator[(1, 0)] * self.spacing).min(1.0);
        self.burst_left = (exponential(rng) / -(-ends).ln_1p()) as u64;
    }

    /// Lets time pass until the source's rate has added up to so many cells.
    #[inline]
    fn send(&mut self, mut cells: f64, rng: &mut Rng) {
        let (chain, recording) = (&self.source.chain, self.source.recording());
        loop {
            let rate = recording.map_or(&chain.rates, |trace| &trace.rates)[self.state];
            let before_switch = rate * (self.switch - self.next);
            if before_switch > cells {
                self.next += cells / rate;
                return;
            }
            (cells, self.next) = (cells - before_switch, self.switch);
            if let Some(trace) = recording {
                self.state = trace.after(self.state);
                self.switch += trace.duration(self.state);
                continue;
            }
            let mut point = rng.random::<f64>() * -chain.generator[(self.state, self.state)];
            let from = self.state;
            for to in (0..chain.states()).filter(|&to| chain.generator[(from, to)] > 0.0) {
                self.state = if point >= 0.0 { to } else { self.state };
                point -= chain.generator[(from, to)];
            }
            self.switch += self.sojourn(self.state, rng);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Seed;
    use crate::stats::mean_and_error;

    #[test]
    fn counts_have_the_mean_and_long_run_variance_of_the_formulas() {
        let cycle = [vec![-10.0, 10.0, 0.0], vec![5.0, -25.0, 20.0], vec![30.0, 0.0, -30.0]];
        for source in [
            Source::on_off(100.0, 0.05, 0.1),
            Source::mmpp(100.0, 10.0, 0.05, 0.1),
            Source::markov(vec![0.0, 50.0, 200.0], &cycle),
            Source::poisson(50.0, 0.01),
        ] {
            let (source, mut rng) = (source.unwrap(), Seed(1).rng());
            let mut emitter = Emitter::new(&source, &mut rng);
            let mut counts = vec![0.0; 4000];
            while let Some(count) = counts.get_mut((emitter.advance(&mut rng) / 20.0) as usize) {
                *count += 1.0;
            }
            let (mean, error) = mean_and_error(&counts);
            assert!((mean - 20.0 * source.mean()).abs() < 4.0 * error, "{source:?}");
            assert!((error * error * 4000.0 / 20.0 / source.long_run_variance() - 1.0).abs() < 0.09, "{source:?}");
        }
    }
}
