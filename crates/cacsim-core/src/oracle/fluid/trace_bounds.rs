//! Upper bounds on the chance that a mix with recordings finds its buffer full. They hold for any recording.

use crate::numeric::last_true;
use crate::oracle::{Buffer, Mix};
use crate::traffic::windows::LENGTHS_TO_A_DOUBLING;
use crate::traffic::{Source, Trace};
use crate::units::fits;

const QUEUE_BINS: usize = 256;
const MOST_LENGTHS: usize = 250;

/// Chernoff's bound on the chance that a sum reaches `level`. `cumulant` gives ln E exp(s × the sum).
fn chernoff(level: f64, cumulant: impl Fn(f64) -> f64) -> f64 {
    if level <= 0.0 {
        return 1.0;
    }
    let exponent = |step: u32| {
        let s = (f64::from(step) / 4.0).exp2() / level;
        s * level - cumulant(s)
    };
    let best = last_true(16, 80, |step| exponent(step) > exponent(step - 1) && exponent(step - 1) < 700.0);
    (-exponent(best)).exp().clamp(f64::MIN_POSITIVE, 1.0)
}

/// ln E exp(s × value), from (value, chance) in rising order.
fn cumulant(law: impl DoubleEndedIterator<Item = (f64, f64)> + Clone, s: f64) -> f64 {
    let top = law.clone().next_back().map_or(0.0, |atom| atom.0);
    s * top + law.map(|(value, chance)| chance * (s * (value - top)).exp()).sum::<f64>().ln()
}

/// Were the capacity divided among the calls, their queues would be independent, and together no shorter than the real
/// one. For each recorded class: its trace, its calls, and the rate that one call gets.
fn divided<'a>(buffer: &Buffer, mix: &Mix<'a>) -> Option<impl Iterator<Item = (&'a Trace, f64, f64)> + use<'a>> {
    let least = mix.sum(|source| source.recording().map_or(source.peak(), |_| source.mean()));
    let part = (buffer.capacity - least).max(0.0) / (mix.peak() - least);
    let share = move |(source, calls): (&'a Source, u32)| {
        Some((&**source.recording()?, f64::from(calls), source.mean() + part * (source.peak() - source.mean())))
    };
    fits(least, buffer.capacity).then(|| mix.classes().filter_map(share))
}

fn longest_queue(trace: &Trace, rate: f64) -> f64 {
    trace.queue(rate, f64::INFINITY).map(|(level, _)| level).fold(0.0, f64::max)
}

/// Whether the buffer holds all that can come, even if the calls' worst stretches all come together.
pub fn never_overflows(buffer: &Buffer, mix: &Mix) -> bool {
    let queues =
        divided(buffer, mix).map(|classes| classes.map(|(trace, calls, rate)| calls * longest_queue(trace, rate)));
    queues.is_some_and(|queues| fits(queues.sum(), buffer.size))
}

/// Whether the buffer never runs empty, so that just the traffic beyond the capacity is lost. With the capacity divided
/// among the calls by their means, it is enough that their own queues stay above 0.
pub fn never_empties(buffer: &Buffer, mix: &Mix) -> bool {
    let part = buffer.capacity / mix.mean();
    let fall = |source: &Source| match source.recording() {
        Some(trace) => {
            let rounds = (0..trace.rates.len()).cycle().take(2 * trace.rates.len());
            let falls = rounds.scan(0f64, |fall, frame| {
                *fall = (*fall + (part * source.mean() - trace.rates[frame]) * trace.duration(frame)).max(0.0);
                Some(*fall)
            });
            falls.fold(0.0, f64::max)
        }
        None => f64::INFINITY,
    };
    (0.0..1.0).contains(&part)
        && mix.classes().map(|(source, calls)| f64::from(calls) * fall(source)).sum::<f64>() <= buffer.size
}

/// The lower of the two bounds.
pub fn chance_of_overflow(buffer: &Buffer, mix: &Mix) -> f64 {
    by_divided_queues(buffer, mix).unwrap_or(1.0).min(by_windows(buffer, mix).unwrap_or(1.0))
}

/// Close where calls are few.
fn by_divided_queues(buffer: &Buffer, mix: &Mix) -> Option<f64> {
    let law = |(trace, calls, rate): (&Trace, f64, f64)| {
        let (longest, mut bins) = (longest_queue(trace, rate), vec![(0f64, 0.0); QUEUE_BINS + 1]);
        for (frame, (level, _)) in trace.queue(rate, f64::INFINITY).enumerate() {
            let bin = &mut bins[(level / longest * QUEUE_BINS as f64) as usize];
            *bin = (bin.0.max(level), bin.1 + trace.duration(frame) / trace.period());
        }
        bins.retain(|bin| bin.1 > 0.0);
        (calls, bins)
    };
    let laws: Vec<_> = divided(buffer, mix)?.map(law).collect();
    Some(chernoff(buffer.size, |s| laws.iter().map(|(calls, bins)| calls * cumulant(bins.iter().copied(), s)).sum()))
}

/// A full buffer took some time to fill. If that lies between two lengths, the longer window holds at least the buffer
/// and what was sent in the shorter. This sums over such stretches, and is close where the load is light.
fn by_windows(buffer: &Buffer, mix: &Mix) -> Option<f64> {
    let first = mix.classes().find_map(|(source, _)| source.recording())?.windows();
    // Past its own length, a recording sends at its mean rate, give or take the swing of one round.
    let swings: Vec<f64> = mix
        .classes()
        .map(|(source, _)| source.recording().map_or(0.0, |trace| longest_queue(trace, trace.mean())))
        .collect();
    let (mut shorter, mut sum) = (Some(buffer.size / (mix.peak() - buffer.capacity)).filter(|&time| time > 0.0)?, 0.0);
    for _ in 0..MOST_LENGTHS {
        let wanted = shorter * (0.5 / LENGTHS_TO_A_DOUBLING).exp2();
        let longer = first.covering(wanted).map_or(wanted, |law| law.seconds - first.slot);
        let (mut level, mut spare, mut laws, mut chains) = (buffer.size, buffer.capacity, Vec::new(), Vec::new());
        for ((source, calls), swing) in mix.classes().map(|(source, calls)| (source, f64::from(calls))).zip(&swings) {
            match source.recording().map(|trace| trace.windows().covering(longer)) {
                Some(Some(law)) => {
                    level -= calls * source.mean() * law.seconds;
                    laws.push((calls, law));
                }
                None if !source.is_steady() => {
                    level -= calls * source.mean() * longer;
                    chains.push((calls, &source.chain));
                }
                _ => (level, spare) = (level - calls * swing, spare - calls * source.mean()),
            }
        }
        let head_start = level.max(0.0).min(buffer.size);
        level += spare * if spare > 0.0 { shorter } else { longer };
        let of_all = |s: f64| {
            let recorded = laws.iter().map(|(calls, law)| {
                calls * cumulant(law.bins.iter().map(|bin| (bin.highest * law.seconds, bin.chance)), s)
            });
            recorded.chain(chains.iter().map(|(calls, chain)| calls * chain.cumulant(s * longer, longer))).sum()
        };
        sum += chernoff(level, of_all);
        // Without the buffer's head start, the exponent grows with the length. So once that alone makes a term tiny, all
        // the later ones together are less.
        let rest = if laws.is_empty() { chernoff(level - head_start, of_all) } else { 1.0 };
        if sum >= 1.0 || rest <= (1e-9 * sum).max(1e-300) {
            return Some(sum + rest);
        }
        shorter = longer;
    }
    None
}
