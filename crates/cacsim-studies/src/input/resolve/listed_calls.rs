//! Calls listed one by one: a staged scene in YAML, or records in a table.

use cacsim_core::error::Result;
use cacsim_core::ids::ClassId;
use cacsim_core::traffic::{Class, Demands, Holding, ListedCall};
use cacsim_core::units::show::{brief, rounded};
use rustc_hash::FxHashMap;

use super::Context;
use super::call_clock::{self, CallClock};
use super::call_records::{self, CallRow, ReadCalls};
use super::traffic_context::TrafficContext;
use crate::input::spec::{CallSpec, FileSpec, Shape, Word};
use crate::input::syntax::Place;
use crate::input::syntax::times::{self, GivenTime};

const LONG_PAUSE: f64 = 14.0 * times::DAY;

pub struct ListedCalls {
    /// In order of time.
    pub calls: Vec<ListedCall>,
    /// Those that the calls make up.
    pub demands: Demands,
    /// A class without a `holding` gets its calls' mean.
    pub classes: Vec<Class>,
    pub clock: CallClock,
}

pub fn read(
    spec: &Shape<String, Vec<CallSpec>, FileSpec>,
    place: &Place,
    traffic_context: &TrafficContext,
    context: &mut Context,
) -> Result<ListedCalls> {
    let (mut read, mut remarks) = (ReadCalls::default(), Vec::new());
    let mut from_file = |file, sheet, encoding| {
        let document = place.blame(context.files.read_records(file, sheet, encoding))?;
        call_records::read(&document, traffic_context, &mut read, &mut remarks).map(|()| Some(document))
    };
    let document = match spec {
        Shape::Word(file) => from_file(file, &None, &None)?,
        Shape::Map(FileSpec { file, sheet, encoding }) => from_file(file, sheet, encoding)?,
        Shape::List(list) => {
            list.iter()
                .enumerate()
                .try_for_each(|(index, spec)| add(spec, &place.item(index), traffic_context, &mut read))?;
            None
        }
    };
    remarks.extend(read.pass_midnights());
    let (Some(like), mut calls) = (read.like, read.calls) else {
        return Err(place.error(format!(
            "no call is listed{}",
            remarks.iter().map(|remark| format!("; {remark}")).collect::<String>()
        )));
    };
    // Times tie as they are written, whatever their unit.
    calls.iter_mut().for_each(|call| call.time = rounded(call.time, 15));
    calls.sort_by(|a, b| a.time.total_cmp(&b.time));
    let span = [calls[0].time, calls[calls.len() - 1].time];
    let pause = calls.windows(2).map(|pair| pair[1].time - pair[0].time).fold(0.0, f64::max);
    remarks.extend((pause > LONG_PAUSE.max((span[1] - span[0]) / 2.0)).then(|| {
        format!("for {} days, which is most of the run, no call starts; a date may be wrong", brief(pause / times::DAY))
    }));
    context.warnings.extend(remarks.into_iter().map(|remark| match &document {
        Some(document) => document.remark(remark),
        None => format!("calls: {remark}"),
    }));
    let clock = CallClock { like, span, has_several_zones: read.has_several_zones };
    let mut classes = traffic_context.classes.to_vec();
    for (index, class) in
        ClassId::all(classes.len()).zip(&mut classes).filter(|(_, class)| class.holding.mean().is_nan())
    {
        let own = calls.iter().filter(|call| call.class == index);
        let (count, sum) = own.fold((0.0, 0.0), |(count, sum), call| (count + 1.0, sum + call.holding));
        class.holding = Holding::Exponential { mean: if count > 0.0 { sum / count } else { 1.0 } };
    }
    let demands = Demands::new(calls.iter().map(|call| (call.ends.0, call.ends.1, call.class, call.holding)), &classes);
    let demands = demands.ok_or_else(|| place.error("no call is listed"))?;
    let key = |demand: &cacsim_core::traffic::Demand| (demands.pairs[demand.pair as usize], demand.class);
    let index: FxHashMap<_, _> = demands.list.iter().map(key).zip(demands.ids()).collect();
    let listed = |CallRow { ends, class, time, holding }| ListedCall { time, demand: index[&(ends, class)], holding };
    Ok(ListedCalls { calls: calls.into_iter().map(listed).collect(), demands, classes, clock })
}

fn add(spec: &CallSpec, place: &Place, traffic_context: &TrafficContext, read: &mut ReadCalls) -> Result<()> {
    let one_of = |given: &[(&'static str, &Option<Word>)]| {
        let mut given = given.iter().filter_map(|(key, word)| Some((*key, word.as_ref()?.0.clone())));
        let first = given.next();
        match (&first, given.next()) {
            (Some((first, _)), Some((second, _))) => {
                Err(place.at(second).error(format!("`{first}` says that already")))
            }
            _ => Ok(first),
        }
    };
    let (key, start) = place.need("time", one_of(&[("time", &spec.time), ("start", &spec.start)])?)?;
    let start = place.at(key).blame(GivenTime::parse(&start, None))?;
    let holding =
        one_of(&[("holding", &spec.holding), ("duration", &spec.duration), ("end", &spec.end)])?.map(|(key, text)| {
            place.at(key).blame(match key {
                "end" => GivenTime::parse(&text, None).and_then(|end| call_clock::holding(start, end)),
                _ => times::length(&text),
            })
        });
    let ends = place.blame(traffic_context.node_names.ends(&spec.from, &spec.to))?;
    place.blame(read.add(ends, spec.class.as_deref(), start, holding.transpose()?, traffic_context))
}
