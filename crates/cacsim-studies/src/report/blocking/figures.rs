//! The plots of a study of blocking.

use cacsim_core::audit::{Judgement, Verdict};
use cacsim_core::ids::ChannelId;
use cacsim_core::stats::{Interval, Tally};
use cacsim_core::units::show::{brief, counted};
use indexmap::IndexSet;

use super::BlockingReport;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series, drawn};
use crate::study::blocking::{Lost, Moment, Point, TIMELINE_BINS};

const BARS: &str = "Whiskers are 95% intervals.";
const MOST_NAMES: usize = 16;
/// The blocking of a pair with fewer calls is mostly chance.
const FEWEST_CALLS: u64 = 20;

fn blocking_axis() -> Axis {
    Axis::new("Blocking probability", Scale::Log)
}

impl<'a> BlockingReport<'a> {
    pub(super) fn figures(self, loss_load: Option<Figure>) -> Vec<Figure> {
        let study = self.study;
        let figures = [
            Some(self.blocking_figure()),
            self.bound_figure().filter(|_| !self.has_one_worth()),
            self.refusals_figure(),
            study.audit.then(|| self.tradeoff_figure()),
            study.audit.then(|| self.audit_figure()),
            study.run.counts_loss.then(|| self.counted_figure()),
            loss_load,
            study.scenario.duration.map(|duration| self.timeline_figure(duration)),
            (self.all() > 1 && study.loads.len() > 1).then(|| self.classes_figure()),
            self.study.hides_losses().then(|| self.unserved_figure()),
            (study.policies.len() > 1).then(|| self.differences_figure()),
            Some(self.demands_figure()),
            Some(self.links_figure()),
        ];
        figures.into_iter().flatten().collect()
    }

    pub(super) fn load_axis(self) -> Axis {
        match self.study.loads[..] {
            [only] => Axis::new("Offered load (Erlang)", Scale::Names(vec![brief(only)])),
            _ => Axis::new("Offered load (Erlang)", Scale::Linear),
        }
    }

