//! A call-level simulator of routing and admission control, which also says whether each policy kept its guarantees.
//!
//! An [`Experiment`] is the YAML that the `cacsim` command reads. Running it gives [`Results`].
//!
//! ```
//! let experiment = cacsim::Experiment::from_yaml(
//!     "
//!     topology: {links: [{from: A, to: B, capacity: 10 circuits, direction: shared}]}
//!     classes: {voice: {source: {model: cbr, peak: 64 kb/s}, holding: 3 min}}
//!     loads: [10]
//!     policies: [{name: trunks, oracle: peak}]
//!     run: {calls: 100000}
//!     ",
//! )?;
//! let blocking = experiment.run()?.blocking("trunks", 10.0, "all").expect("the experiment has this point");
//! // Erlang's formula gives 0.2146.
//! assert!((blocking.value - 0.2146).abs() < 0.005);
//! # Ok::<(), cacsim::Error>(())
//! ```
//!
//! To try a model of your own, implement [`LossOracle`] or [`RoutingPolicy`] and give it a name with
//! [`Experiment::with_oracle`] or [`Experiment::with_routing`]. The `examples` folder has one of each.
//! To decide calls one at a time, take a [`Session`]. To ask an oracle for one value, take a [`BuiltInOracle`].

#![warn(missing_docs)]

mod api;
mod cli;
mod disk;
mod host;
mod pictures;
mod server;
mod shipped;
mod workbook;

pub use api::{BuiltInOracle, Experiment, Replications, Results};
pub use cacsim_core::error::Error;
/// ```
/// use cacsim::{Buffer, LossOracle, Mix, Source};
///
/// /// Admits calls until their mean rates fill four fifths of the link.
/// struct Headroom;
///
/// impl LossOracle for Headroom {
///     fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
///         if mix.mean() <= 0.8 * buffer.capacity { 0.0 } else { 1.0 }
///     }
/// }
///
/// let (buffer, voice) = (Buffer::new(1000.0, 50.0)?, [Source::cbr(100.0)?]);
/// assert_eq!(Headroom.loss(&buffer, &Mix::new(&voice, &[8])?), 0.0);
/// assert_eq!(Headroom.loss(&buffer, &Mix::new(&voice, &[9])?), 1.0);
/// # Ok::<(), cacsim::Error>(())
/// ```
pub use cacsim_core::oracle::LossOracle;
pub use cacsim_core::oracle::{Buffer, Mix};
/// ```
/// use cacsim::{Request, RoutingPolicy};
///
/// /// Takes the feasible path whose busiest hop is least used.
/// struct Spread;
///
/// impl RoutingPolicy for Spread {
///     fn choose(&mut self, request: &mut Request) -> Option<usize> {
///         let feasible: Vec<usize> = (0..request.candidates()).filter(|&path| request.is_feasible(path)).collect();
///         let busiest = |path| request.channels_on(path).map(|hop| hop.utilisation()).fold(0.0, f64::max);
///         feasible.into_iter().min_by(|&a, &b| busiest(a).total_cmp(&busiest(b)))
///     }
/// }
///
/// let experiment = cacsim::Experiment::from_file("experiments/tutorial/1-erlang-b.yaml")?
///     .with_routing("spread", || Spread)
///     .set("policies=[{oracle: peak, routing: spread}]")?;
/// assert!(experiment.set("run.calls=1000")?.run()?.find_table("blocking").is_some());
/// # Ok::<(), cacsim::Error>(())
/// ```
pub use cacsim_core::routing::RoutingPolicy;
pub use cacsim_core::routing::{ChannelState, Prospect, Request};
pub use cacsim_core::stats::Interval;
/// ```
/// // Bursts of 13 ms at 20,000 cells a second, a tenth of the time.
/// let video = cacsim::Source::on_off(20_000.0, 0.013, 0.117)?;
/// assert!((video.mean() - 2_000.0).abs() < 1e-9);
/// # Ok::<(), cacsim::Error>(())
/// ```
///
/// The same in the words of an experiment:
///
/// ```
/// let video = cacsim::Source::from_yaml("{model: on-off, peak: 4.24 Mb/s, burst: 10 ms, activity: 10%}")?;
/// assert!((video.mean() - 1000.0).abs() < 1e-6);
/// # Ok::<(), cacsim::Error>(())
/// ```
pub use cacsim_core::traffic::Source;
pub use cacsim_studies::report::Column;
/// ```
/// # let results = cacsim::Experiment::from_file("experiments/tutorial/1-erlang-b.yaml")?.set("run.calls=1000")?.run()?;
/// let table = results.find_table("blocking").expect("a study of blocking has this table");
/// let blocked = table.column("blocked").and_then(|column| column.counts()).expect("calls are counted");
/// assert_eq!(blocked.len(), table.rows());
/// # Ok::<(), cacsim::Error>(())
/// ```
pub use cacsim_studies::report::Table;
/// ```
/// let experiment = cacsim::Experiment::from_yaml(
///     "
///     topology: {links: [{from: A, to: B, capacity: 10 circuits, direction: one-way}]}
///     classes: {voice: {source: {model: cbr, peak: 64 kb/s}, holding: 3 min}}
///     policies: [{name: trunks, oracle: peak}]
///     loads: [10]
///     run: {calls: 100000}
///     ",
/// )?;
/// let mut session = experiment.session("trunks", 10.0)?;
/// while let Some(mut request) = session.next_request() {
///     let choice = (0..request.candidates()).find(|&path| request.is_feasible(path));
///     session.decide(choice);
/// }
/// let counts = session.counts(None);
/// // Erlang's formula gives 0.2146.
/// assert!((counts.blocked as f64 / counts.offered as f64 - 0.2146).abs() < 0.01);
/// # Ok::<(), cacsim::Error>(())
/// ```
pub use cacsim_studies::session::Session;
pub use cacsim_studies::session::{CallId, CallState, Counts};
#[doc(hidden)]
pub use cli::{command, main};
#[doc(hidden)]
pub use host::System;
