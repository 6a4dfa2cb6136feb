//! Moments and lengths of time, as records give them: amounts with a unit, clock times, dates and Unix times.

use cacsim_core::error::excerpt;
use cacsim_core::units::Seconds;
use chrono::{Month, NaiveDate};

use super::spelling::seconds_in;

pub const DAY: f64 = 86_400.0;

/// In seconds, Unix times from 1980 to 2286.
pub const UNIX_TIMES: std::ops::Range<f64> = 3.15e8..1e10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GivenTime {
    /// Seconds on a clock whose start nobody named.
    Amount(f64),
    /// Seconds since midnight.
    Clock(f64),
    /// Seconds since 1970 as written, and how far the zone is ahead of UTC, if one is given.
    Date { local: f64, zone: Option<f64> },
}

/// How a date like 03/04/2026 is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl GivenTime {
    /// On its own clock, which for a date with a zone is UTC.
    pub fn seconds(self) -> f64 {
        match self {
            Self::Amount(seconds) | Self::Clock(seconds) => seconds,
            Self::Date { local, zone } => local - zone.unwrap_or(0.0),
        }
    }

    pub fn kind(self) -> &'static str {
        match self {
            Self::Amount(_) => "an amount of time",
            Self::Clock(_) => "a clock time",
            Self::Date { zone: None, .. } => "a date without a time zone",
            Self::Date { .. } => "a date with a time zone",
        }
    }

    /// The seconds as they are written, whatever the zone.
    pub fn local(self) -> f64 {
        let (Self::Date { local: seconds, .. } | Self::Amount(seconds) | Self::Clock(seconds)) = self;
        seconds
    }

    /// Like 2026-03-02, for a date.
    pub fn day(self) -> String {
        NaiveDate::from_epoch_days((self.local() / DAY) as i32).map(|day| day.to_string()).unwrap_or_default()
    }

    /// Whether it counts from 1970.
    pub fn is_dated(self) -> bool {
        UNIX_TIMES.contains(&self.seconds()) || matches!(self, Self::Date { .. })
    }

    /// Without an `order`, a date that could be read both ways is refused.
    pub fn parse(text: &str, order: Option<DateOrder>) -> Result<Self, String> {
        let text = text.trim();
        if let Some(seconds) = clock(text) {
            return Ok(Self::Clock(seconds));
        }
        match order.map_or_else(|| ORDERS.map(|order| date(text, order)), |order| [date(text, order), None]) {
            [Some(one), Some(other)] if one != other => Err(format!(
                "`{}` is ambiguous: its day or its month may come first; write dates like 2026-03-02",
                excerpt(text)
            )),
            [Some(date), _] | [_, Some(date)] => Ok(date),
            _ if text.parse::<f64>().is_ok() => match unix_unit(text.parse().unwrap_or(0.0)) {
                Some((_, unit)) => Ok(Self::Amount(text.parse::<f64>().unwrap_or(0.0) * unit)),
                None => text.parse().map(|seconds: Seconds| Self::Amount(seconds.0)),
            },
            _ => length(text).map(Self::Amount).map_err(|why| {
                let is_date_like = text.contains([':', '/']) || text.matches(['-', '.']).count() > 1;
                let example = "2026-03-02 09:00:00, 09:00:00 or 90 s";
                if is_date_like { format!("`{}` is no time; write it like {example}", excerpt(text)) } else { why }
            }),
        }
    }
}

pub const ORDERS: [DateOrder; 2] = [DateOrder::DayFirst, DateOrder::MonthFirst];

/// The unit in which a number is a Unix time of our age, and its seconds.
pub fn unix_unit(number: f64) -> Option<(&'static str, f64)> {
    let units = [("seconds", 1.0), ("milliseconds", 1e-3), ("microseconds", 1e-6), ("nanoseconds", 1e-9)];
    units.into_iter().find(|unit| UNIX_TIMES.contains(&(number * unit.1)))
}

