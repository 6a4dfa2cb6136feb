//! Blocking against load: rough at once, and then from ever longer runs.

use std::time::Duration;

use cacsim_core::audit::{ClassAudit, Truth};
use cacsim_core::error::{Result, ensure};
use cacsim_core::theory::{Solution, Theory};
use cacsim_core::units::show::{brief, exact, percent, rounded};
use cacsim_studies::report::{Axis, Figure, Look, Panel, Scale, Series, Standings, Style, probability};
use cacsim_studies::study::blocking::{Point, PointSetting, RunPlan, measure};
use cacsim_studies::study::{Progress, Runner, Share};
use serde::Deserialize;
use serde_json::json;

use super::loader::Lab;
use super::reply::Reply;
use super::selection::{PageState, Selection};

const MOST_LOADS: usize = 11;
const MOST_PINS: usize = 6;
const REPLICATIONS: u32 = 6;
/// The calls of a replication in each round.
const ROUNDS: [u64; 6] = [400, 2_000, 10_000, 50_000, 200_000, 1_000_000];
/// A point that took longer than this is not run again.
const LONG: Duration = Duration::from_millis(1500);
const PAUSE: Duration = Duration::from_millis(120);

#[derive(Deserialize)]
pub struct CurveQuery {
    #[serde(flatten)]
    scene: PageState,
    /// Curves of earlier answers.
    #[serde(default)]
    pins: Vec<Series>,
    #[serde(default)]
    is_log: bool,
}

/// One policy at one load.
struct Spot {
    policy: usize,
    load: f64,
    point: Option<Point>,
    audit: Vec<ClassAudit>,
    theory: Vec<Solution>,
    cost: Duration,
}

struct LiveCurves<'a> {
    request: &'a CurveQuery,
    selection: &'a Selection<'a>,
    spots: Vec<Spot>,
}

pub fn sharpen(lab: &Lab, request: &CurveQuery, reply: &Reply) -> Result<()> {
    let loaded = lab.load(&request.scene.yaml)?;
    let selection = Selection::new(&loaded, &request.scene)?;
    ensure(
        !selection.loads.is_empty(),
        "these calls are listed one by one, so there is no load to vary; step through them",
    )?;
    ensure(request.pins.len() <= MOST_PINS, format_args!("at most {MOST_PINS} curves can be pinned"))?;
    let mut curves = LiveCurves::new(request, &selection)?;
    curves.run(reply);
    if curves.spots.iter().all(|spot| spot.point.is_none()) {
        return reply.check("use `cacsim run`");
    }
    curves.tell(reply, true);
    Ok(())
}

impl<'a> LiveCurves<'a> {
    /// The slider's load comes first, and policies that measure come last.
    fn new(request: &'a CurveQuery, selection: &'a Selection) -> Result<Self> {
        let (study, mut spots) = (selection.study, Vec::new());
        let mut loads: Vec<f64> = match study.loads[..] {
            [only] => (2..=6).map(|quarters| rounded(only * f64::from(quarters) / 4.0, 9)).collect(),
            _ => study.loads.iter().copied().step_by(study.loads.len().div_ceil(MOST_LOADS)).collect(),
        };
        let most = study.scenario.most_load().map_or(f64::INFINITY, |(most, _)| most.max(study.highest_load()));
        loads.retain(|&load| load != selection.load && load <= most);
        for (index, policy) in study.policies.iter().enumerate() {
            for &load in [selection.load].iter().chain(&loads) {
                selection.replication(policy, load)?;
                spots.push(Spot {
                    policy: index,
                    load,
                    point: None,
                    audit: Vec::new(),
                    theory: Vec::new(),
                    cost: Duration::ZERO,
                });
            }
        }
        spots.sort_by_key(|spot| (study.policies[spot.policy].setup.is_measured(), spot.load != selection.load));
        Ok(Self { request, selection, spots })
    }

    fn run(&mut self, reply: &Reply) -> Option<()> {
        let now = || reply.connection.elapsed();
        let (study, runner, mut told) = (self.selection.study, Runner::new(reply, None, Share::All), now());
        let truth = Truth::new(&study.scenario.classes);
        for (round, calls) in ROUNDS.into_iter().enumerate() {
            // A run of a set duration cannot be made longer, only repeated more.
            let replications = if study.scenario.duration.is_some() { 3 << round } else { REPLICATIONS };
            let plan = RunPlan { replications, max_replications: replications, precision: None, ..study.run };
            for index in 0..self.spots.len() {
                let (Spot { policy, load, cost, .. }, start) = (&self.spots[index], now());
                let (policy, load) = (&study.policies[*policy], *load);
                if *cost > LONG {
                    continue;
                } else if now() - told > PAUSE || round == 0 && policy.setup.is_measured() {
                    self.tell(reply, false);
                    told = now();
                }
                let setting = PointSetting { calls, ..PointSetting::new(String::new(), &study.scenario, policy, load) };
                let truth = Some(&truth).filter(|_| study.audit && round > 0 && load == self.selection.load);
                let point = measure(&runner, &[setting], &plan, truth).ok()?.pop()?;
                let spot = &mut self.spots[index];
                spot.audit = truth.map_or(Vec::new(), |truth| point.audit(truth, &policy.setup));
                (spot.point, spot.cost) = (Some(point), now() - start);
            }
            if round == 0 {
                self.tell(reply, false);
                self.solve(reply);
            }
            self.tell(reply, false);
            told = now();
        }
        Some(())
    }

