//! A hop's admission region under the policy's oracle, and then the true one.

use cacsim_core::audit::{Truth, Verdict};
use cacsim_core::error::{Error, Result, ensure};
use cacsim_core::ids::ChannelId;
use cacsim_core::limits;
use cacsim_studies::study::Progress;
use cacsim_studies::study::blocking::Slice;
use serde::Deserialize;
use serde_json::json;

use super::loader::Lab;
use super::reply::Reply;
use super::selection::{PageState, Selection};

/// The corners of each outline. A true loss costs far more than a formula's.
const STEPS: u32 = 48;
const TRUE_STEPS: u32 = 10;
/// A loss within about a tenth moves an edge by less than a call.
const EFFORT: usize = 1;

#[derive(Deserialize)]
pub struct RegionQuery {
    #[serde(flatten)]
    scene: PageState,
    channel: usize,
    /// Those of the plane.
    classes: [usize; 2],
    /// The calls of each class, of which those outside the plane count.
    mix: Vec<u32>,
    /// In cells a second, since a VP's may change.
    capacity: f64,
}

pub fn outline(lab: &Lab, request: &RegionQuery, reply: &Reply) -> Result<()> {
    let loaded = lab.load(&request.scene.yaml)?;
    let selection = Selection::new(&loaded, &request.scene)?;
    let (setup, classes, RegionQuery { classes: plane, mix, .. }) =
        (&selection.policy.setup, &selection.scenario.classes, request);
    let fits = mix.len() == classes.len() && plane.iter().all(|&class| class < mix.len());
    let is_sound = (0.0..1e15).contains(&request.capacity) && mix.iter().all(|&calls| calls <= limits::CALLS_ON_LINK);
    ensure(fits && is_sound && request.channel < setup.channels().len(), "the experiment has no such hop or mix")?;
    let channel = ChannelId::new(request.channel);
    let (kind, carrier) = (setup.model(channel), setup.table.overlay.channels[channel].carrier);
    let buffer = kind.buffer.with_capacity(request.capacity);
    let is_open = |calls: &[u32]| {
        let is_barred = |(class, &calls): (&cacsim_core::traffic::Class, &u32)| {
            calls > 0 && !selection.scenario.topology.is_open(carrier, &class.name)
        };
        buffer.capacity > 0.0 && !reply.is_cancelled() && !classes.iter().zip(calls).any(is_barred)
    };
    let slice = Slice::of(*plane, mix, STEPS, |calls| is_open(calls) && setup.holds(channel, &buffer, calls));
    reply.check("choose a faster oracle")?;
    let mut answer =
        json!({"slice": slice, "isMeasured": kind.measures_loss(), "testsRates": kind.oracle.tests_rates()});
    reply.send(&answer);

    let (truth, mut is_doubted) = (Truth::new(classes), false);
    let mut keeps = |calls: &[u32]| {
        let Some(loss) = truth.at(&buffer, calls, EFFORT) else { return true };
        let mut present = loss.by_class.iter().zip(classes).zip(calls).filter(|&(_, &calls)| calls > 0);
        present.all(|((&own, class), _)| {
            is_doubted |= Verdict::of(own, class.guarantee) == Verdict::Unknown;
            own.value <= class.guarantee
        })
    };
    let slice = Slice::of(*plane, mix, TRUE_STEPS, |calls| is_open(calls) && keeps(calls));
    reply.check("").map_err(|_| Error::input("the true region is unknown: it takes too long to find here"))?;
    (answer["truth"], answer["isDoubted"]) = (json!(slice), is_doubted.into());
    reply.send(&answer);
    Ok(())
}
