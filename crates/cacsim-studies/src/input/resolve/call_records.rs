//! A table of calls, as telephone systems and simulators export them.

use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::ids::ClassId;
use cacsim_core::units::show::counted;

use super::call_clock::{self, check_alike};
use super::traffic_context::TrafficContext;
use crate::input::syntax::spelling::{is_missing, is_total};
use crate::input::syntax::times::{DAY, GivenTime};
use crate::input::syntax::{Document, InputRow, InputTable, TableSize, TimeColumn, left_out_totals, may_follow_time};

const START: [&str; 9] =
    ["time", "arrival", "arrivaltime", "start", "starttime", "callstart", "timestamp", "datetime", "started"];
const START_DATE: [&str; 4] = ["date", "startdate", "calldate", "day"];
const HOLDING: [&str; 4] = ["holdingtime", "holding", "duration", "callduration"];
const END: [&str; 7] = ["end", "endtime", "callend", "ended", "stop", "stoptime", "departure"];

/// As for any other amount.
const LATEST: f64 = 1e15;

pub struct CallRow {
    pub ends: (u32, u32),
    pub class: ClassId,
    pub time: f64,
    pub holding: f64,
}

/// Calls in the order in which they are listed.
#[derive(Default)]
pub struct ReadCalls {
    pub calls: Vec<CallRow>,
    /// The start of the first.
    pub like: Option<GivenTime>,
    pub has_several_zones: bool,
}

impl ReadCalls {
    pub fn add(
        &mut self,
        ends: (u32, u32),
        class: Option<&str>,
        start: GivenTime,
        holding: Option<f64>,
        traffic_context: &TrafficContext,
    ) -> Result<(), String> {
        let class = match class {
            Some(name) => traffic_context.class_names.find(name)?,
            None if traffic_context.classes.len() == 1 => 0,
            None => return Err("this call has no `class`, and there are several".into()),
        };
        let holding = holding.unwrap_or(traffic_context.classes[class].holding.mean());
        if holding.is_nan() || holding <= 0.0 {
            return Err("this call needs a `holding` time above 0, its own or its class's".into());
        } else if start.seconds() < 0.0 || start.seconds().max(holding) > LATEST {
            return Err("this call's time is negative or too large".into());
        }
        check_alike(start, *self.like.get_or_insert(start))?;
        if let (GivenTime::Date { zone, .. }, Some(GivenTime::Date { zone: first, .. })) = (start, self.like) {
            self.has_several_zones |= zone != first;
        }
        self.calls.push(CallRow { ends, class: ClassId::new(class), time: start.seconds(), holding });
        Ok(())
    }

    /// Gives clock times their days, and says what it took.
    pub fn pass_midnights(&mut self) -> Option<String> {
        let is_timed = matches!(self.like, Some(GivenTime::Clock(_))) && self.calls.iter().all(|call| call.time < DAY);
        let mut times: Vec<&mut f64> = self.calls.iter_mut().filter(|_| is_timed).map(|call| &mut call.time).collect();
        let remedy = "a column `date` would settle their days";
        match call_clock::pass_midnights(&mut times) {
            Some(0) => None,
            Some(days) => Some(format!("the clock times are read as passing {}; {remedy}", counted(days, "midnight"))),
            None => Some(format!(
                "the clock times go back by hours from one row to the next, and are all read as times of one day; {remedy}"
            )),
        }
    }
}

/// A moment in one column, or in two: a day, and the time on it.
struct MomentColumns<'t> {
    time: TimeColumn<'t>,
    date: Option<TimeColumn<'t>>,
}

impl<'t> MomentColumns<'t> {
    fn find(table: &'t InputTable, times: &[&str], dates: &[&str], remarks: &mut Vec<String>) -> Result<Option<Self>> {
        let (time, date) = (table.column_if(times, may_follow_time), table.column_if(dates, |_| false));
        let (time, date) = if time.is_some() { (time, date) } else { (date, None) };
        let Some(time) = time.map(|time| TimeColumn::of_moments(table, time, remarks)).transpose()? else {
            return Ok(None);
        };
        let starts_as = |column: &TimeColumn, is_wanted: fn(GivenTime) -> bool| {
            column.first().is_some_and(|row| column.moment(&row).is_ok_and(|moment| moment.is_some_and(is_wanted)))
        };
        let date = date.filter(|_| starts_as(&time, |time| matches!(time, GivenTime::Clock(_))));
        let date = date.map(|date| TimeColumn::of_moments(table, date, remarks)).transpose()?;
        Ok(Some(Self { time, date: date.filter(|date| starts_as(date, GivenTime::is_dated)) }))
    }

    fn indices(&self) -> impl Iterator<Item = usize> {
        [Some(&self.time), self.date.as_ref()].into_iter().flatten().map(|column| column.index)
    }

    fn moment(&self, row: &InputRow) -> Result<Option<GivenTime>> {
        match (self.time.moment(row)?, self.date.as_ref().map(|date| date.moment(row)).transpose()?) {
            (Some(GivenTime::Clock(time)), Some(Some(day))) if day.is_dated() => {
                Ok(Some(GivenTime::Date { local: (day.local() / DAY).floor() * DAY + time, zone: None }))
            }
            (Some(_), Some(_)) => Err(row.error("this call needs a date and a clock time, as the first one has")),
            (time, _) => Ok(time),
        }
    }
}

