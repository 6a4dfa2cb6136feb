//! A figure from the columns of a table: the user's own, and those that follow a sweep.

use cacsim_core::error::unknown;
use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, exact, rounded};
use cacsim_core::units::{CellSize, Rate, number};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::column::Column;
use super::labels;
use super::plot::{Axis, Figure, Look, Panel, Scale, Series};
use super::table::Table;
use crate::input::{AxisScale, FigureSpec, Shape, Sweep, SweptKey};

/// So that a sweep can draw every policy.
const MOST_SERIES: usize = cacsim_core::limits::POLICIES;

/// A column, and the swept key that it may stand for.
#[derive(Clone, Copy)]
struct Field<'a> {
    column: &'a Column,
    key: Option<&'a SweptKey>,
}

impl Field<'_> {
    fn is_text(self) -> bool {
        self.column.texts().is_some()
    }

    fn is_rate(self) -> bool {
        self.key.map_or(self.column.name().ends_with("_bps"), |key| key.unit.is_some_and(|unit| unit.1 > 1.0))
    }

    /// How many of the column's units one on the axis holds. A label of the user's may name a unit of rate.
    fn divisor(self, label: Option<&str>) -> f64 {
        let named = |label: &str| {
            let rate: Rate =
                format!("1 {}", label.rsplit(['(', '[']).next()?.trim_end_matches([')', ']'])).parse().ok()?;
            Some(rate.cells_per_second(CellSize::default()) * CellSize::default().bits)
        };
        let usual = self.key.and_then(|key| key.unit).map_or(1e6, |unit| unit.1);
        if self.is_rate() { label.map_or(usual, |label| named(label).unwrap_or(1.0)) } else { 1.0 }
    }

    fn label(self) -> String {
        match self.key.map(|key| (labels::of(&key.name()), key.unit)) {
            Some((name, Some((unit, _)))) if !unit.is_empty() => format!("{name} ({unit})"),
            Some((name, _)) => name,
            None => self.column.label(),
        }
    }

    fn show(self, row: usize) -> String {
        let (text, value) = (self.column.text(row), self.column.number(row));
        let swept = self.key.and_then(|key| {
            let place = text.map_or_else(
                || key.numbers.iter().position(|&number| number == value),
                |text| key.texts.iter().position(|own| own == text),
            );
            Some(key.show(place?))
        });
        swept.or(text.map(String::from)).unwrap_or_else(|| exact(rounded(value, 6)))
    }

    /// For a legend or a panel's title.
    fn describe(self, row: usize) -> String {
        match self.key {
            _ if self.is_text() => self.show(row),
            Some(key) => format!("{} {}", key.name(), self.show(row)),
            None if self.column.name() == "load" => format!("{} Erlang", brief(self.column.number(row))),
            None => format!("{} {}", self.column.name().replace('_', " "), self.show(row)),
        }
    }

    fn holds(self, row: usize, wanted: &str) -> bool {
        let value = self.key.and_then(|key| key.number(wanted)).or(number(wanted).ok());
        let is_near = |value: f64| (self.column.number(row) - value).abs() <= 1e-9 * value.abs();
        self.column.text(row).map_or(value.is_some_and(is_near), |text| text == wanted || self.show(row) == wanted)
    }
}

struct Chart<'a> {
    spec: &'a FigureSpec,
    table: &'a Table,
    sweep: Option<&'a Sweep>,
}

/// The rows of each series in each panel.
type Groups = IndexMap<String, IndexMap<String, Vec<usize>>>;

