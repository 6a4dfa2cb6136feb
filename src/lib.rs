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

mod admission;
mod api;
mod audit;
mod cli;
mod error;
mod ids;
mod input;
mod lab;
mod limits;
mod network;
mod numeric;
mod oracle;
mod report;
mod routing;
mod sim;
mod stats;
mod study;
mod theory;
mod traffic;
mod units;

pub use api::{BuiltInOracle, CallId, CallState, Counts, Experiment, Replications, Results, Session};
#[doc(hidden)]
pub use cli::{command, main};
pub use error::Error;
pub use oracle::{Buffer, LossOracle, Mix};
pub use report::{Column, Table};
pub use routing::{ChannelState, Prospect, Request, RoutingPolicy};
pub use stats::Interval;
pub use traffic::Source;
