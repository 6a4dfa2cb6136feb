//! Which path a call takes. Each policy has a file, and a line in `registry`.

mod channel_state;
mod least_loaded;
mod min_loss;
mod myopic;
mod optimal;
mod preemption;
mod prospect;
mod recorded_choices;
mod registry;
mod request;
mod shadow_price;
mod sticky_random;
mod widest;

pub use channel_state::ChannelState;
pub use myopic::Myopic;
pub use optimal::{LinkState, OptimalPolicies, OptimalRouter, Optimum};
pub use preemption::{Carried, Preemptor};
pub use prospect::Prospect;
pub use recorded_choices::RecordedChoices;
pub use registry::{Router, Routing, RoutingKind};
pub use request::{Offer, OfferCause, Request, RoutingPolicy, Tried, TriedFurther};
