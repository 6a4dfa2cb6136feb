//! Blocking against load: rough at once, and then from ever longer runs.

use std::time::Duration;

use cacsim_core::audit::Truth;
use cacsim_core::error::{Result, ensure};
use cacsim_core::theory::Theory;
use cacsim_core::units::show::rounded;
use cacsim_studies::report::{Look, Series};
use cacsim_studies::study::blocking::{PointSetting, RunPlan, measure};
use cacsim_studies::study::{Progress, Runner, Share};
use serde::Deserialize;
use serde_json::json;

use super::curve_table::{self, Spot, has_one_worth};
use super::loader::Lab;
use super::plot::PlotChoices;
use super::reply::Reply;
use super::selection::{PageState, Selection};

const MOST_LOADS: usize = 11;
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
    #[serde(flatten)]
    choices: PlotChoices,
    /// The names of the links that are cut.
    #[serde(default)]
    down: Vec<String>,
    /// Which of how many shares of the loads to simulate, from 0. The first has the slider's load. A share is not drawn.
    part: Option<[usize; 2]>,
}

struct LiveCurves<'a> {
    request: &'a CurveQuery,
    selection: &'a Selection<'a>,
    down: Vec<usize>,
    loads: Vec<f64>,
    spots: Vec<Spot>,
}

pub fn sharpen(lab: &Lab, request: &CurveQuery, reply: &Reply) -> Result<()> {
    let loaded = lab.load(&request.scene.yaml)?;
    let selection = Selection::new(&loaded, &request.scene)?;
    ensure(
        !selection.loads.is_empty(),
        "these calls are listed one by one, so there is no load to vary; step through them",
    )?;
    let mut curves = LiveCurves::new(request, &selection)?;
    curves.run(reply);
    if curves.spots.iter().all(|spot| spot.point.is_none()) {
        reply.check("use `cacsim run`")?;
    }
    curves.tell(reply, true)
}

impl<'a> LiveCurves<'a> {
    /// The slider's load comes first, and policies that measure come last.
    fn new(request: &'a CurveQuery, selection: &'a Selection) -> Result<Self> {
        let (study, mut spots, [part, parts]) = (selection.study, Vec::new(), request.part.unwrap_or([0, 1]));
        let mut others: Vec<f64> = match study.loads[..] {
            [only] => (2..=6).map(|quarters| rounded(only * f64::from(quarters) / 4.0, 9)).collect(),
            _ => study.loads.iter().copied().step_by(study.loads.len().div_ceil(MOST_LOADS)).collect(),
        };
        let most = study.scenario.most_load().map_or(f64::INFINITY, |(most, _)| most.max(study.highest_load()));
        others.retain(|&load| load != selection.load && load <= most);
        let loads = Vec::from_iter([selection.load].into_iter().chain(others).skip(part).step_by(parts.max(1)));
        for (index, policy) in study.policies.iter().enumerate() {
            for &load in &loads {
                selection.replication(policy, load)?;
                spots.push(Spot { policy: index, load, ..Spot::default() });
            }
        }
        spots.sort_by_key(|spot| (study.policies[spot.policy].setup.is_measured(), spot.load != selection.load));
        let links = &study.scenario.topology.links;
        let down = (0..links.len()).filter(|&link| request.down.contains(&links[link].name)).collect();
        Ok(Self { request, selection, down, loads, spots })
    }

    fn run(&mut self, reply: &Reply) -> Option<()> {
        let now = || reply.connection.elapsed();
        let (study, runner, mut told) = (self.selection.study, Runner::new(reply, None, Share::All), now());
        // Theory, the bound and the audit are of the whole network.
        let (truth, is_whole) = (Truth::new(&study.scenario.classes), self.down.is_empty());
        for (round, calls) in ROUNDS.into_iter().enumerate() {
            // A run of a set duration cannot be made longer, only repeated more.
            let replications = if study.scenario.duration.is_some() { 3 << round } else { REPLICATIONS };
            let plan = RunPlan {
                replications,
                max_replications: replications,
                precision: None,
                counts_loss: false,
                ..study.run
            };
            for index in 0..self.spots.len() {
                let (Spot { policy, load, cost, .. }, start) = (&self.spots[index], now());
                let (policy, load) = (&study.policies[*policy], *load);
                let is_audited = study.audit && is_whole && load == self.selection.load;
                if *cost > LONG && !(is_audited && self.spots[index].audit.is_empty()) {
                    continue;
                } else if now() - told > PAUSE || round == 0 && policy.setup.is_measured() {
                    self.tell(reply, false).ok()?;
                    told = now();
                }
                let setting = PointSetting {
                    calls,
                    down: self.down.clone(),
                    ..PointSetting::new(String::new(), &study.scenario, policy, load)
                };
                let truth = Some(&truth).filter(|_| is_audited && (round > 0 || policy.setup.is_measured()));
                let point = measure(&runner, &[setting], &plan, truth).ok()?.pop()?;
                let spot = &mut self.spots[index];
                spot.audit = truth.map_or(Vec::new(), |truth| point.audit(truth, &policy.setup));
                (spot.point, spot.cost) = (Some(point), now() - start);
            }
            self.tell(reply, false).ok()?;
            match round {
                2 if is_whole => self.solve(reply),
                3 if is_whole && study.bound => self.find_bounds(&runner)?,
                _ => told = now(),
            }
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

    fn find_bounds(&mut self, runner: &Runner) -> Option<()> {
        let bounds = self.selection.study.bounds(&self.loads, runner).ok()?;
        for spot in &mut self.spots {
            let place = spot.policy * self.loads.len() + self.loads.iter().position(|&load| load == spot.load)?;
            spot.bound = Some(bounds[place].map(|least| least.share));
        }
        Some(())
    }

    /// Each policy's curve comes first. The bound is drawn for the chosen policy, and only if it is one of blocking.
    fn series(&self) -> Vec<Series> {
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
        let chosen = self.selection.policy_index;
        let bounds = of(chosen)
            .filter_map(|spot| Some((spot.load, spot.bound?.ok().filter(|_| has_one_worth(self.selection))?)));
        let floor = Series::plain(format!("bound for {}", policies[chosen].name), chosen, Look::Floor, bounds).sorted();
        (0..policies.len()).map(curve).chain((0..policies.len()).map(theory)).chain([floor]).collect()
    }

    fn tell(&self, reply: &Reply, is_final: bool) -> Result<()> {
        let (series, points) = (self.series(), self.spots.iter().filter_map(|spot| spot.point.as_ref()));
        let calls = points.map(|point| point.total(point.all()).offered).min();
        if calls.is_none() && !is_final {
            return Ok(());
        }
        let mut present = Vec::from_iter(self.spots.iter().filter(|spot| spot.load == self.selection.load));
        present.sort_by_key(|spot| spot.policy);
        let plot =
            self.request.part.is_none().then(|| self.request.choices.svg(&series, self.selection.load)).transpose()?;
        reply.send(&json!({
            "plot": plot,
            "curve": series[self.selection.policy_index],
            "series": series,
            "table": curve_table::table(self.selection, &present),
            "findings": (!present.is_empty()).then(|| curve_table::findings(self.selection, &present)).flatten(),
            "calls": calls,
            "isFinal": is_final,
        }));
        Ok(())
    }
}