pub fn chart(spec: &FigureSpec, tables: &[Table], sweep: Option<&Sweep>) -> Result<Figure, String> {
    let (name, find) =
        (spec.table.as_deref().unwrap_or(""), |name: &str| tables.iter().find(|table| table.name() == name));
    let table =
        find(name.trim_end_matches(".csv")).ok_or_else(|| unknown("table", name, tables.iter().map(Table::name)))?;
    let chart = Chart { spec, table, sweep };
    let ([x, y], rows) = (chart.axes()?, chart.rows()?);
    let apart = chart.apart(&rows)?;
    let groups = chart.group(&rows, &apart)?;
    let styles: IndexSet<&String> = groups.values().flat_map(IndexMap::keys).collect();
    cacsim_core::limits::check("series", styles.len(), MOST_SERIES)?;
    // A policy has one colour everywhere, even where the table or the filter leaves an earlier one out.
    let policies =
        tables.first().and_then(|first| first.column("policy")).filter(|_| spec.series.as_deref() == Some("policy"));
    let styles: IndexSet<&str> =
        policies.and_then(Column::texts).into_iter().flatten().chain(styles.into_iter().map(String::as_str)).collect();
    let names: IndexSet<String> = rows.iter().filter(|_| x.is_text()).map(|&row| x.show(row)).collect();
    let theory =
        find("theory").filter(|_| (table.name(), y.column.name()) == ("blocking", "blocking")).and_then(|table| {
            let theory = Chart { table, ..chart };
            let groups = theory.group(&theory.rows().ok()?, &apart).ok()?;
            Some((theory, groups))
        });
    // The bound is that of all calls together.
    let is_of_all = table.column("class").is_some_and(|class| rows.iter().all(|&row| class.text(row) == Some("all")));
    let mut of_any_class = spec.clone();
    of_any_class.filter.iter_mut().for_each(|filter| _ = filter.shift_remove("class"));
    let bound = find("bound").filter(|_| is_of_all && y.column.name() == "worth_lost").and_then(|table| {
        let bound = Chart { table, spec: &of_any_class, sweep };
        let groups = bound.group(&bound.rows().ok()?, &apart).ok()?;
        Some((bound, groups))
    });
    let panel = |(title, series): (&String, &IndexMap<String, Vec<usize>>)| {
        let style = |name: &String| styles.get_index_of(name.as_str()).unwrap_or(0);
        let own = series
            .iter()
            .map(|(name, rows)| Series::new(name, style(name), Look::Curve, chart.points(rows, &names)).sorted());
        let predicted = theory.iter().flat_map(|(theory, groups)| {
            groups.get(title).into_iter().flatten().map(|(name, rows)| {
                let label =
                    format!("{name}: theory{}", if theory.is_approximate(rows) { " (approximate)" } else { "" });
                let mut series =
                    Series::new(label.trim_start_matches(": "), style(name), Look::Theory, theory.points(rows, &names))
                        .sorted();
                series.points.dedup_by_key(|point| point.0);
                series
            })
        });
        let mut floors = Vec::from_iter(bound.iter().flat_map(|(bound, groups)| {
            groups.get(title).into_iter().flatten().map(|(name, rows)| {
                let points = bound.points(rows, &names).into_iter().filter(|point| point.1.value > 0.0);
                Series::new(format!("{name}: bound").trim_start_matches(": "), style(name), Look::Floor, points)
                    .sorted()
            })
        }));
        if floors.len() == series.len() && floors.windows(2).all(|pair| pair[0].points == pair[1].points) {
            floors.truncate(1);
            floors
                .iter_mut()
                .for_each(|floor| (floor.name, floor.style) = ("no policy does better".into(), styles.len()));
        }
        Panel::new(
            title,
            chart.x_axis(x, &rows, &names),
            chart.y_axis(y, &series.values().flatten().copied().collect::<Vec<_>>()),
            own.chain(predicted).chain(floors),
        )
    };
    let short = |field: Field| field.label().split(" (").next().unwrap_or("").to_string();
    let note = if chart.bounds(y).is_some() { "Whiskers are 95% intervals." } else { "" };
    let title = format!("{} against {}", short(y), labels::in_sentence(&short(x)));
    Ok(Figure::new(&spec.name, title, note, groups.iter().map(panel)).with_shared_axes())
}