    /// A series for each policy.
    pub(super) fn each_policy(self, series: impl Fn(usize, &'a str) -> Series) -> impl Iterator<Item = Series> {
        self.study.policies.iter().enumerate().map(move |(index, policy)| series(index, &policy.name))
    }

    /// Where along the load axis each of a policy's points goes, and its place.
    pub(super) fn over_loads(self, policy: usize) -> impl Iterator<Item = (f64, usize)> {
        let loads = &self.study.loads;
        (0..loads.len())
            .map(move |load| (if loads.len() > 1 { loads[load] } else { 0.0 }, self.study.place(policy, load)))
    }

    /// Simulation and theory, through the (x, point's place, class) that `spots` gives for a policy.
    fn blocking_series(self, spots: impl Fn(usize) -> Vec<(f64, usize, usize)>) -> Vec<Series> {
        let simulated = |(x, place, class): (f64, usize, usize)| (x, self.found.points[place].blocking(class));
        let mut series: Vec<Series> = self
            .each_policy(|policy, name| {
                Series::new(name, policy, Look::Curve, spots(policy).into_iter().map(simulated)).sorted()
            })
            .collect();
        for (index, policy) in self.study.policies.iter().enumerate() {
            let solutions = |place: usize| self.found.theory[place].as_deref().unwrap_or(&[]);
            let all = || spots(index).into_iter().flat_map(|(_, place, _)| solutions(place));
            let name = format!(
                "{}: {}",
                policy.name,
                if all().all(|solution| solution.is_exact) { "theory" } else { "theory (approximate)" }
            );
            // Where the fixed point has two roots, each gets a line.
            let roots = spots(index).into_iter().map(|(_, place, _)| solutions(place).len()).max().unwrap_or(0);
            for root in 0..roots {
                let value = |(x, place, class): (f64, usize, usize)| {
                    Some((x, solutions(place).get(root).or(solutions(place).first())?.blocking[class]))
                };
                series.push(
                    Series::plain(&name, index, Look::Theory, spots(index).into_iter().filter_map(value)).sorted(),
                );
            }
        }
        let is_all =
            |&(_, _, class): &(f64, usize, usize)| self.has_one_worth() && (class == self.all() || self.all() == 1);
        series.extend(
            self.floors(|policy| spots(policy).into_iter().filter(is_all).map(|(x, place, _)| (x, place)).collect()),
        );
        series
    }

    fn blocking_panel(self, title: &str, class: usize) -> Panel {
        let series =
            self.blocking_series(|policy| self.over_loads(policy).map(|(x, place)| (x, place, class)).collect());
        Panel::new(title, self.load_axis(), blocking_axis(), series)
    }

    /// At a single load, the classes take the place of the loads.
    fn blocking_figure(self) -> Figure {
        let [load] = self.study.loads[..] else {
            return Figure::new(
                "blocking",
                "Blocking against offered load",
                BARS,
                [self.blocking_panel("", self.all())],
            );
        };
        let shown = if self.all() > 1 { self.all() + 1 } else { 1 };
        let x = Axis::new("Class", Scale::Names(self.study.class_names().take(shown).map(String::from).collect()));
        let series = self.blocking_series(|policy| (0..shown).map(|class| (class as f64, policy, class)).collect());
        Figure::new(
            "blocking",
            format!("Blocking at {} Erlang", brief(load)),
            BARS,
            [Panel::new("", x, blocking_axis(), series)],
        )
    }

    fn classes_figure(self) -> Figure {
        let panels =
            self.study.class_names().take(self.all()).enumerate().map(|(class, name)| self.blocking_panel(name, class));
        Figure::new("classes", "Blocking of each class", BARS, panels).with_shared_axes()
    }

    fn unserved_figure(self) -> Figure {
        let panel = |(class, name): (usize, &str)| {
            let share = |(x, place): (f64, usize)| (x, self.found.points[place].share(Lost::Unserved, class));
            let series = self.each_policy(|policy, name| {
                Series::new(name, policy, Look::Curve, self.over_loads(policy).map(share)).sorted()
            });
            Panel::new(name, self.load_axis(), Axis::new("Share of callers not served", Scale::Log), series)
        };
        let note = &format!("They gave up, or their call was dropped. {BARS}");
        let panels = self.study.class_names().take(self.all()).enumerate().map(panel);
        Figure::new("unserved", "Callers who were not served", note, panels).with_shared_axes()
    }

    fn differences_figure(self) -> Figure {
        let (points, loads) = (&self.found.points, self.study.loads.len());
        let difference = |(x, place): (f64, usize)| (x, points[place].difference(&points[place % loads], self.all()));
        let series = self.each_policy(|policy, name| {
            Series::new(name, policy, Look::Curve, self.over_loads(policy).map(difference)).sorted()
        });
        let panel = Panel::new(
            "",
            self.load_axis(),
            Axis::new(format!("Blocking minus that of {}", self.name(0)), Scale::Linear).with_guide(0.0, ""),
            series.skip(1),
        );
        let met = if self.study.scenario.has_callers() { "callers" } else { "calls" };
        let note = &format!("The policies met the same {met}, and the 95% intervals are paired. Below zero is better.");
        Figure::new("differences", format!("Blocking minus that of {}", self.study.policies[0].name), note, [panel])
    }

    fn audit_figure(self) -> Figure {
        let panel = |(index, class): (usize, &cacsim_core::traffic::Class)| {
            let series = |suffix: &'static str, look, of: fn(&Judgement) -> f64| {
                self.each_policy(move |policy, name| {
                    let points =
                        self.over_loads(policy).map(|(x, place)| (x, of(&self.found.audits[place][index].own)));
                    Series::plain(format!("{name}, {suffix}"), policy, look, points).sorted()
                })
            };
            let both = series("worst", Look::Curve, |finding| finding.worst_loss).chain(series(
                "mean",
                Look::Companion,
                |finding| finding.mean_loss,
            ));
            Panel::new(
                &class.name,
                self.load_axis(),
                Axis::new("A call's own cell loss ratio", Scale::Log).with_guide(class.guarantee, "guarantee"),
                both,
            )
        };
        let note = "End to end: the worst that any sampled call met, and the mean over call-time.";
        Figure::new(
            "audit",
            "True loss against offered load",
            note,
            self.study.scenario.classes.iter().enumerate().map(panel),
        )
    }

    fn tradeoff_figure(self) -> Figure {
        let spot = |(_, place): (f64, usize)| {
            let seen = self.found.audits[place]
                .iter()
                .zip(&self.study.scenario.classes)
                .filter(|(finding, _)| finding.own.verdict != Verdict::Unseen);
            // Where one class's worst loss is unknown, so is the worst of all.
            let excesses = seen.map(|(finding, class)| finding.own.worst_loss / class.guarantee);
            (
                excesses.reduce(|a, b| if a > b || a.is_nan() { a } else { b }).unwrap_or(f64::NAN),
                self.found.points[place].overall(),
            )
        };
        let series = self.each_policy(|policy, name| {
            let mut loads: Vec<_> = self.over_loads(policy).collect();
            loads.sort_by(|a, b| a.0.total_cmp(&b.0));
            Series::new(name, policy, Look::Curve, loads.into_iter().map(spot))
        });
        let x = Axis::new("Worst own loss of a call, as a multiple of its guarantee", Scale::Log)
            .with_guide(1.0, "guarantee");
        let note = "A point for each load. Lower is better, and right of the line a guarantee is broken.";
        Figure::new(
            "tradeoff",
            "Blocking against the worst loss of any call",
            note,
            [Panel::new("", x, blocking_axis(), series)],
        )
    }

