//! Findings that only report figures, and claim no more. Any kind of study may use them.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, counted, listed};

use super::{Evidence, Figures, Finding, Status};

struct ValueRange {
    quantity: String,
    /// NaN where there is none.
    values: Vec<f64>,
    show: fn(f64) -> String,
}

impl ValueRange {
    fn ends(&self) -> [f64; 2] {
        self.values.iter().fold([f64::NAN; 2], |[least, most], &value| [least.min(value), most.max(value)])
    }

    fn missing(&self) -> usize {
        self.values.iter().filter(|value| value.is_nan()).count()
    }
}

impl Evidence for ValueRange {
    fn status(&self) -> Status {
        if self.missing() == 0 { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        let ([least, most], quantity) = (self.ends().map(self.show), &self.quantity);
        let values = if least == most { format!("is {least}") } else { format!("runs from {least} to {most}") };
        match self.missing() {
            0 => format!("{quantity} {values}."),
            all if all == self.values.len() => format!("{quantity} was not found."),
            some => {
                format!(
                    "{quantity} was not found in {some} of {}. Elsewhere it {values}.",
                    counted(self.values.len(), "case")
                )
            }
        }
    }

    fn figures(&self) -> Figures<'_> {
        Figures { value: Interval::around(self.ends()[1], f64::NAN), ..Figures::default() }
    }
}

struct Measured {
    quantity: String,
    value: Interval,
    show: fn(Interval) -> String,
}

impl Evidence for Measured {
    fn status(&self) -> Status {
        if self.value.value.is_nan() { Status::Open } else { Status::Shown }
    }

    fn sentence(&self) -> String {
        let value = if self.value.value.is_nan() { "not known".into() } else { (self.show)(self.value) };
        format!("{} is {value}.", self.quantity)
    }

    fn figures(&self) -> Figures<'_> {
        Figures { value: self.value, ..Figures::default() }
    }
}

/// A curve's name and its points, of which there are at least two.
type CurvePoints = (String, Vec<(f64, Interval)>);

fn ends((_, points): &CurvePoints) -> [(f64, Interval); 2] {
    [points[0], points[points.len() - 1]]
}

/// The lowest and the highest point, each if it lies clearly beyond both ends.
fn turns(curve: &CurvePoints) -> impl Iterator<Item = String> {
    let [first, last] = ends(curve).map(|end| end.1);
    let known = || curve.1.iter().filter(|point| !point.1.value.is_nan());
    let lowest = known()
        .min_by(|a, b| a.1.value.total_cmp(&b.1.value))
        .filter(|(_, y)| y.high.max(y.value) < first.low.min(first.value).min(last.low).min(last.value));
    let highest = known()
        .max_by(|a, b| a.1.value.total_cmp(&b.1.value))
        .filter(|(_, y)| y.low.min(y.value) > first.high.max(first.value).max(last.high).max(last.value));
    let owner = if curve.0.is_empty() { String::new() } else { format!(" for {}", curve.0) };
    [("falls", lowest), ("rises", highest)].into_iter().filter_map(move |(way, point)| {
        point.map(|(x, y)| format!(" In between it {way} to {}{owner}, at {}.", brief(y.value), brief(*x)))
    })
}

struct Trend {
    /// The labels of x and y, for the middle of a sentence.
    labels: [String; 2],
    /// All with the same two x.
    curves: Vec<CurvePoints>,
}

impl Evidence for Trend {
    fn status(&self) -> Status {
        Status::Shown
    }

    fn sentence(&self) -> String {
        let curve = |curve: &CurvePoints| {
            let (name, [(_, first), (_, last)]) = (&curve.0, ends(curve));
            let doubt = if first.high >= last.low && last.high >= first.low && first.value != last.value {
                " (which may be chance)"
            } else {
                ""
            };
            let owner = if name.is_empty() { String::new() } else { format!(" for {name}") };
            format!("from {} to {}{owner}{doubt}", brief(first.value), brief(last.value))
        };
        let ([x, y], [from, to]) = (&self.labels, ends(&self.curves[0]).map(|(x, _)| brief(x)));
        format!(
            "As the {x} goes from {from} to {to}, the {y} goes {}.{}",
            listed(&Vec::from_iter(self.curves.iter().map(curve))),
            self.curves.iter().flat_map(turns).collect::<String>()
        )
    }
}

impl Finding {
    /// The least and the most of some values. `quantity` starts the sentence, like `The loss that p7 gives`.
    pub fn range(subject: &str, quantity: String, values: Vec<f64>, show: fn(f64) -> String) -> Self {
        Self::new("range", subject, ValueRange { quantity, values, show })
    }

    /// One value with its interval. `quantity` starts the sentence.
    pub fn measured(subject: &str, quantity: String, value: Interval, show: fn(Interval) -> String) -> Self {
        Self::new("measurement", subject, Measured { quantity, value, show })
    }

    /// From one end of some curves to the other. Curves that end at other places get findings of their own.
    pub fn trends(labels: [String; 2], curves: Vec<CurvePoints>) -> Vec<Self> {
        let mut groups = indexmap::IndexMap::<_, Vec<CurvePoints>>::new();
        curves
            .into_iter()
            .for_each(|curve| groups.entry(ends(&curve).map(|(x, _)| x.to_bits())).or_default().push(curve));
        groups
            .into_values()
            .map(|curves| Self::new("trend", &labels[1], Trend { labels: labels.clone(), curves }))
            .collect()
    }
}
