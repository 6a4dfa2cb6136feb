//! What the calls at one buffer really send, burst by burst, as a fluid. The oracles that measure watch this, and the count
//! of lost cells feeds it to the real buffer.

mod players;
mod population;
mod real_buffer;
mod sources;

pub(crate) use population::Population;
pub use real_buffer::CellCount;
pub use sources::Bursts;
