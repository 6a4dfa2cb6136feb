//! Links side by side are one group. A call overflows from one to the next just when both are busy, so taking them as
//! independent can give a hundredth of the blocking.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;

use super::fixed_point::{Flow, LossNetwork, Route};
use super::link_model::LinkModel;

/// Joins the links that have the same `ends` and serve the same flows. Gives whether that changed nothing but names.
pub fn join(network: &mut LossNetwork, ends: &[(usize, usize)]) -> Result<bool, String> {
    let mut users = vec![BTreeSet::new(); ends.len()];
    for (index, flow) in network.flows.iter().enumerate() {
        flow.routes.iter().flat_map(|route| &route.links).for_each(|&link| _ = users[link].insert(index));
    }
    let mut bundles = IndexMap::<_, Vec<usize>>::new();
    (0..ends.len()).for_each(|link| bundles.entry(ends[link]).or_default().push(link));
    let (mut stand_in, mut is_exact) = (Vec::from_iter(0..ends.len()), true);
    for bundle in bundles.values() {
        for (place, &link) in bundle.iter().enumerate() {
            let Some(&first) = bundle[..place].iter().find(|&&other| !users[other].is_disjoint(&users[link])) else {
                continue;
            };
            let joined = network.links[first].beside(&network.links[link]).filter(|_| users[first] == users[link]);
            let joined = joined.ok_or("calls overflow between parallel links that cannot be taken as one group")?;
            // A wide call cannot straddle two links, as it could in one group.
            is_exact &= joined.has_one_width();
            (network.links[first], stand_in[link]) = (Arc::new(joined), first);
        }
    }
    for flow in network
        .flows
        .iter_mut()
        .filter(|flow| flow.routes.iter().flat_map(|route| &route.links).any(|&link| stand_in[link] != link))
    {
        let mut routes: Vec<Route> = Vec::new();
        for route in &flow.routes {
            let links: Vec<usize> = route.links.iter().map(|&link| stand_in[link]).collect();
            match routes.iter().find(|known| known.links == links) {
                Some(known) if known.role != route.role && network.reservation > 0 => {
                    return Err("`reservation` sets parallel links apart, which the formulas take as one group".into());
                }
                Some(_) => {}
                None => routes.push(Route { links, role: route.role }),
            }
        }
        *flow = Flow::new(flow.class, flow.share, routes);
    }
    Ok(is_exact)
}

impl LinkModel {
    fn beside(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Circuits { capacity, widths }, Self::Circuits { capacity: more, widths: others })
                if widths == others =>
            {
                Some(Self::Circuits { capacity: capacity + more, widths: widths.clone() })
            }
            _ => None,
        }
    }
}
