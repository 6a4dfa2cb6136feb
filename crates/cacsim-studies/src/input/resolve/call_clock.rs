//! The clock of listed calls, on which their starts, their ends and scheduled failures all stand.

use crate::input::syntax::times::{DAY, GivenTime};

/// Records are written when calls end, so their starts are out of order by up to this.
const DISORDER: f64 = 3.0 * 3600.0;

#[derive(Clone, Copy)]
pub struct CallClock {
    /// The start of the first call that is listed. Every other is of its kind.
    pub like: GivenTime,
    /// The earliest start and the latest.
    pub span: [f64; 2],
    /// As where summer time begins.
    pub has_several_zones: bool,
}

/// Refuses a moment that cannot be compared with another.
pub fn check_alike(moment: GivenTime, other: GivenTime) -> Result<(), String> {
    if moment.kind() == other.kind() || !moment.is_dated() && !other.is_dated() {
        return Ok(());
    }
    let kind = |moment: GivenTime| {
        if let (GivenTime::Amount(_), true) = (moment, moment.is_dated()) { "a Unix time" } else { moment.kind() }
    };
    Err(format!("this is {}, and the first call starts at {}; write all times in one way", kind(moment), kind(other)))
}

/// The seconds from a call's start to its end. A clock time is the first such time from the start on.
pub fn holding(start: GivenTime, end: GivenTime) -> Result<f64, String> {
    let holding = match (start, end) {
        (GivenTime::Clock(start) | GivenTime::Date { local: start, .. }, GivenTime::Clock(end)) if end < DAY => {
            // A call that ends a little before it starts is a slip, and no call of nearly a day.
            Some((end - start).rem_euclid(DAY))
                .filter(|&holding| holding < DAY / 2.0 || end >= start % DAY)
                .unwrap_or(-1.0)
        }
        _ => check_alike(end, start).map(|()| end.seconds() - start.seconds())?,
    };
    if holding < 0.0 { Err("this call ends before it starts".into()) } else { Ok(holding) }
}

pub fn is_overnight(start: GivenTime, end: GivenTime) -> bool {
    matches!((start, end), (GivenTime::Clock(start) | GivenTime::Date { local: start, .. }, GivenTime::Clock(end)) if end < start % DAY)
}

/// Clock times that are listed in order, from first to last or the other way, move on a day at each midnight. Gives the
/// midnights passed, or `None` if they are in no order, and were left as they are.
pub fn pass_midnights(times: &mut [&mut f64]) -> Option<usize> {
    let steps = |is_wanted: fn(f64) -> bool| times.windows(2).filter(|pair| is_wanted(*pair[1] - *pair[0])).count();
    let (back, forth) =
        (steps(|step| (-DAY / 2.0..0.0).contains(&step)), steps(|step| step > 0.0 && step < DAY - DISORDER));
    if back > forth {
        times.reverse();
    }
    let mut days = vec![0u32];
    for pair in times.windows(2) {
        let (step, day) = (*pair[1] - *pair[0], days[days.len() - 1]);
        days.push(match step {
            _ if step < -DAY / 2.0 => day + 1,
            _ if step < -DISORDER => return None,
            _ if step > DAY - DISORDER && day > 0 => day - 1,
            _ => day,
        });
    }
    times.iter_mut().zip(&days).for_each(|(time, &day)| **time += f64::from(day) * DAY);
    days.iter().max().map(|&days| days as usize)
}

impl CallClock {
    /// Where a failure's time stands on this clock. What is guessed is remarked on.
    pub fn place(&self, at: GivenTime, remarks: &mut Vec<String>) -> Result<f64, String> {
        let [first, last] = self.span;
        let zone = if let GivenTime::Date { zone: Some(zone), .. } = self.like { zone } else { 0.0 };
        let midnight = ((first + zone) / DAY).floor() * DAY - zone;
        let seconds = match at {
            GivenTime::Date { .. } if !self.like.is_dated() => {
                return Err("this is a date, and the calls have none".into());
            }
            GivenTime::Date { zone: Some(_), .. } if matches!(self.like, GivenTime::Date { zone: None, .. }) => {
                return Err("this has a time zone, and the calls have none".into());
            }
            GivenTime::Date { zone: None, .. } | GivenTime::Clock(_) if self.has_several_zones => {
                return Err(
                    "the calls have several time zones, so give this one's, as in 2026-03-30T09:00+02:00".into()
                );
            }
            GivenTime::Date { local, zone: own } => local - own.unwrap_or(zone),
            GivenTime::Clock(time) if self.like.is_dated() || matches!(self.like, GivenTime::Clock(_)) => {
                let is_next_day = first - (midnight + time) > DAY / 2.0 && midnight + time + DAY <= last;
                remarks.extend(
                    is_next_day.then(|| "a failure's clock time is taken for the morning after the first call".into()),
                );
                midnight + time + if is_next_day { DAY } else { 0.0 }
            }
            GivenTime::Amount(after) if self.like.is_dated() && !at.is_dated() => {
                remarks.push(
                    "the calls are dated and a failure is not, so its `at` is counted from the first call".into(),
                );
                first + after
            }
            _ => at.seconds(),
        };
        if first - seconds > (last - first).max(3600.0) {
            remarks.push(
                "a failure comes long before the first call, and the run starts with it; `at` is a time on the calls' clock".into(),
            );
        }
        Ok(cacsim_core::units::show::rounded(seconds, 15))
    }
}
