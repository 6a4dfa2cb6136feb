//! From a policy as chosen to one that is ready to run on a given network.

use std::sync::Arc;

use cacsim_core::admission::{Resizing, RouteTable, Rule, Setup};
use cacsim_core::network::{Carrier, Channel, OracleChoice, Over, Overlay, PathRule};
use cacsim_core::oracle::{Oracle, Oracles};
use cacsim_core::routing::Routing;
use cacsim_core::sim::{Policy, Scenario};
use cacsim_core::units::Rate;

#[derive(Clone)]
pub struct PolicyChoice {
    pub name: String,
    pub oracle: Arc<dyn Oracle>,
    pub routing: Routing,
    pub paths: PathRule,
    pub recomputes_paths: bool,
    pub per_link: bool,
    pub link_target: Option<f64>,
    pub over: Over,
    pub reservation: u32,
    /// The step by which VPs grow and shrink.
    pub resize: Option<Rate>,
    pub calls: u64,
}

/// Makes the policies of one scenario, which share their paths where they can.
pub struct PolicyMaker<'a> {
    scenario: &'a Scenario,
    /// The oracle of each link and VP that names its own.
    own_oracles: Vec<Option<Arc<dyn Oracle>>>,
    tables: Vec<((Over, PathRule), Arc<RouteTable>)>,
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
        setup.recomputes_paths = choice.recomputes_paths;
        if let Some(step) = choice.resize.map(|step| step.cells_per_second(self.scenario.cell)) {
            let channels = || setup.channels().zip(&setup.table.overlay.channels);
            let widest = topology
                .links
                .iter()
                .filter_map(|link| link.capacity)
                .map(|rate| rate.cells_per_second(self.scenario.cell))
                .fold(0.0, f64::max);
            if setup.is_measured() {
                return Err("`resize` cannot go with MINOS, whose measurements hold for one capacity only".into());
            } else if widest > cacsim_core::limits::RESIZE_STEPS * step {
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
        for (index, channel) in setup.channels().zip(&setup.table.overlay.channels) {
            let kind = setup.model(index);
            for class in classes.iter().filter(|class| topology.is_open(channel.carrier, &class.name)) {
                if let Some(reason) = kind.oracle.objection(&kind.buffer, &class.source) {
                    return Err(format!(
                        "class `{}` on `{}`: {reason}",
                        class.name,
                        channel.carrier.hop(topology).name
                    ));
                }
            }
        }
        Ok(Arc::new(Policy {
            name: choice.name.clone(),
            setup: setup.into(),
            routing: choice.routing.clone(),
            reservation: choice.reservation,
            calls: choice.calls,
        }))
    }

    fn table(&mut self, choice: &PolicyChoice) -> Result<Arc<RouteTable>, String> {
        if let Some((_, table)) = self.tables.iter().find(|(key, _)| *key == (choice.over, choice.paths)) {
            return Ok(table.clone());
        }
        let Scenario { topology, classes, demands, cell, .. } = self.scenario;
        let overlay = Overlay::new(topology, choice.over, *cell).map_err(|(_, why)| why)?;
        let table = Arc::new(RouteTable::new(topology, overlay, classes, demands, choice.paths)?);
        self.tables.push(((choice.over, choice.paths), table.clone()));
        Ok(table)
    }
}
