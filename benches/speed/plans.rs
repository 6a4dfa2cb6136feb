//! Holds plans of links against enumeration, on random small networks. Only simulation judges the plans that are enumerated.

use cacsim::{Error, Experiment};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const ENDS: [[char; 2]; 5] = [['A', 'B'], ['B', 'C'], ['C', 'D'], ['D', 'A'], ['A', 'C']];
const TARGETS: [(&str, f64); 2] = [("narrow", 0.01), ("wide", 0.05)];
const SURVIVED: f64 = 0.1;

/// Four nodes, five links, and two classes.
struct SmallNetwork {
    circuits: [u32; 5],
    /// In circuits.
    module: u32,
    prices: [u32; 5],
    /// The rest of the experiment.
    yaml: String,
    must_survive: bool,
}

/// The cost of the plan, as a multiple of the least that enumeration finds. It is 1 if that is at most `overlooked`.
pub fn cost_beside_least(seed: u64, module: u32, overlooked: f64) -> Result<f64, Error> {
    let network = SmallNetwork::random(seed, module);
    let planned = network.planned_cost()?;
    let ceiling = (f64::from(planned) / overlooked).ceil() as u32;
    let least = network.least_cost([0; 5], 0, ceiling)?;
    Ok(if least < ceiling { f64::from(planned) / f64::from(least.max(1)) } else { 1.0 })
}

impl SmallNetwork {
    fn random(seed: u64, module: u32) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let pairs = ENDS.iter().chain(&[['B', 'D']]);
        let traffic: String =
            pairs.map(|[a, b]| format!("{{from: {a}, to: {b}, erlangs: {}}}, ", rng.random_range(3..18))).collect();
        let yaml = format!(
            "traffic: [{traffic}]
classes:
  narrow: {{source: {{model: cbr, peak: 1 circuits}}, holding: 1 s, share: 0.8}}
  wide: {{source: {{model: cbr, peak: {} circuits}}, holding: 1 s, share: 0.2}}
policies: [{{oracle: peak, paths: {}, recompute_paths: true}}]",
            rng.random_range(2..5),
            rng.random_range(1..4)
        );
        let [circuits, prices] = [4..20, 10..40].map(|range| [(); 5].map(|()| rng.random_range(range.clone())));
        Self { circuits, module, prices, yaml, must_survive: seed.is_multiple_of(3) }
    }

    fn experiment(&self, modules: [u32; 5], more: &str) -> Result<Experiment, Error> {
        let module = self.module;
        let link = |link: usize| {
            let ([a, b], circuits, price) =
                (ENDS[link], self.circuits[link] + module * modules[link], self.prices[link]);
            format!(
                "{{from: {a}, to: {b}, capacity: {circuits} circuits, modules: [{{capacity: {module} circuits, cost: {price}}}]}}, "
            )
        };
        let links: String = (0..5).map(link).collect();
        Experiment::from_yaml(&format!(
            "topology: {{defaults: {{direction: shared}}, links: [{links}]}}\n{}\n{more}",
            self.yaml
        ))
    }

    fn planned_cost(&self) -> Result<u32, Error> {
        let target: String = TARGETS.iter().map(|(class, target)| format!("{class}: {target}, ")).collect();
        let survive = if self.must_survive { format!("survive: {{target: {SURVIVED}}}") } else { String::new() };
        let keys = format!(
            "study: dimension\nfind: links\nmodules: topology\ntarget: {{{target}}}\n{survive}\nrun: {{calls: 50000}}"
        );
        Ok(numbers(&self.experiment([0; 5], &keys)?.run()?, "dimension", "cost", "")[0] as u32)
    }

    /// Whether one end of every interval is within its target, with all links up and then with each one down.
    fn is_within(&self, modules: [u32; 5], column: &str, calls: [u32; 2], replications: u32) -> Result<bool, Error> {
        let checks = [("blocking", &TARGETS[..], ""), ("outages", &[("all", SURVIVED)][..], "outages: each-link")];
        for ((table, targets, keys), calls) in checks.into_iter().zip(calls).take(1 + usize::from(self.must_survive)) {
            let keys = format!("run: {{calls: {calls}, replications: {replications}, seed: 77}}\n{keys}");
            let results = self.experiment(modules, &keys)?.run()?;
            let is_missed = |&(class, target): &(&str, f64)| {
                numbers(&results, table, column, class).iter().any(|&seen| seen > target)
            };
            if targets.iter().any(is_missed) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A short run sets aside the plans that plainly miss.
    fn may_meet(&self, modules: [u32; 5]) -> Result<bool, Error> {
        self.is_within(modules, "ci_low", [3000, 2000], 5)
    }

    fn is_shown_to_meet(&self, modules: [u32; 5]) -> Result<bool, Error> {
        self.is_within(modules, "ci_high", [100_000, 20_000], 10)
    }

    fn cost(&self, modules: [u32; 5]) -> u32 {
        modules.iter().zip(self.prices).map(|(count, price)| count * price).sum()
    }

    /// The least cost below `best`, or else `best`, of the plans that add modules to `plan` on the links from `link` on.
    /// It gives up on them all if even the plan that has the most of each misses, since capacity does no harm.
    fn least_cost(&self, mut plan: [u32; 5], link: usize, mut best: u32) -> Result<u32, Error> {
        while let Some(spare) = best.checked_sub(self.cost(plan) + 1) {
            let most = std::array::from_fn(|other| plan[other] + u32::from(other >= link) * spare / self.prices[other]);
            if !self.may_meet(most)? {
                break;
            } else if link < 4 {
                best = self.least_cost(plan, link + 1, best)?;
                plan[link] += 1;
            } else if self.is_shown_to_meet(most)? {
                best = self.cost(most);
            } else {
                break;
            }
        }
        Ok(best)
    }
}

/// Of one class, or of every row.
fn numbers(results: &cacsim::Results, table: &str, name: &str, class: &str) -> Vec<f64> {
    let column = |name: &str| results.find_table(table)?.column(name);
    let classes = Vec::from_iter(column("class").and_then(|classes| classes.texts()).into_iter().flatten());
    let values = column(name).and_then(|values| values.numbers()).unwrap_or_default().iter().enumerate();
    values.filter(|&(row, _)| classes.get(row).is_none_or(|&own| own == class)).map(|(_, &value)| value).collect()
}
