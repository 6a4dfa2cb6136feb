//! Sources, in each of the ways that people state them.

use super::sweep::{Heading, PLAIN, Picker, SECONDS, rate_unit};
use super::{Context, positive, trace};
use crate::input::spec::{Model, OneOrMany, Shape, SourceSpec};
use crate::input::syntax::Place;
use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::traffic::Source;
use cacsim_core::units::{BufferSize, CellSize, Rate};

const KEYS: &str =
    "peak low burst silence activity rates generator mean min_gap pcr scr mbs file unit interval column time_column";

struct Reader<'a, 'p> {
    place: &'a Place<'p>,
    class: &'a str,
    cell: CellSize,
    picker: &'a mut Picker,
}

pub fn source(
    spec: &SourceSpec,
    place: &Place,
    class: &str,
    cell: CellSize,
    picker: &mut Picker,
    context: &mut Context,
) -> Result<Source> {
    let keys: &[&str] = match spec.model {
        Model::Cbr => &["peak"],
        Model::OnOff | Model::Ipp => &["peak", "mean", "burst", "silence", "activity"],
        Model::Mmpp => &["peak", "low", "burst", "silence", "activity"],
        Model::Markov => &["rates", "generator"],
        Model::Poisson => &["mean", "min_gap"],
        Model::Vbr => &["pcr", "scr", "mbs"],
        Model::Trace => &["file", "unit", "interval", "column", "time_column"],
    };
    let others: Vec<&str> = KEYS.split(' ').filter(|key| !keys.contains(key)).collect();
    place.forbid(&others, &format!("in this model, which takes {}", keys.join(", ")))?;
    let mut reader = Reader { place, class, cell, picker };
    place.blame(match spec.model {
        Model::Trace => return trace::read(spec, place, cell, context),
        Model::Cbr => Source::cbr(reader.rate("peak", &spec.peak)?),
        Model::Poisson => Source::poisson(reader.rate("mean", &spec.mean)?, spec.min_gap.map_or(0.0, |gap| gap.0)),
        Model::Markov => {
            let rates = place.need("rates", spec.rates.as_ref())?;
            place.blame(limits::check("states", rates.len(), limits::SOURCE_STATES))?;
            Source::markov(
                rates.iter().map(|rate| rate.cells_per_second(cell)).collect(),
                place.need("generator", spec.generator.as_ref())?,
            )
        }
        Model::Vbr => {
            let [peak, burst, silence] =
                reader.by_peak_and_mean([("pcr", &spec.pcr), ("scr", &spec.scr)], ("mbs", &spec.mbs))?;
            Source::on_off(peak, burst, silence)
        }
        Model::OnOff | Model::Ipp | Model::Mmpp => {
            let [peak, burst, silence] = reader.two_states(spec)?;
            match spec.model {
                Model::OnOff => Source::on_off(peak, burst, silence),
                Model::Ipp => Source::mmpp(peak, 0.0, burst, silence),
                _ => Source::mmpp(peak, place.need("low", spec.low)?.cells_per_second(cell), burst, silence),
            }
        }
    })
}

type Given<'a, T> = (&'a str, &'a Option<OneOrMany<T>>);

impl Reader<'_, '_> {
    fn rate(&mut self, key: &str, sweep: &Option<OneOrMany<Rate>>) -> Result<f64> {
        let (column, label) =
            if ["peak", "pcr"].contains(&key) { ("peak_bps", "Peak rate") } else { ("mean_bps", "Mean rate") };
        let (cell, place) = (self.cell, self.place.at(key));
        let heading = Heading(column, label, rate_unit(sweep.as_ref(), cell), Some(self.class));
        let rate = self.picker.pick_as(self.place.need(key, sweep.as_ref())?, &place, heading, |rate| {
            rate.cells_per_second(cell) * cell.bits
        })?;
        positive(rate.cells_per_second(cell), &place)
    }

    /// Its seconds, and its cells. One of the two is 0.
    fn burst(&mut self, (key, sweep): Given<BufferSize>) -> Result<(f64, f64)> {
        let (sweep, cell, place) = (self.place.need(key, sweep.as_ref())?, self.cell, self.place.at(key));
        let is_time = |size: &BufferSize| matches!(size, BufferSize::Seconds(_));
        let are_times = match sweep {
            Shape::Word(size) => is_time(size),
            Shape::List(sizes) => sizes.iter().any(is_time),
            Shape::Map(range) => is_time(&range.from),
        };
        let (column, unit) = if are_times { ("burst_s", SECONDS) } else { ("burst_cells", ("cells", 1.0)) };
        let size =
            self.picker.pick_as(sweep, &place, Heading(column, "Mean burst", unit, Some(self.class)), |size| {
                size.cells(1.0, cell)
            })?;
        place.check(is_time(&size) == are_times, "give all the bursts as times, or all as sizes")?;
        positive(size.cells(1.0, cell), &place).map(|amount| if are_times { (amount, 0.0) } else { (0.0, amount) })
    }

    /// The peak, and the mean seconds of a burst and of a silence.
    fn by_peak_and_mean(&mut self, [peak, mean]: [Given<Rate>; 2], burst: Given<BufferSize>) -> Result<[f64; 3]> {
        let (highest, usual, (seconds, cells)) =
            (self.rate(peak.0, peak.1)?, self.rate(mean.0, mean.1)?, self.burst(burst)?);
        self.place
            .at(mean.0)
            .check(usual < highest, format!("must be below `{}`; for a constant rate, use `model: cbr`", peak.0))?;
        let burst = seconds + cells / highest;
        Ok([highest, burst, burst * (highest - usual) / usual])
    }

    /// The same, from whichever three keys are given.
    fn two_states(&mut self, spec: &SourceSpec) -> Result<[f64; 3]> {
        let (place, is_mean) = (self.place, spec.mean.is_some());
        if is_mean && spec.peak.is_some() {
            place.forbid(&["silence", "activity"], "beside `peak` and `mean`, which imply it")?;
            return self.by_peak_and_mean([("peak", &spec.peak), ("mean", &spec.mean)], ("burst", &spec.burst));
        }
        let rate = if is_mean { self.rate("mean", &spec.mean)? } else { self.rate("peak", &spec.peak)? };
        let (seconds, cells) = self.burst(("burst", &spec.burst))?;
        let (burst, silence) = if let Some(activity) = &spec.activity {
            place.forbid(&["silence"], "beside `activity`")?;
            let heading = Heading("activity", "Activity", PLAIN, Some(self.class));
            let activity = self.picker.pick_as(activity, &place.at("activity"), heading, |share| share.0)?.0;
            place.at("activity").check((1e-12..1.0 - 1e-12).contains(&activity), "must lie between 0 and 1")?;
            let burst = seconds + cells / rate * if is_mean { activity } else { 1.0 };
            (burst, burst * (1.0 - activity) / activity)
        } else {
            let heading = Heading("silence_s", "Mean silence", SECONDS, Some(self.class));
            let silence = self
                .picker
                .pick_as(place.need("silence", spec.silence.as_ref())?, &place.at("silence"), heading, |time| time.0)?
                .0;
            let burst = seconds + cells / rate - if is_mean && cells > 0.0 { silence } else { 0.0 };
            place.at("silence").check(burst > 0.0, "is so long that bursts of this size cannot give the `mean`")?;
            (burst, positive(silence, &place.at("silence"))?)
        };
        Ok([if is_mean { rate * (burst + silence) / burst } else { rate }, burst, silence])
    }
}
