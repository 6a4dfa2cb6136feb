//! From a policy as chosen to one that is ready to run on a given network.

use std::sync::Arc;

use cacsim_core::admission::{ClassRules, Resizing, RouteTable, Rule, Setup};
use cacsim_core::network::{Carrier, Channel, OracleChoice, Over, Overlay, PathRule};
use cacsim_core::oracle::{Oracle, Oracles};
use cacsim_core::routing::{OptimalPolicies, Routing, RoutingKind};
use cacsim_core::sim::{Policy, Scenario};
use cacsim_core::units::Rate;

#[derive(Clone)]
pub struct PolicyChoice {
    pub name: String,
    pub oracle: Arc<dyn Oracle>,
    /// Its name and options, without its label.
    pub oracle_choice: OracleChoice,
    pub routing: Routing,
    pub paths: PathRule,
    pub recomputes_paths: bool,
    pub per_link: bool,
    pub link_target: Option<f64>,
    pub over: Over,
    pub reservation: u32,
    pub class_rules: ClassRules,
    pub preempts: bool,
    /// The step by which VPs grow and shrink.
    pub resize: Option<Rate>,
    pub calls: u64,
    /// For which an optimum is solved.
    pub most_states: usize,
}

/// Makes the policies of one scenario, which share their paths where they can.
pub struct PolicyMaker<'a> {
    scenario: &'a Scenario,
    /// The oracle of each link and VP that names its own.
    own_oracles: Vec<Option<Arc<dyn Oracle>>>,
    tables: Vec<((Over, PathRule, bool), Arc<RouteTable>)>,
}

impl<'a> PolicyMaker<'a> {
    pub fn new(scenario: &'a Scenario, oracles: &Oracles) -> Result<Self, String> {
        // Equal choices share one oracle, and so one cache.
        let mut built: Vec<(&OracleChoice, Arc<dyn Oracle>)> = Vec::new();
        let mut own_oracles = Vec::new();
        for hop in scenario.topology.hops() {
            if let Some(choice) = hop.oracle.as_ref().filter(|&choice| built.iter().all(|known| known.0 != choice)) {
                built.push((choice, oracles.build(choice)?.oracle));
            }
            own_oracles
                .push(built.iter().find(|known| Some(known.0) == hop.oracle.as_ref()).map(|known| known.1.clone()));
        }
        Ok(Self { scenario, own_oracles, tables: Vec::new() })
    }

    pub fn make(&mut self, choice: &PolicyChoice) -> Result<Arc<Policy>, String> {
        let Scenario { topology, classes, .. } = self.scenario;
        let table = self.table(choice)?;
        let tightest = classes.iter().map(|class| class.guarantee).fold(1.0, f64::min);
        let target = || choice.link_target.unwrap_or_else(|| tightest / table.most_hops() as f64);
        let rule = if choice.per_link { Rule::PerLink { target: target() } } else { Rule::EndToEnd };
        let outfit = |channel: &Channel| {
            let own = self.own_oracles[channel.carrier.position(topology)].as_ref();
            (own.unwrap_or(&choice.oracle).clone(), channel.carrier.hop(topology).servers)
        };
        let mut setup = Setup::new(table, classes, rule, outfit);
        (setup.recomputes_paths, setup.class_rules) = (choice.recomputes_paths, choice.class_rules.clone());
        if let Some(step) = choice.resize.map(|step| step.cells_per_second(self.scenario.cell)) {
            let channels = || setup.channels().zip(&setup.table.overlay.channels);
            let widest = topology
                .links
                .iter()
                .filter_map(|link| link.capacity)
                .map(|rate| rate.cells_per_second(self.scenario.cell))
                .fold(0.0, f64::max);
            if widest > cacsim_core::limits::RESIZE_STEPS * step {
                return Err(format!(
                    "`resize` is too fine: a link may hold at most {} steps",
                    cacsim_core::limits::RESIZE_STEPS
                ));
            }
            let links = channels().filter(|(_, channel)| matches!(channel.carrier, Carrier::Link(_)));
            setup.resizing = Some(Resizing {
                step,
                residuals: links.map(|(id, channel)| (channel.pools(topology)[0], id)).collect(),
            });
        }
        conflict(&setup, choice.preempts).map_or(Ok(()), Err)?;
        for (index, channel) in setup.channels().zip(&setup.table.overlay.channels) {
            let kind = setup.model(index);
            for (id, class) in
                setup.class_ids().zip(classes).filter(|(_, class)| topology.is_open(channel.carrier, &class.name))
            {
                let left =
                    Some(setup.buffer_left_to(index, id)).filter(|left| *left != kind.buffer && left.capacity > 0.0);
                let without_reserve = || {
                    Some(format!("without the reserved capacity, {}", kind.oracle.objection(&left?, &class.source)?))
                };
                if let Some(reason) = kind.oracle.objection(&kind.buffer, &class.source).or_else(without_reserve) {
                    return Err(format!(
                        "class `{}` on `{}`: {reason}",
                        class.name,
                        channel.carrier.hop(topology).name
                    ));
                }
            }
        }
        let setup = Arc::new(setup);
        Ok(Arc::new(Policy {
            name: choice.name.clone(),
            optimal: (choice.routing.kind == RoutingKind::Optimal).then(|| self.optimal(choice, &setup)).transpose()?,
            setup,
            routing: choice.routing.clone(),
            reservation: choice.reservation,
            preempts: choice.preempts,
            calls: choice.calls,
        }))
    }

