//! The YAML formats as types. Their doc comments are the descriptions in the JSON Schema.

mod class;
mod lesson;
mod link_study;
mod network_study;
mod plots;
mod scalars;
mod topology;

pub use class::{ClassSpec, Distribution, FrameUnit, Model, SourceSpec};
pub use lesson::LessonSpec;
pub use link_study::LinkStudySpec;
pub use network_study::{
    Admission, AnyTraffic, CallSpec, DemandSpec, FailureSpec, FileSpec, NetworkStudySpec, PolicySpec, RunSpec,
    TargetSpec, TrafficSpec,
};
pub use plots::{AxisScale, FigureSpec, Format, Medium, PlotsSpec};
pub use scalars::{Never, OneOrMany, OracleSpec, PathCount, Range, RateOrShare, Shape, Warmup, Width, Word};
use serde::Serialize;
pub use topology::{AmountSpec, Defaults, Ends, LinkSpec, NodeSpec, Override, TopologySpec, VirtualPathSpec};

/// A spec as JSON, less the keys that are not given.
pub fn to_json(spec: &impl Serialize) -> serde_json::Value {
    fn prune(value: &mut serde_json::Value) {
        if let Some(map) = value.as_object_mut() {
            map.retain(|_, value| !value.is_null());
            map.values_mut().for_each(prune);
        }
        value.as_array_mut().into_iter().flatten().for_each(prune);
    }
    let mut value = serde_json::to_value(spec).unwrap_or_default();
    prune(&mut value);
    value
}
