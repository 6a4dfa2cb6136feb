//! Random sources, and their loss at one buffer by a plain simulation forwards in time.

use rand::RngExt;

pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    // Four digits pass through YAML unchanged.
    format!("{:.3e}", low * (high / low).powf(rng.random())).parse().unwrap()
}

/// Each passes through its states in turn, and starts again.
#[derive(Clone, Debug)]
pub struct TestSource {
    pub yaml: String,
    /// Of a trace.
    pub file: Option<(String, String)>,
    /// The rate and the mean time of each state.
    pub states: Vec<(f64, f64)>,
    /// Whether those times are fixed, and not exponential.
    pub is_periodic: bool,
    pub is_poisson: bool,
}

impl TestSource {
    /// With about this mean rate.
    pub fn random(rng: &mut Rng, mean: f64, name: &str) -> Self {
        let (peak, burst) = (between(rng, 1.5 * mean, 8.0 * mean), between(rng, 0.01, 0.2));
        let silence = burst * (peak - mean) / mean;
        let (bursts, keys) = (
            vec![(peak, burst), (0.0, silence)],
            format!("peak: {peak} cells/s, burst: {burst} s, silence: {silence} s"),
        );
        let plain = |yaml: String, states| Self { yaml, file: None, states, is_periodic: false, is_poisson: false };
        let contract = |conforming| {
            format!(
                "model: vbr, pcr: {peak} cells/s, scr: {mean} cells/s, mbs: {} cells, conforming: {conforming}",
                peak * burst
            )
        };
        match rng.random_range(0..10) {
            0 => plain(format!("model: cbr, peak: {mean} cells/s"), vec![(mean, 1.0)]),
            1 => plain(format!("model: on-off, {keys}"), bursts),
            2 => Self { is_poisson: true, ..plain(format!("model: ipp, {keys}"), bursts) },
            3 => Self { is_poisson: true, ..plain(format!("model: poisson, mean: {mean} cells/s"), vec![(mean, 1.0)]) },
            4 => plain(contract(false), bursts),
            5 => Self { is_periodic: true, ..plain(contract(true), bursts) },
            6 => {
                let [a, b] = [burst, silence].map(|time| 1.0 / time);
                let yaml = format!(
                    "model: markov, rates: [{peak} cells/s, {mean} cells/s, 0 cells/s], generator: [[-{a}, {a}, 0], [0, -{a}, {a}], [{b}, 0, -{b}]]"
                );
                plain(yaml, vec![(peak, burst), (mean, burst), (0.0, silence)])
            }
            _ => {
                let (frames, scene, spread) =
                    (rng.random_range(20..300), rng.random_range(1..30), between(rng, 1.01, 4.0));
                let levels: Vec<f64> = (0..frames).map(|_| between(rng, 1.0, spread)).collect();
                let mut sizes: Vec<f64> = (0..frames).map(|frame| levels[frame / scene]).collect();
                sizes[frames / 2] *= between(rng, 1.0, 60.0);
                let scale = mean * 0.04 * frames as f64 / sizes.iter().sum::<f64>();
                let text = sizes.iter().map(|size| format!("{}\n", size * scale)).collect();
                let yaml = format!("model: trace, file: {name}.txt, unit: cells, interval: 40 ms");
                let states = sizes.iter().map(|size| (size * scale / 0.04, 0.04)).collect();
                Self { file: Some((format!("{name}.txt"), text)), is_periodic: true, ..plain(yaml, states) }
            }
        }
    }

    fn period(&self) -> f64 {
        self.states.iter().map(|state| state.1).sum()
    }

    pub fn mean(&self) -> f64 {
        self.states.iter().map(|(rate, time)| rate * time).sum::<f64>() / self.period()
    }

    fn lasts(&self, state: usize, rng: &mut Rng) -> f64 {
        self.states[state].1 * if self.is_periodic { 1.0 } else { -(1.0 - rng.random::<f64>()).ln() }
    }
}

