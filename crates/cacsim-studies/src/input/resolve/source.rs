//! Sources, in each of the ways that people state them.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::traffic::Source;
use cacsim_core::units::{BufferSize, CellSize, Rate};

use super::{Context, positive, trace};
use crate::input::ranges::single;
use crate::input::spec::{Model, OneOrMany, SourceSpec};
use crate::input::syntax::Place;

const KEYS: &str = "peak low burst silence activity rates generator mean min_gap pcr scr mbs conforming file unit interval column time_column gap_column sheet encoding";

const UNCONFORMING: &str = "a `vbr` source sends random bursts whose mean is `mbs`, so 37% of them are longer than its contract \
    allows; `conforming: true` makes it keep the contract, and `conforming: false` keeps it as it is without this warning";

struct Reader<'a, 'p> {
    place: &'a Place<'p>,
    cell: CellSize,
}

pub fn source(spec: &SourceSpec, place: &Place, cell: CellSize, context: &mut Context) -> Result<Source> {
    let keys: &[&str] = match spec.model {
        Model::Cbr => &["peak"],
        Model::OnOff | Model::Ipp => &["peak", "mean", "burst", "silence", "activity"],
        Model::Mmpp => &["peak", "low", "burst", "silence", "activity"],
        Model::Markov => &["rates", "generator"],
        Model::Poisson => &["mean", "min_gap"],
        Model::Vbr => &["pcr", "scr", "mbs", "conforming"],
        Model::Trace => &["file", "unit", "interval", "column", "time_column", "gap_column", "sheet", "encoding"],
    };
    let others: Vec<&str> = KEYS.split(' ').filter(|key| !keys.contains(key)).collect();
    place.forbid(&others, &format!("in this model, which takes {}", keys.join(", ")))?;
    let reader = Reader { place, cell };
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
            context.warnings.extend(
                spec.conforming.is_none().then(|| UNCONFORMING.into()).filter(|new| !context.warnings.contains(new)),
            );
            let build = if spec.conforming == Some(true) { Source::periodic } else { Source::on_off };
            build(peak, burst, silence)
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
    fn value<T: Copy>(&self, (key, given): Given<T>) -> Result<T> {
        single(self.place.need(key, given.as_ref())?, &self.place.at(key))
    }

    fn rate(&self, key: &str, given: &Option<OneOrMany<Rate>>) -> Result<f64> {
        positive(self.value((key, given))?.cells_per_second(self.cell), &self.place.at(key))
    }

    /// Its seconds, and its cells. One of the two is 0.
    fn burst(&self, given: Given<BufferSize>) -> Result<(f64, f64)> {
        let size = self.value(given)?;
        let amount = positive(size.cells(1.0, self.cell), &self.place.at(given.0))?;
        Ok(if matches!(size, BufferSize::Seconds(_)) { (amount, 0.0) } else { (0.0, amount) })
    }

    /// The peak, and the mean seconds of a burst and of a silence.
    fn by_peak_and_mean(&self, [peak, mean]: [Given<Rate>; 2], burst: Given<BufferSize>) -> Result<[f64; 3]> {
        let (highest, usual, (seconds, cells)) =
            (self.rate(peak.0, peak.1)?, self.rate(mean.0, mean.1)?, self.burst(burst)?);
        self.place
            .at(mean.0)
            .check(usual < highest, format!("must be below `{}`; for a constant rate, use `model: cbr`", peak.0))?;
        let burst = seconds + cells / highest;
        Ok([highest, burst, burst * (highest - usual) / usual])
    }

    /// The same, from whichever three keys are given.
    fn two_states(&self, spec: &SourceSpec) -> Result<[f64; 3]> {
        let (place, is_mean) = (self.place, spec.mean.is_some());
        if is_mean && spec.peak.is_some() {
            place.forbid(&["silence", "activity"], "beside `peak` and `mean`, which imply it")?;
            return self.by_peak_and_mean([("peak", &spec.peak), ("mean", &spec.mean)], ("burst", &spec.burst));
        }
        let rate = if is_mean { self.rate("mean", &spec.mean)? } else { self.rate("peak", &spec.peak)? };
        let (seconds, cells) = self.burst(("burst", &spec.burst))?;
        let (burst, silence) = if spec.activity.is_some() {
            place.forbid(&["silence"], "beside `activity`")?;
            let activity = self.value(("activity", &spec.activity))?.0;
            place.at("activity").check((1e-12..1.0 - 1e-12).contains(&activity), "must lie between 0 and 1")?;
            let burst = seconds + cells / rate * if is_mean { activity } else { 1.0 };
            (burst, burst * (1.0 - activity) / activity)
        } else {
            let silence = self.value(("silence", &spec.silence))?.0;
            let burst = seconds + cells / rate - if is_mean && cells > 0.0 { silence } else { 0.0 };
            place.at("silence").check(burst > 0.0, "is so long that bursts of this size cannot give the `mean`")?;
            (burst, positive(silence, &place.at("silence"))?)
        };
        Ok([if is_mean { rate * (burst + silence) / burst } else { rate }, burst, silence])
    }
}