    fn solve(&mut self, reply: &Reply) {
        for (index, policy) in self.selection.study.policies.iter().enumerate().take_while(|_| !reply.is_cancelled()) {
            let Ok(theory) = Theory::of(self.selection.scenario, policy) else { continue };
            for spot in self.spots.iter_mut().filter(|spot| spot.policy == index && !reply.is_cancelled()) {
                spot.theory = theory.solve(spot.load).unwrap_or_default();
            }
        }
    }

    fn tell(&self, reply: &Reply, is_final: bool) {
        let (policies, of) =
            (&self.selection.study.policies, |policy| self.spots.iter().filter(move |spot| spot.policy == policy));
        let curve = |policy: usize| {
            let points = of(policy).filter_map(|spot| Some((spot.load, spot.point.as_ref()?.overall())));
            Series::new(&policies[policy].name, policy, Look::Curve, points).sorted()
        };
        let theory = |policy: usize| {
            let points = of(policy).filter_map(|spot| Some((spot.load, *spot.theory.first()?.blocking.last()?)));
            Series::plain("theory", policy, Look::Theory, points).sorted()
        };
        let pins = (policies.len()..).zip(&self.request.pins).map(|(style, pin)| Series {
            style,
            look: Look::Companion,
            ..pin.clone()
        });
        let series: Vec<Series> =
            (0..policies.len()).map(curve).chain(pins).chain((0..policies.len()).map(theory)).collect();
        let Some(calls) = self
            .spots
            .iter()
            .filter_map(|spot| spot.point.as_ref())
            .map(|point| point.total(point.all()).offered)
            .min()
        else {
            return;
        };
        let x = Axis::new("Offered load (Erlang)", Scale::Linear).with_guide(self.selection.load, "");
        let y = Axis::new("Blocking probability", if self.request.is_log { Scale::Log } else { Scale::FromZero });
        let figure = Figure::new("blocking", "Blocking against load", "", [Panel::new("", x, y, series)]);
        let mut present: Vec<&Spot> = self.spots.iter().filter(|spot| spot.load == self.selection.load).collect();
        present.sort_by_key(|spot| spot.policy);
        reply.send(&json!({
            "plot": figure.svg(Style::strip()),
            "curve": curve(self.selection.policy_index),
            "table": self.table(&present),
            "findings": self.findings(&present),
            "calls": calls,
            "isFinal": is_final,
        }));
    }

    /// How the policies compare at the slider's load, once each has been run there, and audited if that is asked for.
    fn findings(&self, spots: &[&Spot]) -> Option<Vec<[String; 2]>> {
        let study = self.selection.study;
        let points = spots
            .iter()
            .map(|spot| spot.point.as_ref().filter(|_| !study.audit || !spot.audit.is_empty()))
            .collect::<Option<_>>()?;
        let audits = spots.iter().map(|spot| &*spot.audit).filter(|_| study.audit).collect();
        let findings = Standings { study, loads: &[self.selection.load], featured: 0, points, audits }.findings();
        Some(findings.iter().map(|finding| [finding.status().name().into(), finding.sentence()]).collect())
    }

    /// The figures at the slider's load, without the columns that say nothing.
    fn table(&self, spots: &[&Spot]) -> Vec<Vec<String>> {
        let headings = [
            &format!("At {} Erlang", exact(self.selection.load)),
            "Blocking",
            "Theory",
            "Hops",
            "Resizings a call",
            "True loss ÷ guarantee",
        ];
        let rows: Vec<[String; 6]> = spots.iter().map(|spot| self.row(spot)).collect();
        let tells = |column: &usize| *column < 2 || rows.iter().any(|row| !["", "1"].contains(&&*row[*column]));
        let columns: Vec<usize> = (0..headings.len()).filter(tells).collect();
        let all = [headings.map(String::from)].into_iter().chain(rows.iter().cloned());
        all.map(|row| columns.iter().map(|&column| row[column].clone()).collect()).collect()
    }

    fn row(&self, spot: &Spot) -> [String; 6] {
        let (policy, classes) = (&self.selection.study.policies[spot.policy], &self.selection.scenario.classes);
        let of_point = |cell: &dyn Fn(&Point) -> String| spot.point.as_ref().map(cell).unwrap_or_default();
        let blocking = |point: &Point| probability(point.overall());
        let solution = |solution: &Solution| {
            format!("{}{}", if solution.is_exact { "" } else { "≈ " }, percent(solution.blocking[classes.len()]))
        };
        let audits = spot
            .audit
            .iter()
            .zip(classes)
            .map(|(audit, class)| (audit.own.verdict, audit.own.worst_loss / class.guarantee));
        let worst = audits.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        [
            policy.name.clone(),
            spot.point.as_ref().map_or("not yet known".into(), blocking),
            spot.theory.iter().map(solution).collect::<Vec<_>>().join(" or "),
            of_point(&|point| {
                Some(point.mean_hops(point.all())).filter(|hops| !hops.is_nan()).map(brief).unwrap_or_default()
            }),
            of_point(&|point| {
                policy.setup.resizing.as_ref().map(|_| brief(point.resizes_per_call(point.all()))).unwrap_or_default()
            }),
            worst.map_or(String::new(), |(verdict, times)| match times.is_nan() {
                true => verdict.name().into(),
                false => format!("{}: {}", brief(rounded(times, 2)), verdict.name()),
            }),
        ]
    }
}