    fn timeline_figure(self, duration: f64) -> Figure {
        let (at, load) = self.featured();
        let (unit, seconds) =
            [("h", 3600.0), ("min", 60.0)].into_iter().find(|unit| duration >= 5.0 * unit.1).unwrap_or(("s", 1.0));
        let panel = |label: &str, of: &dyn Fn(&Moment, &Point) -> Interval| {
            let series = self.each_policy(|policy, name| {
                let point = self.point(policy, at);
                let time = |bin: usize| duration * (bin as f64 + 0.5) / TIMELINE_BINS as f64 / seconds;
                Series::new(
                    name,
                    policy,
                    Look::Curve,
                    point.timeline.iter().enumerate().map(|(bin, moment)| (time(bin), of(moment, point))),
                )
            });
            Panel::new(
                "",
                Axis::new(format!("Time ({unit})"), Scale::FromZero),
                Axis::new(label, Scale::FromZero),
                series,
            )
        };
        let mean = |sum: f64, point: &Point| Interval::around(sum / point.replications() as f64, 0.0);
        let panels = [
            panel("Blocking probability", &|moment, point| moment.blocked.interval(point.confidence(self.all()))),
            panel("Calls in progress", &|moment, point| mean(moment.calls, point)),
            panel("Calls dropped in each interval", &|moment, point| mean(moment.dropped as f64, point)),
        ];
        let shown = if self.study.scenario.failures.is_empty() && !self.study.preempts() { 2 } else { 3 };
        let note = "Means over the replications, in a hundred equal intervals. Whiskers are 95% intervals.";
        Figure::new(
            "timeline",
            format!("The course of the run at {} Erlang", brief(load)),
            note,
            panels.into_iter().take(shown),
        )
    }

    /// For each policy, some named values at the featured load: by name if they are few, and else from the highest down.
    fn ranking(
        self,
        what: &str,
        y: Axis,
        values: impl Fn(usize, &Point) -> Vec<(usize, f64)>,
        name: impl Fn(usize, usize) -> String,
    ) -> Panel {
        let all: Vec<Vec<(usize, f64)>> = (0..self.study.policies.len())
            .map(|policy| {
                let mut values = values(policy, self.point(policy, self.featured().0));
                values.retain(|value| !value.1.is_nan());
                values.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
                values
            })
            .collect();
        let named = all
            .iter()
            .enumerate()
            .flat_map(|(policy, values)| values.iter().take(MOST_NAMES + 1).map(move |value| (policy, value.0)));
        let names: IndexSet<String> = named.map(|(policy, item)| name(policy, item)).collect();
        let is_named = names.len() <= MOST_NAMES;
        let series = self.each_policy(|policy, label| {
            let place =
                |rank, item| if is_named { names.get_index_of(&name(policy, item)).unwrap_or(0) } else { rank + 1 };
            let point = |rank: usize| (place(rank, all[policy][rank].0) as f64, all[policy][rank].1);
            let names = drawn(all[policy].len()).filter(|_| !is_named).map(|rank| name(policy, all[policy][rank].0));
            Series {
                names: names.collect(),
                ..Series::plain(label, policy, Look::Curve, drawn(all[policy].len()).map(point))
            }
        });
        let x = if is_named {
            Axis::new("", Scale::Names(names.iter().cloned().collect()))
        } else {
            Axis::new(format!("{what}, highest first"), Scale::Linear)
        };
        Panel::new("", x, y, series)
    }

    fn demands_figure(self) -> Figure {
        let scenario = &self.study.scenario;
        let has_many = scenario.demands.pairs.len() > MOST_NAMES && scenario.listed.is_none();
        let is_telling = |calls: &Tally| !has_many || calls.offered >= FEWEST_CALLS;
        let ratios = |_, point: &Point| {
            self.by_pair(point)
                .iter()
                .map(|calls| if is_telling(calls) { calls.ratio() } else { f64::NAN })
                .enumerate()
                .collect()
        };
        let left_out = self.by_pair(self.point(0, self.featured().0)).iter().filter(|calls| !is_telling(calls)).count();
        let note = (left_out > 0)
            .then(|| format!(" Left out: {} with fewer than {FEWEST_CALLS} calls.", counted(left_out, "pair")));
        let name = |_, pair: usize| {
            <[u32; 2]>::from(scenario.demands.pairs[pair])
                .map(|node| scenario.topology.nodes[node as usize].name.as_str())
                .join(" → ")
        };
        let title = format!("Blocking of each pair at {} Erlang", brief(self.featured().1));
        Figure::new(
            "demands",
            title,
            &format!("The more even, the fairer.{}", note.unwrap_or_default()),
            [self.ranking("Pairs", blocking_axis(), ratios, name)],
        )
    }

    fn links_figure(self) -> Figure {
        let panel = |label: &str, of: fn(&Point, ChannelId) -> f64| {
            let values = |policy: usize, point: &Point| {
                self.study.policies[policy].setup.channels().map(|channel| of(point, channel)).enumerate().collect()
            };
            let name = |policy, channel| self.channel_name(policy, ChannelId::new(channel));
            self.ranking("Directions of links and VPs", Axis::new(label, Scale::FromZero), values, name)
        };
        let panels = [
            panel("Share of tries turned away", |point, channel| point.tries[channel].ratio()),
            panel("Utilisation", |point, channel| point.link(channel).utilisation),
        ];
        let title = format!("Refusals and utilisation of each link at {} Erlang", brief(self.featured().1));
        Figure::new("links", title, "Utilisation is the mean rate carried, as a share of the capacity.", panels)
    }
}
