//! What every plan shows and writes: each link or VP before and after, the new topology, and the experiment that checks it.

use cacsim_core::network::{Link, Topology};
use cacsim_core::units::show::rounded;

use super::wording;
use crate::input::{topology_yaml, write_yaml};
use crate::report::{File, of_case};
use crate::study::dimension::{Dimension, Purchase, TOKEN_CAPACITY};

/// A link or VP of either topology.
pub struct HopChange<'a> {
    pub topology: &'a Topology,
    pub hop: &'a Link,
    /// Empty for a link.
    pub route: String,
    /// In bits a second, before and after.
    pub capacities: [f64; 2],
    /// In words; and NaN without prices.
    pub modules: String,
    pub cost: f64,
    pub is_new: bool,
}

impl HopChange<'_> {
    pub fn added(&self) -> f64 {
        rounded(self.capacities[1] - self.capacities[0], 12) + 0.0
    }
}

/// The links come first, in their order. `purchases` has one for each, or none.
pub fn changes<'a>(study: &Dimension, topologies: [&'a Topology; 2], purchases: &[Purchase]) -> Vec<HopChange<'a>> {
    let (mut changes, cell) = (indexmap::IndexMap::new(), study.base.scenario.cell);
    for (side, topology) in topologies.into_iter().enumerate() {
        let names =
            |route: &[usize]| Vec::from_iter(route.iter().map(|&node| topology.nodes[node].name.as_str())).join(" → ");
        let routes = topology
            .links
            .iter()
            .map(|_| String::new())
            .chain(topology.virtual_paths.iter().map(|vp| names(&vp.route)));
        for (place, (hop, route)) in topology.hops().zip(routes).enumerate() {
            let purchase = purchases.get(place);
            let change = changes.entry((&hop.name, route.clone())).or_insert_with(|| HopChange {
                topology,
                hop,
                route,
                capacities: [0.0; 2],
                modules: purchase.map_or(String::new(), |purchase| wording::modules(study, purchase)),
                cost: purchase
                    .filter(|_| study.catalogue.is_priced)
                    .map_or(f64::NAN, |purchase| rounded(purchase.cost, 12)),
                is_new: purchase.is_some_and(|purchase| purchase.is_new),
            });
            change.capacities[side] =
                rounded(hop.capacity.map_or(0.0, |rate| rate.cells_per_second(cell)) * cell.bits, 12);
        }
    }
    changes.into_values().collect()
}

/// The topology under the `name`, and the experiment that checks it.
pub fn files(study: &Dimension, topology: &Topology, name: &str, case: Option<usize>) -> Vec<File> {
    let (mut topology, scenario) = (topology.clone(), &study.base.scenario);
    let weighs = study.weighs_by_capacity && topology.nodes.iter().all(|node| node.weight.is_none());
    // The traffic must not follow the new capacities.
    for (index, node) in topology.nodes.iter_mut().enumerate().filter(|_| weighs) {
        let links = scenario
            .topology
            .links
            .iter()
            .zip(&study.catalogue.links)
            .filter(|(link, _)| [link.from, link.to].contains(&index));
        let capacity = |link: &Link| link.capacity.map_or(0.0, |rate| rate.cells_per_second(scenario.cell));
        node.weight =
            Some(links.map(|(link, offer)| if offer.laying.is_some() { TOKEN_CAPACITY } else { capacity(link) }).sum());
    }
    let mut check = study.check.clone();
    check["topology"] = name.into();
    if let (Some(case), Some(own)) = (case, study.check["name"].as_str()) {
        check["name"] = format!("{own}-{}", case + 1).into();
    }
    let aim = Some(wording::target(study)).filter(|aim| !aim.is_empty()).map(|aim| format!("blocking of {aim}"));
    let question = format!(
        "# On other calls, does the plan give {}?\n",
        aim.as_deref().unwrap_or("what it promised").replace(char::is_control, " ")
    );
    vec![
        File::new(name, topology_yaml(&topology)),
        File::new(of_case("check.yaml", case), question + &write_yaml(&check)),
    ]
}
