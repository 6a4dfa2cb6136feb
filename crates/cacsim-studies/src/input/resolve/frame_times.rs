//! From the times of a trace's frames to how long each lasts, with the slips that such times invite.

use cacsim_core::units::show::brief;

/// Its cells, and its seconds.
pub type TraceFrame = (f64, f64);

/// Fewer times than this are too few to judge by their spacing.
const FEW: usize = 20;

/// A peak is put down to frames that nearly coincide if it is this much higher than without them.
const SUSPECT_PEAK: f64 = 4.0;

/// Whether numbers can be the times of frames, in whatever order, and are not the gaps between frames.
pub fn are_times(values: &[f64]) -> bool {
    let count = values.len();
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (least, span) = (sorted[0], sorted[count - 1] - sorted[0]);
    let mut spacings: Vec<f64> = sorted.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).collect();
    if spacings.is_empty() {
        return count == 1;
    }
    spacings.sort_by(f64::total_cmp);
    let (usual, are_distinct) = (spacings[spacings.len() / 2], 3 * spacings.len() > count);
    let tolerance = if count < FEW { 0.02 } else { 0.5 };
    let on_grid = spacings.iter().filter(|&&gap| (gap / usual - 1.0).abs() <= tolerance).count();
    let is_spread_from_zero = least <= 0.0 && ((sorted[count / 2] - least) / span - 0.5).abs() < 0.25;
    let steps =
        |is_wanted: fn(&f64, &f64) -> bool| values.windows(2).filter(|pair| is_wanted(&pair[0], &pair[1])).count();
    // One stream after another makes a few steps back.
    let is_in_order = 20 * steps(f64::gt).min(steps(f64::lt)) <= spacings.len();
    is_in_order
        || trend(values).abs() >= 0.8
        || are_distinct && (is_spread_from_zero || 5 * on_grid >= 4 * spacings.len())
}

/// The correlation between values and their places.
fn trend(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let (mean, middle) = (values.iter().sum::<f64>() / count, (count - 1.0) / 2.0);
    let together: f64 =
        values.iter().zip(0u32..).map(|(value, place)| (value - mean) * (f64::from(place) - middle)).sum();
    let spread: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    together / (spread * count * (count * count - 1.0) / 12.0).sqrt()
}

/// From each frame's cells and its time, in order. Frames at one time are one, and the last lasts as long as the mean.
pub fn by_times(frames: &[(f64, f64)]) -> Vec<TraceFrame> {
    let merged = frames.chunk_by(|a, b| a.1 == b.1).map(|same| (same.iter().map(|frame| frame.0).sum(), same[0].1));
    let merged: Vec<(f64, f64)> = merged.collect();
    let mean = (merged[merged.len() - 1].1 - merged[0].1) / (merged.len() - 1).max(1) as f64;
    let gaps = merged.windows(2).map(|pair| pair[1].1 - pair[0].1).chain([mean]);
    merged.iter().zip(gaps).map(|(frame, gap)| (frame.0, gap)).collect()
}

/// From each frame's cells and its gap. One without a gap joins the next, and the next after the last is the first.
pub fn by_gaps(frames: &[TraceFrame]) -> Vec<TraceFrame> {
    let runs = frames.split_inclusive(|frame| frame.1 > 0.0);
    let mut merged: Vec<TraceFrame> =
        runs.map(|run| (run.iter().map(|frame| frame.0).sum(), run[run.len() - 1].1)).collect();
    if merged.len() > 1
        && let Some((cells, _)) = merged.pop_if(|last| last.1 == 0.0)
    {
        merged[0].0 += cells;
    }
    merged
}

/// The mean gap, without the longest few, which may be pauses.
pub fn usual_gap(frames: &[TraceFrame]) -> f64 {
    let mut gaps: Vec<f64> = frames.iter().map(|frame| frame.1).collect();
    gaps.sort_by(f64::total_cmp);
    gaps.truncate(gaps.len() - if gaps.len() < FEW { 0 } else { 2 + gaps.len() / 200 });
    gaps.iter().sum::<f64>() / gaps.len() as f64
}

/// Warns of a peak that comes of frames which nearly coincide.
pub fn suspect_peak(frames: &[TraceFrame]) -> Option<String> {
    let mean = usual_gap(frames);
    let rate = |frame: &&TraceFrame| frame.0 / frame.1;
    let fastest = frames.iter().max_by(|a, b| rate(a).total_cmp(&rate(b)))?;
    let ratio = rate(&fastest) / frames.iter().map(|frame| frame.0 / frame.1.max(mean)).fold(0.0, f64::max);
    (ratio > SUSPECT_PEAK).then(|| {
        format!(
            "a frame lasts only until the next, so two that are {} ms apart make the peak {} times what the mean gap of {} ms \
             would give; if the file mixes audio and video, keep one stream (ffprobe -select_streams v), or give an `interval`",
            brief(1e3 * fastest.1),
            brief(ratio),
            brief(1e3 * mean)
        )
    })
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn times_in_any_order_are_told_from_gaps_of_any_law() {
        let mut rng = cacsim_core::numeric::Rng::seed_from_u64(1);
        for count in [24, 100, 5000].repeat(20) {
            let start = [0.0, 1.4, 1e9][rng.random_range(..3usize)];
            let mut times: Vec<f64> =
                (0..count).map(|frame| start + 0.04 * f64::from(frame) + 0.002 * rng.random::<f64>()).collect();
            times.chunks_mut(8).for_each(|group| group.rotate_right(1));
            assert!(are_times(&times));
            times.shuffle(&mut rng);
            assert!(are_times(&times));
            let laws: [fn(f64) -> f64; 4] =
                [|u| 0.016 + 0.001 * u, |u| -u.ln(), |u| (16.0 + 2.0 * u).round(), |_| 0.04];
            for law in laws {
                let gaps: Vec<f64> = (0..count).map(|_| law(rng.random())).collect();
                assert!(!are_times(&gaps), "{gaps:?}");
            }
        }
    }
}
