//! What a link's attributes say, under the names that other tools give them.

use cacsim_core::limits;
use cacsim_core::units::{BufferSize, Kilometres, Rate, Seconds};

use crate::input::spec::LinkSpec;
use crate::input::syntax::spelling::{is_key, is_missing, unit_after};

/// A node's or edge's attributes, by name.
pub type Attributes<'a> = [(&'a str, &'a str)];

pub const CAPACITY: [&str; 7] = ["capacity", "bandwidth", "speed", "linkcapacity", "linkspeed", "cap", "bw"];
pub const LENGTH: [&str; 4] = ["length", "distance", "dist", "linklength"];
pub const DELAY: [&str; 6] = ["delay", "latency", "propagationdelay", "propdelay", "linkdelay", "linklatency"];

/// The Topology Zoo's speeds stand where `linkspeed` does.
const ZOO_RANK: usize = 4;

pub enum Use {
    Used,
    /// A capacity whose unit nobody gave.
    Bare,
    /// With the place of its name among `CAPACITY`, where the first wins.
    Capacity(usize, Rate),
    /// The same among `LENGTH`.
    Length(usize, Kilometres),
    /// The same among `DELAY`.
    Delay(usize, Seconds),
    /// A delay without a unit, or one that cannot be read. Most studies need none, so it is no error.
    UnreadDelay,
    Unused,
}

/// Puts one attribute into `link`, or gives it back if others may say the same. `all` are its fellows.
pub fn apply(
    link: &mut LinkSpec,
    (key, value): (&str, &str),
    all: &Attributes,
    capacity_unit: Option<&str>,
) -> Result<Use, String> {
    let is_bare = value.trim().parse::<f64>().is_ok();
    let with = |unit: &str| if is_bare { format!("{value} {unit}") } else { value.into() };
    let other = |name| {
        all.iter().find(|(key, value)| is_key(key, &[name]) && !is_missing(value)).map(|(_, value)| value.trim())
    };
    // `capacity_used` is no capacity.
    let unit = |names: &[&str], is_known: fn(&str) -> bool| {
        let mut units = names.iter().enumerate().filter_map(|(rank, name)| Some((rank, unit_after(key, name)?)));
        units.find(|(_, unit)| unit.is_empty() || is_known(&format!("1 {unit}")))
    };
    if is_key(key, &["name"]) {
        link.name = Some(tidy(value)).filter(|name| !name.is_empty());
    } else if is_missing(value) || is_key(key, &["id", "key", "source", "target", "src", "dst", "linkspeedunits"]) {
    } else if is_key(key, &["linkspeedraw"]) {
        return Ok(Use::Capacity(ZOO_RANK, with("b/s").parse()?));
    } else if is_key(key, &["linkspeed"]) {
        // The Topology Zoo writes a prefix for the unit, and at times a range such as "2-34" for the speed.
        let prefixed =
            other("linkspeedunits").map(|unit| if unit.len() == 1 { format!("{unit}bit/s") } else { unit.into() });
        match with(prefixed.as_deref().or(capacity_unit).unwrap_or("")).parse() {
            _ if other("linkspeedraw").is_some() => {}
            Ok(rate) => return Ok(Use::Capacity(ZOO_RANK, rate)),
            Err(_) => return Ok(if is_bare { Use::Bare } else { Use::Unused }),
        }
    } else if let Some((rank, unit)) = unit(&CAPACITY, |one| one.parse::<Rate>().is_ok()) {
        return Ok(match Some(unit.as_str()).filter(|unit| !unit.is_empty()).or(capacity_unit) {
            None if is_bare => Use::Bare,
            unit => Use::Capacity(rank, with(unit.unwrap_or("")).parse()?),
        });
    } else if let Some((rank, unit)) = unit(&LENGTH, |one| one.parse::<Kilometres>().is_ok()) {
        return Ok(Use::Length(rank, with(if unit.is_empty() { "km" } else { &unit }).parse()?));
    } else if let Some((rank, unit)) = unit(&DELAY, |one| one.parse::<Seconds>().is_ok()) {
        let delay = with(&unit).parse::<Seconds>().ok().filter(|delay| delay.0 <= limits::LINK_DELAY);
        return Ok(delay.map_or(Use::UnreadDelay, |delay| Use::Delay(rank, delay)));
    } else if let Some((_, unit)) = unit(&["buffer"], |one| one.parse::<BufferSize>().is_ok()) {
        link.buffer = Some(with(&unit).trim().parse()?);
    } else {
        return Ok(Use::Unused);
    }
    Ok(Use::Used)
}

/// The attribute that an unnamed value is, if its own unit tells, or the user gave that of capacities.
pub fn key_for(value: &str, capacity_unit: Option<&str>) -> Option<&'static str> {
    if value.parse::<Rate>().is_ok() || capacity_unit.is_some() && value.parse::<f64>().is_ok() {
        Some("capacity")
    } else if value.parse::<Seconds>().is_ok() {
        Some("delay")
    } else {
        value.parse::<Kilometres>().is_ok().then_some("length")
    }
}

/// A name on one line.
pub fn tidy(text: &str) -> String {
    text.replace(char::is_control, " ").trim().into()
}