    fn optimal(&self, choice: &PolicyChoice, setup: &Arc<Setup>) -> Result<Arc<OptimalPolicies>, String> {
        let objection = (self.scenario.objection_to_optimum(setup, choice.preempts))
            .or(setup.recomputes_paths.then_some("paths are found again"))
            .or((!self.scenario.has_exponential_holding()).then_some("a holding time is not exponential"));
        if let Some(why) = objection {
            return Err(format!("`routing: optimal` cannot be solved where {why}"));
        }
        let most = setup.affordable_states(choice.most_states);
        OptimalPolicies::new(setup, &self.scenario.demands, choice.reservation, most).map(Arc::new).map_err(|count| {
            format!(
                "`routing: optimal` is limited to {most} states here, and this network has {count}; take fewer paths, \
                 classes or calls on a link, or compare `routing: shadow-price` with `bound: true`"
            )
        })
    }

    fn table(&mut self, choice: &PolicyChoice) -> Result<Arc<RouteTable>, String> {
        let Scenario { topology, classes, demands, cell, .. } = self.scenario;
        let all_ways_back = choice.class_rules.equalised.iter().any(|&class| classes[class].bidirectional);
        let key = (choice.over, choice.paths, all_ways_back);
        if let Some((_, table)) = self.tables.iter().find(|known| known.0 == key) {
            return Ok(table.clone());
        }
        let overlay = Overlay::new(topology, choice.over, *cell).map_err(|(_, why)| why)?;
        let table = Arc::new(RouteTable::new(topology, overlay, classes, demands, choice.paths, all_ways_back)?);
        self.tables.push((key, table.clone()));
        Ok(table)
    }
}

/// Why two of a policy's keys cannot work together.
fn conflict(setup: &Setup, preempts: bool) -> Option<&'static str> {
    let (rules, channels) = (&setup.class_rules, &setup.table.overlay.channels);
    let resizes = setup.resizing.is_some() && channels.iter().any(|channel| !channel.beneath.is_empty());
    let slows_a_buffer = |resizing: &Resizing| {
        let mut lenders = channels.iter().flat_map(|vp| &vp.beneath).filter_map(|pool| resizing.residuals.get(pool));
        lenders.any(|&link| channels[link].buffer > 0.0)
    };
    let has_max_delay = setup.classes.iter().any(|class| class.max_delay.is_some());
    let conflicts = [
        (
            setup.is_measured() && setup.resizing.is_some(),
            "`resize` cannot go with MINOS or another oracle that measures, whose measurements hold for one capacity only",
        ),
        (
            setup.measures_loss() && rules.reserves.iter().any(Option::is_some),
            "a rate in `class_reservation` cannot go with MINOS, whose measurements do not tell the loss at a smaller \
             capacity; `class_limit` and `class_reservation: equalise` can",
        ),
        (
            resizes && rules.reserves_room(),
            "`class_reservation` cannot go with `resize`, since a virtual path gives back all the capacity that its calls \
             do not need, and so keeps none in reserve; `class_limit` can",
        ),
        (
            setup.is_measured() && preempts,
            "`preempt` cannot go with MINOS or another oracle that measures, whose measurements do not tell how a link would \
             fare without some of the calls in progress",
        ),
        (
            setup.resizing.is_some() && preempts,
            "`preempt` cannot go with `resize`, since the calls that keep a virtual path from growing need not be on it",
        ),
        (
            has_max_delay && setup.resizing.as_ref().is_some_and(slows_a_buffer),
            "`max_delay` cannot go with `resize` while calls use what the virtual paths leave of a link, since that \
             shrinks, and its buffer then takes longer to send; give `over: virtual-paths`",
        ),
    ];
    conflicts.into_iter().find(|conflict| conflict.0).map(|conflict| conflict.1)
}
