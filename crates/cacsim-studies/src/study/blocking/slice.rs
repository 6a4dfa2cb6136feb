//! A channel's admission region in the plane of two classes, with the calls of the others held as they are.

use cacsim_core::limits;
use cacsim_core::numeric::last_true;

#[derive(serde::Serialize)]
pub struct Slice {
    /// The same twice, where there is only one.
    pub classes: [usize; 2],
    /// For some counts of the first class, the most of the second.
    pub outline: Vec<[u32; 2]>,
}

impl Slice {
    /// Through a mix, in at most so many steps, where `holds` says which mixes are inside.
    pub fn of(classes: [usize; 2], calls: &[u32], steps: u32, mut holds: impl FnMut(&[u32]) -> bool) -> Self {
        let mut mix = calls.to_vec();
        let mut admits = |first: u32, second: u32| {
            (mix[classes[1]], mix[classes[0]]) = (second, first);
            holds(&mix)
        };
        let widest = last_true(calls[classes[0]], limits::CALLS_ON_LINK, |first| admits(first, 0));
        let (steps, mut second) = (widest.clamp(1, steps), calls[classes[1]]);
        let mut firsts: Vec<u32> = (0..=steps).map(|step| widest * step / steps).collect();
        // The first call of a strict class cuts the region sharply.
        firsts.insert(1, widest.min(1));
        firsts.dedup();
        let corner = |first: u32| {
            let is_flat = classes[0] == classes[1];
            second = if is_flat { 0 } else { last_true(second, limits::CALLS_ON_LINK, |second| admits(first, second)) };
            [first, second]
        };
        Self { classes, outline: firsts.into_iter().map(corner).collect() }
    }
}
