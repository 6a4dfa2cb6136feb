//! A library user's progress callback, as the runner wants it.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cacsim_studies::study::Progress;

const PAUSE: Duration = Duration::from_millis(20);

pub struct Callback<F> {
    /// The callback, and when it was last called.
    tell: Mutex<(F, Option<Instant>)>,
    planned: AtomicU64,
    done: AtomicU64,
    is_cancelled: AtomicBool,
}

impl<F> Callback<F> {
    pub fn new(tell: F) -> Self {
        Self { tell: Mutex::new((tell, None)), planned: 0.into(), done: 0.into(), is_cancelled: false.into() }
    }
}

impl<F: FnMut(f64) -> ControlFlow<()> + Send> Progress for Callback<F> {
    fn plan(&self, work: u64) {
        self.planned.fetch_add(work, Relaxed);
    }

    fn advance(&self, work: u64) {
        let is_last = self.done.fetch_add(work, Relaxed) + work == self.planned.load(Relaxed) && work > 0;
        // A thread that finds the callback busy goes on with its work, unless it has the last word.
        let Some(mut guard) = (if is_last { self.tell.lock().ok() } else { self.tell.try_lock().ok() }) else { return };
        let (tell, last) = &mut *guard;
        if !self.is_cancelled() && (is_last || last.is_none_or(|last| last.elapsed() >= PAUSE)) {
            let share = self.done.load(Relaxed) as f64 / self.planned.load(Relaxed).max(1) as f64;
            self.is_cancelled.store(tell(share).is_break(), Relaxed);
            *last = Some(Instant::now());
        }
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}