fn whole(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Digits, perhaps with a decimal point or comma.
fn decimal(text: &str) -> Option<f64> {
    let is_plain =
        text.starts_with(|c: char| c.is_ascii_digit()) && text.bytes().all(|byte| b"0123456789.,".contains(&byte));
    is_plain.then(|| text.parse().or_else(|_| text.replace(',', ".").parse()).ok())?
}

/// `9:05`, `09:05:30.25` or `9:05 PM`. The hours may pass 24.
fn clock(text: &str) -> Option<f64> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == ' ');
    let mut parts = digits.split(':');
    let (hours, minutes) = (whole(parts.next()?)?, whole(parts.next()?)?);
    let seconds = parts.next().map_or(Some(0.0), decimal)?;
    let hours = match text[digits.len()..].trim_start() {
        "" => hours,
        half if half.eq_ignore_ascii_case("am") && hours <= 12 => hours % 12,
        half if half.eq_ignore_ascii_case("pm") && hours <= 12 => hours % 12 + 12,
        _ => return None,
    };
    (minutes < 60 && seconds < 61.0 && parts.next().is_none())
        .then(|| 3600.0 * f64::from(hours) + 60.0 * f64::from(minutes) + seconds)
}

/// The text before a time zone, and that zone's seconds ahead of UTC.
fn without_zone(time: &str) -> Option<(&str, Option<f64>)> {
    if let Some(time) = ["Z", "z", "UTC", "GMT"].iter().find_map(|zone| time.strip_suffix(zone)) {
        return Some((time.trim_end(), Some(0.0)));
    }
    let Some(sign) = time.rfind(['+', '-']) else { return Some((time, None)) };
    let digits = time[sign + 1..].replace(':', "");
    let (hours, minutes) = (whole(digits.get(..2)?)?, if digits.len() == 2 { 0 } else { whole(&digits[2..])? });
    let ahead = f64::from(3600 * hours) + 60.0 * f64::from(minutes);
    (hours < 24 && minutes < 60).then(|| {
        (
            time[..sign].trim_end_matches("GMT").trim_end_matches("UTC").trim_end(),
            Some(if time[sign..].starts_with('-') { -ahead } else { ahead }),
        )
    })
}

/// A day, and perhaps a time on it.
pub fn date(text: &str, order: DateOrder) -> Option<GivenTime> {
    // The basic form of ISO 8601, with or without its T.
    if let (Some(day), Some(rest)) = (text.get(..8).and_then(whole), text.get(8..)) {
        let (time, zone) = without_zone(rest.strip_prefix('T').unwrap_or(rest))?;
        let seconds = match time {
            "" => 0.0,
            _ => clock(&format!(
                "{}:{}:{}",
                time.get(..2)?,
                time.get(2..4)?,
                time.get(4..).filter(|rest| rest.len() > 1)?
            ))?,
        };
        return on_day([day / 10_000, day / 100 % 100, day % 100], seconds, zone)
            .filter(|_| (1980..2100).contains(&(day / 10_000)));
    }
    let (day, time) = match text.find(':') {
        Some(colon) => {
            let (day, _) = text[..colon].rsplit_once([' ', 'T', 't'])?;
            (day, &text[day.len() + 1..])
        }
        None => (text, "0:00"),
    };
    let (time, zone) = without_zone(time)?;
    let mut parts = day.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let [a, b, c] = [parts.next()?, parts.next()?, parts.next()?];
    let named = |month: &str| month.parse::<Month>().ok().map(|month| month.number_from_month());
    let year =
        |year: &str| whole(year).map(|year| if year < 100 { year + if year < 70 { 2000 } else { 1900 } } else { year });
    let numbers = match (whole(a), whole(b)) {
        _ if parts.next().is_some() => return None,
        (Some(year), month) if a.len() == 4 => [year, month.or_else(|| named(b))?, whole(c)?],
        // In 26-03-01, the year may come first or last.
        (Some(_), Some(_)) if c.len() < 4 && day.contains('-') => return None,
        (Some(day), None) => [year(c)?, named(b)?, day],
        (None, Some(day)) => [year(c)?, named(a)?, day],
        // With points, the day comes first everywhere.
        (Some(first), Some(second)) if order == DateOrder::DayFirst || day.contains('.') => [year(c)?, second, first],
        (first, second) => [year(c)?, first?, second?],
    };
    on_day(numbers, clock(time).filter(|&seconds| seconds <= DAY)?, zone)
}

