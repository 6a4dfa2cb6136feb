//! The policies beside the best that is possible.

use cacsim_core::ids::ClassId;
use cacsim_core::routing::{LinkState, Optimum};
use cacsim_core::stats::Interval;
use cacsim_core::units::show::brief;

use super::BlockingReport;
use crate::report::Finding;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::study::blocking::Lost;

/// Along each axis of the picture of refusals, so many states are drawn.
const MOST_STEPS: u32 = 100;

/// A bound under this share of the least loss seen is not drawn, since it would squeeze the curves into a corner.
const FAR_BELOW: f64 = 1e-3;

impl BlockingReport<'_> {
    fn worths(self) -> Vec<f64> {
        self.study.scenario.classes.iter().map(|class| class.worth).collect()
    }

    fn worth_lost(self, place: usize) -> Interval {
        self.found.points[place].weighted(Lost::Blocked, &self.worths())
    }

    /// The same by theory, where that is exact.
    fn exact_worth_lost(self, place: usize) -> Option<f64> {
        let (scenario, solution) =
            (&self.study.scenario, self.found.theory[place].as_ref().ok()?.first().filter(|one| one.is_exact)?);
        let (mut lost, mut offered) = (0.0, 0.0);
        for demand in &scenario.demands.list {
            let class = &scenario.classes[demand.class];
            let worth = demand.share * class.worth / class.holding.mean();
            (lost, offered) = (lost + worth * solution.blocking[demand.class], offered + worth);
        }
        Some(lost / offered)
    }

    pub(super) fn bound_findings(self) -> Vec<Finding> {
        let (at, load) = self.featured();
        let of_policy = |policy: usize| {
            let place = self.study.place(policy, at);
            let lost =
                self.exact_worth_lost(place).map_or_else(|| self.worth_lost(place), |lost| Interval::around(lost, 0.0));
            Some((self.name(policy), lost, *self.found.bounds.get(place)?))
        };
        Finding::bounds(load, (0..self.study.policies.len()).filter_map(of_policy))
    }

    /// Whether the share of worth lost is the blocking, so that the plot of blocking can show the bound.
    pub(super) fn has_one_worth(self) -> bool {
        self.worths().windows(2).all(|pair| pair[0] == pair[1])
    }

    /// Through the (x, point's place) that `spots` gives for a policy. A bound that all share is drawn once.
    pub(super) fn floors(self, spots: impl Fn(usize) -> Vec<(f64, usize)>) -> Vec<Series> {
        let (policies, loads) = (self.study.policies.len(), self.study.loads.len());
        let bounds = |policy: usize| self.found.bounds.chunks(loads).nth(policy);
        let is_shared = (1..policies).all(|policy| bounds(policy) == bounds(0));
        let seen = (0..self.found.bounds.len()).map(|place| self.worth_lost(place).value);
        let lowest = FAR_BELOW * seen.filter(|&lost| lost > 0.0).fold(1.0, f64::min);
        let floor = |policy: usize| {
            let name = if is_shared { "no policy does better".into() } else { format!("{}: bound", self.name(policy)) };
            let point = |(x, place): (f64, usize)| {
                let share = self.found.bounds.get(place)?.ok()?.share;
                (share > lowest).then_some((x, share))
            };
            Series::plain(
                name,
                if is_shared { policies } else { policy },
                Look::Floor,
                spots(policy).into_iter().filter_map(point),
            )
            .sorted()
        };
        (0..if is_shared { 1 } else { policies }).map(floor).collect()
    }

    pub(super) fn bound_figure(self) -> Option<Figure> {
        self.found.bounds.iter().any(Result::is_ok).then_some(())?;
        let curves = self.each_policy(|policy, name| {
            Series::new(
                name,
                policy,
                Look::Curve,
                self.over_loads(policy).map(|(x, place)| (x, self.worth_lost(place))),
            )
            .sorted()
        });
        let exact = self.each_policy(|policy, name| {
            let points = self.over_loads(policy).filter_map(|(x, place)| Some((x, self.exact_worth_lost(place)?)));
            Series::plain(format!("{name}: theory"), policy, Look::Theory, points).sorted()
        });
        let series = curves.chain(exact).chain(self.floors(|policy| self.over_loads(policy).collect()));
        let panel = Panel::new("", self.load_axis(), Axis::new("Share of worth lost", Scale::Log), series);
        let note =
            "Under the same admission check, no routing or refusal gets below the bound. Whiskers are 95% intervals.";
        Some(Figure::new("bound", "The worth lost, and the least that is possible", note, [panel]))
    }

    /// For optimal policies on one link with several classes.
    pub(super) fn refusals_figure(self) -> Option<Figure> {
        let load = self.featured().1;
        let of_policy = |policy: usize| {
            self.refusal_panels(self.name(policy), &self.study.policies[policy].optimal.as_ref()?.at(load))
        };
        let panels = Vec::from_iter((0..self.study.policies.len()).filter_map(of_policy).flatten());
        let note = "Each cell is a state: so many calls in progress. Together they are the admission region. Any further classes \
                    are held at their likeliest numbers.";
        (!panels.is_empty()).then(|| {
            Figure::new("refusals", format!("Where the optimum refuses a call at {} Erlang", brief(load)), note, panels)
        })
    }

    /// One for each class, in the plane of the first class and itself, or the second.
    fn refusal_panels(self, policy: &str, optimum: &Optimum) -> Option<Vec<Panel>> {
        let (classes, (states, likeliest)) = (&self.study.scenario.classes, optimum.link_states()?);
        let states: Vec<LinkState> = states.collect();
        let present = Vec::from_iter(
            ClassId::all(classes.len()).filter(|&class| states.iter().any(|state| state.calls[class] > 0)),
        );
        let panel = |(place, &class): (usize, &ClassId)| {
            let plane = [present[0], present[place.max(1)]];
            let is_held = |state: &&LinkState| {
                present
                    .iter()
                    .all(|other| plane.contains(other) || state.calls[*other] == states[likeliest].calls[*other])
            };
            let slice =
                Vec::from_iter(states.iter().filter(is_held).map(|state| (plane.map(|axis| state.calls[axis]), state)));
            let steps = [0, 1]
                .map(|axis| slice.iter().map(|(calls, _)| calls[axis] + 1).max().unwrap_or(1).div_ceil(MOST_STEPS));
            let series = |name: &str, style: usize, answer: Option<bool>| {
                let drawn = slice.iter().filter(|&&(calls, state)| {
                    calls[0] % steps[0] == 0 && calls[1] % steps[1] == 0 && state.admits[class] == answer
                });
                Series::plain(
                    name,
                    style,
                    Look::Cells(steps),
                    drawn.map(|(calls, _)| (calls[0].into(), calls[1].into())),
                )
            };
            let series = [
                series("admitted", 0, Some(true)),
                series("refused, though it fits", 1, Some(false)),
                series("does not fit", 3, None),
            ];
            let [x, y] = plane.map(|axis| Axis::new(format!("Calls of {}", classes[axis].name), Scale::Linear));
            let of_policy = if self.study.policies.iter().filter(|policy| policy.optimal.is_some()).count() > 1 {
                format!(" under {policy}")
            } else {
                String::new()
            };
            Panel::new(format!("A new call of {}{of_policy}", classes[class].name), x, y, series)
        };
        (present.len() > 1).then(|| present.iter().enumerate().map(panel).collect())
    }
}