impl<'a> Chart<'a> {
    fn field(&self, name: &str) -> Result<Field<'a>, String> {
        let column = self
            .table
            .column(name)
            .ok_or_else(|| unknown("column", name, self.table.columns().iter().map(Column::name)))?;
        Ok(Field { column, key: self.sweep.and_then(|sweep| sweep.keys.iter().find(|key| key.path == name)) })
    }

    fn axes(&self) -> Result<[Field<'a>; 2], String> {
        let [x, y] = [&self.spec.x, &self.spec.y].map(|name| self.field(name.as_deref().unwrap_or("")));
        match [x?, y?] {
            [_, y] if y.is_text() => Err(format!("`{}` holds no numbers", y.column.name())),
            axes => Ok(axes),
        }
    }

    fn rows(&self) -> Result<Vec<usize>, String> {
        let mut rows: Vec<usize> = (0..self.table.rows()).collect();
        for (name, wanted) in self.spec.filter.iter().flatten() {
            let wanted = match wanted {
                Shape::Word(one) => std::slice::from_ref(one),
                Shape::List(several) => several,
                Shape::Map(never) => match *never {},
            };
            let field = self.field(name)?;
            rows.retain(|&row| wanted.iter().any(|wanted| field.holds(row, wanted)));
            if rows.is_empty() {
                return Err(format!("no row has `{name}` of {}", wanted.join(" or ")));
            }
        }
        Ok(rows)
    }

    /// The columns that tell apart the rows which x and the series do not.
    fn apart(&self, rows: &[usize]) -> Result<Vec<&'a str>, String> {
        let keys = self.sweep.iter().flat_map(|sweep| &sweep.keys).map(|key| key.path.as_str());
        let is_naming = |name: &&str| {
            let before_results =
                self.table.columns().iter().map(Column::name).take_while(|name| !name.starts_with("calls_"));
            let is_of_link = self.table.columns().iter().any(|column| column.name().starts_with("calls_"));
            self.table.column(name).is_some_and(Column::is_name)
                || *name == "load"
                || name.starts_with("calls_")
                || is_of_link && *name != "case" && before_results.into_iter().any(|other| other == *name)
        };
        // Rows that fall on the very same point need not be told apart.
        let drawn = [&self.spec.x, &self.spec.y, &self.spec.series]
            .into_iter()
            .flatten()
            .map(|name| self.field(name))
            .collect::<Result<Vec<_>, _>>()?;
        let (mut points, is_swept_x) =
            (FxHashSet::default(), drawn[0].key.is_some() || drawn[0].column.name() == "load");
        let is_new = |&&row: &&usize| {
            points.insert(drawn.iter().map(|field| field.column.field(row)).collect::<Vec<_>>()) || is_swept_x
        };
        let rows = &rows.iter().filter(is_new).copied().collect::<Vec<_>>();
        let mut labels: Vec<String> = vec![String::new(); rows.len()];
        let mut add = |field: Field| {
            let longer: Vec<String> =
                labels.iter().zip(rows).map(|(label, &row)| format!("{label}\0{}", field.column.field(row))).collect();
            let distinct = |labels: &[String]| labels.iter().collect::<FxHashSet<_>>().len();
            (distinct(&longer) > distinct(&labels)).then(|| labels = longer).is_some()
        };
        self.spec
            .x
            .iter()
            .chain(&self.spec.series)
            .try_for_each(|name| self.field(name).map(|field| _ = add(field)))?;
        let candidates = keys.chain(self.table.columns().iter().map(Column::name).filter(is_naming));
        Ok(candidates
            .filter(|&name| Some(name) != self.spec.y.as_deref() && self.field(name).is_ok_and(&mut add))
            .collect())
    }

    fn group(&self, rows: &[usize], apart: &[&str]) -> Result<Groups, String> {
        let apart = apart.iter().map(|name| self.field(name)).collect::<Result<Vec<_>, _>>()?;
        let (series, mut groups) =
            (self.spec.series.as_deref().map(|name| self.field(name)).transpose()?, Groups::new());
        for &row in rows {
            let title = apart.iter().map(|field| field.describe(row)).collect::<Vec<_>>().join(", ");
            groups
                .entry(title)
                .or_default()
                .entry(series.map(|field| field.describe(row)).unwrap_or_default())
                .or_default()
                .push(row);
        }
        Ok(groups)
    }

    /// A column's interval stands just after it.
    fn bounds(&self, y: Field) -> Option<[&'a Column; 2]> {
        let place = self.table.columns().iter().position(|column| column.name() == y.column.name())?;
        match &self.table.columns()[place + 1..] {
            [low, high, ..] if low.name().ends_with("ci_low") => Some([low, high]),
            _ => None,
        }
    }

    fn points(&self, rows: &[usize], names: &IndexSet<String>) -> Vec<(f64, Interval)> {
        let Ok([x, y]) = self.axes() else { return Vec::new() };
        let (across, up) = (x.divisor(self.spec.x_label.as_deref()), y.divisor(self.spec.y_label.as_deref()));
        let point = |&row: &usize| {
            let place =
                if x.is_text() { names.get_index_of(&x.show(row))? as f64 } else { x.column.number(row) / across };
            let [low, high] = self.bounds(y).unwrap_or([y.column; 2]).map(|column| column.number(row));
            Some((place, Interval::new(y.column.number(row), low, high).map(|value| value / up)))
        };
        rows.iter().filter_map(point).collect()
    }

    fn is_approximate(&self, rows: &[usize]) -> bool {
        let methods = self.table.column("method");
        rows.iter()
            .any(|&row| methods.and_then(|column| column.text(row)).is_none_or(|method| !method.contains("(exact")))
    }

    fn x_axis(&self, x: Field, rows: &[usize], names: &IndexSet<String>) -> Axis {
        let mut values: Vec<f64> = rows.iter().map(|&row| x.column.number(row)).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let scale =
            if x.is_text() { Scale::Names(names.iter().cloned().collect()) } else { Scale::for_values(&values) };
        Axis::new(x.label(), scale)
    }

    fn y_axis(&self, y: Field, rows: &[usize]) -> Axis {
        let name = y.column.name();
        let axis = match name {
            "difference" => {
                let baselines = self
                    .table
                    .column("baseline")
                    .into_iter()
                    .flat_map(|column| rows.iter().filter_map(|&row| column.text(row)));
                let label = match Vec::from_iter(IndexSet::<&str>::from_iter(baselines))[..] {
                    [only] => format!("Blocking minus that of {only}"),
                    _ => y.label(),
                };
                return Axis::new(label, Scale::Linear).with_guide(0.0, "");
            }
            _ if ["blocking", "loss", "worth_lost"].iter().any(|word| name.contains(word)) => {
                Axis::new(y.label(), Scale::Log)
            }
            _ => Axis::new(y.label(), Scale::FromZero),
        };
        let guarantees = self.table.column("guarantee").filter(|_| name.ends_with("loss"));
        match guarantees.map(|column| (column.number(rows[0]), column)) {
            Some((first, column)) if rows.iter().all(|&row| column.number(row) == first) => {
                axis.with_guide(first, "guarantee")
            }
            _ => axis,
        }
    }
}