/// The own loss of each class, with its standard error. Cells flow, unless some are Poisson, and then all come one by one.
pub fn forward_loss(
    sources: &[&TestSource],
    calls: &[u32],
    [capacity, size]: [f64; 2],
    rounds: u32,
    rng: &mut Rng,
) -> Vec<[f64; 2]> {
    let present = || sources.iter().zip(calls).filter(|(_, calls)| **calls > 0);
    let spare = capacity - present().map(|(source, &calls)| source.mean() * f64::from(calls)).sum::<f64>();
    let span = present().map(|(source, _)| source.period()).fold(2.0, f64::max);
    let (mut sums, mut level) = (vec![[0.0; 2]; calls.len()], 0.0);
    let has_cells = present().any(|(source, _)| source.is_poisson);
    // Near full load a buffer settles slowly.
    let settling = span.max((4.0 * size / spare.abs()).min(30.0));
    for _ in 0..rounds {
        // The class, the state, and when that ends.
        let mut active: Vec<(usize, usize, f64)> = Vec::new();
        for class in (0..calls.len()).flat_map(|class| vec![class; calls[class] as usize]) {
            let (source, mut state) = (sources[class], 0);
            let mut phase = source.period() * rng.random::<f64>();
            while phase > source.states[state].1 && state + 1 < source.states.len() {
                (phase, state) = (phase - source.states[state].1, state + 1);
            }
            active.push((
                class,
                state,
                if source.is_periodic { source.states[state].1 - phase } else { source.lasts(state, rng) },
            ));
        }
        // How far each call is from its next cell.
        let mut due: Vec<f64> = active.iter().map(|_| rng.random()).collect();
        let (mut now, mut lost) = (0.0, vec![0.0; calls.len()]);
        for end in [settling, settling + span] {
            lost.fill(0.0);
            while now < end {
                let rate = |call: usize| sources[active[call].0].states[active[call].1].0;
                let next = (0..active.len()).min_by(|&a, &b| active[a].2.total_cmp(&active[b].2)).unwrap();
                let until = active[next].2.min(end);
                while has_cells && now < until {
                    let waits = (0..active.len()).map(|call| (call, due[call].max(1e-12) / rate(call)));
                    let (first, wait) = waits.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
                    let (time, class) = (wait.min(until - now), active[first].0);
                    due.iter_mut().enumerate().for_each(|(call, due)| *due -= rate(call) * time);
                    (now, level) =
                        (if time < wait { until } else { now + time }, f64::max(level - capacity * time, 0.0));
                    if time == wait {
                        due[first] = if sources[class].is_poisson { -(1.0 - rng.random::<f64>()).ln() } else { 1.0 };
                        *(if level + 1.0 > size { &mut lost[class] } else { &mut level }) += 1.0;
                    }
                }
                let sum: f64 = (0..active.len()).map(rate).sum();
                level += (sum - capacity) * (until - now).max(0.0);
                (0..active.len())
                    .filter(|_| level > size)
                    .for_each(|call| lost[active[call].0] += (level - size) * rate(call) / sum);
                (now, level) = (until, level.clamp(0.0, size));
                let (class, state, ends) = &mut active[next];
                if *ends <= now {
                    *state = (*state + 1) % sources[*class].states.len();
                    *ends = now + sources[*class].lasts(*state, rng);
                }
            }
        }
        for (class, sums) in sums.iter_mut().enumerate().filter(|&(class, _)| calls[class] > 0) {
            let ratio = lost[class] / span / f64::from(calls[class]) / sources[class].mean();
            *sums = [sums[0] + ratio, sums[1] + ratio * ratio];
        }
    }
    let rounds = f64::from(rounds);
    sums.iter().map(|[sum, squares]| [sum / rounds, (squares - sum * sum / rounds).max(0.0).sqrt() / rounds]).collect()
}
