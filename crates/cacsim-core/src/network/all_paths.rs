//! Every loopless path, within a budget: a dense graph has more of them than any machine can list.

use super::graph::Graph;
use super::path_limits::Reach;
use crate::ids::ChannelId;
use crate::limits;

#[derive(Default)]
pub struct AllPaths {
    steps: u64,
    found: usize,
    hops_found: usize,
}

impl AllPaths {
    /// The channels of each path, best first. The budget covers all the calls to this method together.
    pub fn between(&mut self, graph: &Graph, source: usize, reach: &Reach) -> Result<Vec<Vec<ChannelId>>, String> {
        let (mut paths, mut channels) = (Vec::new(), Vec::new());
        let mut on_path = vec![false; graph.out.len()];
        let mut stack = vec![(source, 0, [0; 3], graph.out[source].iter())];
        on_path[source] = true;
        while let Some((node, cost, used, arcs)) = stack.last_mut() {
            let Some(arc) = arcs.next() else {
                on_path[*node] = false;
                stack.pop();
                channels.pop();
                continue;
            };
            self.spend()?;
            let Some(used) = reach.after(*used, arc).filter(|_| !on_path[arc.head]) else { continue };
            let cost = *cost + arc.cost;
            if arc.head == reach.target {
                self.found += 1;
                self.hops_found += channels.len() + 1;
                paths.push((cost, [&channels[..], &[arc.channel]].concat()));
            } else {
                on_path[arc.head] = true;
                channels.push(arc.channel);
                stack.push((arc.head, cost, used, graph.out[arc.head].iter()));
            }
        }
        paths.sort_by_key(|path| path.0);
        Ok(paths.into_iter().map(|path| path.1).collect())
    }

    fn spend(&mut self) -> Result<(), String> {
        const MEAN_HOPS: usize = 16;
        self.steps += 1;
        if self.steps > limits::ALL_PATHS_STEPS || self.found.max(self.hops_found / MEAN_HOPS) > limits::ALL_PATHS {
            return Err(format!(
                "this network has too many loopless paths for `paths: all`: the search stopped after finding {} in {} \
                 steps; set a lower `max_hops`, or give `paths` a count",
                self.found, self.steps
            ));
        }
        Ok(())
    }
}