fn on_day([year, month, day]: [u32; 3], seconds: f64, zone: Option<f64>) -> Option<GivenTime> {
    let days = NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day)?.to_epoch_days();
    (1970..2286).contains(&year).then(|| GivenTime::Date { local: f64::from(days) * DAY + seconds, zone })
}

/// In seconds: `90 s`, `00:01:30`, `1m 30s`, `PT1M30S`, or `0 days 00:01:30` as pandas writes it.
pub fn length(text: &str) -> Result<f64, String> {
    let text = text.trim();
    match text.matches(':').count() {
        0 => text.parse().map(|seconds: Seconds| seconds.0).or_else(|why| in_parts(text).ok_or(why)),
        1 if clock(text).is_some() => Err(format!(
            "`{}` is ambiguous: it may be hours and minutes, or minutes and seconds; write it like 00:01:30, or put \
             `(mm:ss)` in the heading",
            excerpt(text)
        )),
        _ => {
            let (days, time) = text.rsplit_once(' ').map_or((Some(0.0), text), |(days, time)| (in_parts(days), time));
            let seconds = days.zip(clock(time)).map(|(days, time)| days + time);
            seconds.ok_or_else(|| format!("`{}` is no length of time; write it like 00:01:30 or 90 s", excerpt(text)))
        }
    }
}

/// The sum of amounts with units. A lone `m` is minutes only beside other units, and never before the T of ISO 8601.
fn in_parts(text: &str) -> Option<f64> {
    let text = text.trim_end_matches(',').to_lowercase();
    let is_iso = text.starts_with('p');
    let (days, time) = if is_iso { text[1..].split_once('t').unwrap_or((&text[1..], "")) } else { ("", &*text) };
    let (joined, mut sum, mut count) = (format!("{days}{time}"), 0.0, 0);
    let (mut rest, mut has_m) = (joined.as_str(), false);
    while !rest.is_empty() {
        let (amount, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (unit, after) = after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        has_m |= unit == "m";
        sum += decimal(amount.trim())? * if unit == "m" { 60.0 } else { seconds_in(unit)? };
        (rest, count) = (after, count + 1);
    }
    (count > 0 && sum <= 1e15 && !days.contains('m') && (is_iso || count > 1 || !has_m)).then_some(sum)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_in_every_spelling() {
        for text in [
            "2026-03-02 09:00:00",
            "2026-03-02T09:00Z",
            "2026-03-02T10:00:00.000+01:00",
            "2026-03-02 04:00:00 -0500",
            "2026-03-02 10:00:00 GMT+0100",
            "2026/03/02 9:00:00 AM",
            "02.03.2026 09:00:00,0",
            "2-Mar-26 09:00",
            "March 2, 2026 9:00 am",
            "2026-03-02 09:00:00 UTC",
            "20260302T090000Z",
            "20260302090000",
            "1772442000",
            "1772442000000",
            "1772442000 s",
        ] {
            assert_eq!(GivenTime::parse(text, None).map(GivenTime::seconds), Ok(1_772_442_000.0), "{text}");
        }
        assert_eq!(GivenTime::parse("12:30 AM", None), Ok(GivenTime::Clock(1800.0)));
    }

    #[test]
    fn one_length_in_every_spelling() {
        for text in ["90 s", "1.5 min", "0:01:30", "1m 30s", "PT1M30S", "0 days 00:01:30", "00:01:30.000"] {
            assert_eq!(length(text), Ok(90.0), "{text}");
        }
        assert_eq!(["1 day, 0:00:10", "P1DT10S", "24:00:10"].map(length), [const { Ok(86_410.0) }; 3]);
    }

    #[test]
    fn doubtful_times_are_refused() {
        for text in [
            "03/02/2026 09:00",
            "26-03-01 09:00",
            "2026-02-30 09:00",
            "09:61",
            "13:00 PM",
            "12",
            "2026-03-02 09:00 CET",
            "é:é",
            "",
        ] {
            assert!(GivenTime::parse(text, None).is_err(), "{text}");
        }
        assert!(["01:30", "5 m", "P1M", "-00:00:10", "90", "P"].map(length).iter().all(Result::is_err));
    }
}