/// The rows that gave no call, or only with a default.
#[derive(Default)]
struct Exceptions {
    empty: usize,
    local: usize,
    totals: usize,
    headers: usize,
    untimed: usize,
    overnight: usize,
}

pub fn read(
    document: &Arc<Document>,
    traffic_context: &TrafficContext,
    read: &mut ReadCalls,
    remarks: &mut Vec<String>,
) -> Result<()> {
    let table = InputTable::read(document, TableSize::Records, |row| row.ends_by_any_name().is_some());
    let table = table
        .ok_or_else(|| document.error("no header found: give the columns time, from, to, class and holding"))??;
    let (header, ends) = (&table.header, table.header.ends_by_any_name().unwrap_or_default());
    let mut start = MomentColumns::find(&table, &START, &START_DATE, remarks)?;
    // A heading may also say more than a name and a unit, as `time of arrival` does.
    if let (None, Some(time)) = (&start, table.column(&START[..2])) {
        start = Some(MomentColumns { time: TimeColumn::of_moments(&table, time, remarks)?, date: None });
    }
    let start = start.ok_or_else(|| header.error("the column `time` or `start` is missing"))?;
    let class = table.column_if(&["class"], |_| false).or(table.column(&["class"])).map(|column| column.index);
    let holding = table.column_if(&HOLDING, may_follow_time).or(table.column(&HOLDING));
    let mut holding = holding.map(|column| TimeColumn::new(&table, column));
    let mut end = MomentColumns::find(&table, &END, &["enddate"], &mut Vec::new());
    if let Some(lengths) = &mut holding {
        let is_bare = lengths.unit.is_none()
            && lengths.first().is_some_and(|row| lengths.bare(&row).is_ok_and(|bare| bare.is_some()));
        let first_start = start.time.first().map(|row| start.moment(&row)).transpose()?.flatten();
        if is_bare && matches!(end, Ok(Some(_))) {
            holding = None;
        } else {
            end = Ok(None);
            remarks.extend(lengths.doubt());
            // Telephone systems count in seconds. Beside times in a unit of the user's, nothing can be assumed.
            if is_bare
                && !lengths.has_unknown_unit
                && first_start.is_some_and(|start| start.is_dated() || matches!(start, GivenTime::Clock(_)))
            {
                remarks.push(
                    "the durations have no unit, and are read as seconds; a heading like `duration (s)` settles it"
                        .into(),
                );
                lengths.unit = Some(1.0);
            }
        }
    }
    let end = end?;
    let used = start.indices().chain(end.iter().flat_map(MomentColumns::indices)).chain(ends).chain(class);
    remarks.extend(table.unused(&Vec::from_iter(used.chain(holding.iter().map(|column| column.index)))));

    let mut counts = Exceptions::default();
    for row in table.each_row() {
        let nodes = match ends.map(|index| traffic_context.node_names.find(row.cell(index))) {
            [Ok(from), Ok(to)] => (from as u32, to as u32),
            _ if table.is_header_again(&row) => {
                counts.headers += 1;
                continue;
            }
            _ if row.cells().any(is_total) && ends.iter().any(|&end| is_missing(row.cell(end))) => {
                counts.totals += 1;
                continue;
            }
            [Err(why), _] | [_, Err(why)] => return Err(row.error(why)),
        };
        let time = start.moment(&row)?.ok_or_else(|| row.error("this call has no time"))?;
        let length = match (&holding, &end) {
            (Some(holding), _) => holding.length(&row)?,
            (_, Some(end)) => {
                let end = end.moment(&row)?;
                counts.overnight += usize::from(end.is_some_and(|end| call_clock::is_overnight(time, end)));
                end.map(|end| call_clock::holding(time, end).map_err(|why| row.error(why))).transpose()?
            }
            _ => None,
        };
        if length == Some(0.0) {
            counts.empty += 1;
        } else if nodes.0 == nodes.1 {
            counts.local += 1;
        } else {
            counts.untimed += usize::from(length.is_none());
            let class = class.map(|index| row.cell(index)).filter(|name| !name.is_empty());
            read.add(nodes, class, time, length, traffic_context).map_err(|why| row.error(why))?;
        }
    }
    remarks.extend(left_out_totals(counts.totals));
    let said = [
        (counts.empty, "call", "of no length left out"),
        (counts.local, "call", "from a node to itself left out, since such a call crosses no link"),
        (counts.overnight, "call", "taken to end on the next day, by a clock time that is before the start"),
        (counts.headers, "repetition", "of the header left out"),
        (
            counts.untimed,
            "call",
            "without a `holding`, `duration` or `end`, and so given the mean holding time of the class",
        ),
    ];
    remarks.extend(
        said.iter().filter(|said| said.0 > 0).map(|&(count, noun, what)| format!("{} {what}", counted(count, noun))),
    );
    Ok(())
}
