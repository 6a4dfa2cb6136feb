//! Long work, done without the GIL while the calling thread listens for Ctrl-C.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::fault::{Fault, raise};

const PAUSE: Duration = Duration::from_millis(50);

/// Does `work` on so many threads, or with 0 on all cores, and calls `tick` meanwhile.
///
/// The threads end with the work. Those of a lasting pool would be missing in a process that `multiprocessing` forks.
pub fn work<T: Send>(
    py: Python,
    threads: usize,
    fault: &Fault,
    tick: impl Fn(Python) -> PyResult<()> + Sync,
    work: impl FnOnce() -> Result<T, cacsim::Error> + Send,
) -> PyResult<T> {
    // A thread that Python knows need not be introduced again at each call of a user's code.
    let introduce = |thread: ThreadBuilder| Python::attach(|py| py.detach(|| thread.run()));
    let outcome = py.detach(|| {
        std::thread::scope(|scope| {
            let (working, done) = channel::<()>();
            let worker = scope.spawn(move || {
                let _working = working;
                ThreadPoolBuilder::new().num_threads(threads).build_scoped(introduce, |pool| pool.install(work))
            });
            while done.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                fault.guard(|py| py.check_signals().and_then(|()| tick(py)));
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    });
    fault.check(py)?;
    outcome.map_err(|cause| PyOSError::new_err(format!("cannot start the threads: {cause}")))?.map_err(raise)
}

/// The same on all cores, with nothing to tell.
pub fn quietly<T: Send>(
    py: Python,
    fault: &Fault,
    job: impl FnOnce() -> Result<T, cacsim::Error> + Send,
) -> PyResult<T> {
    work(py, 0, fault, |_| Ok(()), job)
}