/// Gives a figure the user's labels, scales and ranges.
pub fn adjust(mut figure: Figure, spec: &FigureSpec) -> Result<Figure, String> {
    figure.title = spec.title.clone().unwrap_or(std::mem::take(&mut figure.title));
    for Panel { x, y, series, .. } in &mut figure.panels {
        for (axis, label, scale, range) in
            [(&mut *x, &spec.x_label, spec.x_scale, &spec.x_range), (y, &spec.y_label, spec.y_scale, &spec.y_range)]
        {
            axis.label = label.clone().unwrap_or(std::mem::take(&mut axis.label));
            if !matches!(axis.scale, Scale::Names(_)) {
                axis.scale =
                    scale.map_or(
                        axis.scale.clone(),
                        |scale| if scale == AxisScale::Log { Scale::Log } else { Scale::Linear },
                    );
                axis.range = range.as_deref().and_then(|range| range.try_into().ok());
            }
        }
        if let Some([low, high]) = x.range {
            for Series { points, names, .. } in series {
                let mut places = points.iter().map(|point| point.0);
                names.retain(|_| places.next().is_some_and(|x| (low..=high).contains(&x)));
                points.retain(|point| (low..=high).contains(&point.0));
            }
        }
    }
    let is_empty = figure.panels.iter().flat_map(|panel| &panel.series).all(|series| series.points.is_empty());
    if is_empty && spec.x_range.is_some() {
        return Err("no point lies within its `x_range`, which is in the units of the axis".into());
    }
    Ok(figure)
}
