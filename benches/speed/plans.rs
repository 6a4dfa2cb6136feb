//! Holds plans of links against enumeration, on random small networks. Only simulation judges the plans that are enumerated.

use cacsim::{Error, Experiment};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const ENDS: [[char; 2]; 5] = [['A', 'B'], ['B', 'C'], ['C', 'D'], ['D', 'A'], ['A', 'C']];
/// In circuits.
const MODULE: u32 = 8;
const AMPLE: u32 = 15;
const TARGETS: [(&str, f64); 2] = [("narrow", 0.01), ("wide", 0.05)];
const SURVIVED: f64 = 0.1;

/// Four nodes, five links, and two classes.
struct SmallNetwork {
    circuits: [u32; 5],
    prices: [u32; 5],
    /// The rest of the experiment.
    yaml: String,
    must_survive: bool,
}

/// The cost of the plan, as a multiple of the least that enumeration finds. It is 1 if that is at most `overlooked`.
pub fn cost_beside_least(seed: u64, overlooked: f64) -> Result<f64, Error> {
    let network = SmallNetwork::random(seed);
    let planned = network.planned_cost()?;
    let ceiling = (f64::from(planned) / overlooked).ceil() as u32;
    let least = network.least_cost_below(ceiling)?;
    Ok(if least < ceiling { f64::from(planned) / f64::from(least.max(1)) } else { 1.0 })
}

impl SmallNetwork {
    fn random(seed: u64) -> Self {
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
        Self { circuits, prices, yaml, must_survive: seed.is_multiple_of(3) }
    }

    fn experiment(&self, modules: [u32; 5], more: &str) -> Result<Experiment, Error> {
        let link = |link: usize| {
            let ([a, b], circuits, price) =
                (ENDS[link], self.circuits[link] + MODULE * modules[link], self.prices[link]);
            format!(
                "{{from: {a}, to: {b}, capacity: {circuits} circuits, modules: [{{capacity: {MODULE} circuits, cost: {price}}}]}}, "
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

    /// A short run sets aside those that plainly miss, and a long one judges the rest.
    fn meets(&self, modules: [u32; 5]) -> Result<bool, Error> {
        for (calls, column, outages) in
            [(3000, "ci_low", false), (2000, "ci_low", true), (100_000, "ci_high", false), (20_000, "ci_high", true)]
        {
            if outages && !self.must_survive {
                continue;
            }
            let replications = if column == "ci_low" { 5 } else { 10 };
            let keys = format!(
                "run: {{calls: {calls}, replications: {replications}, seed: 77}}\n{}",
                if outages { "outages: each-link" } else { "" }
            );
            let results = self.experiment(modules, &keys)?.run()?;
            let (table, targets) =
                if outages { ("outages", &[("all", SURVIVED)][..]) } else { ("blocking", &TARGETS[..]) };
            if targets
                .iter()
                .any(|&(class, target)| numbers(&results, table, column, class).iter().any(|&seen| seen > target))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// It tries every cheaper plan to which no module can be added within the price, from what each link needs at least.
    fn least_cost_below(&self, mut best: u32) -> Result<u32, Error> {
        let mut least = [0; 5];
        for (link, least) in least.iter_mut().enumerate() {
            for more in [8, 4, 2, 1] {
                let fewer = std::array::from_fn(|other| if other == link { *least + more - 1 } else { AMPLE });
                *least += if self.meets(fewer)? { 0 } else { more };
            }
        }
        let cost =
            |modules: &[u32; 5]| modules.iter().zip(self.prices).map(|(count, price)| count * price).sum::<u32>();
        let cheapest_module = self.prices.into_iter().min().unwrap_or(0);
        'cheaper: loop {
            let mut plans = Vec::from_iter(Some(least).filter(|plan| cost(plan) < best));
            for link in 0..5 {
                let larger = |plan: [u32; 5]| {
                    (0..).map(move |more| std::array::from_fn(|other| plan[other] + more * u32::from(other == link)))
                };
                plans = plans.into_iter().flat_map(|plan| larger(plan).take_while(|plan| cost(plan) < best)).collect();
            }
            plans.retain(|plan| cost(plan) + cheapest_module >= best);
            for plan in plans {
                if self.meets(plan)? {
                    best = cost(&plan);
                    continue 'cheaper;
                }
            }
            return Ok(best);
        }
    }
}

/// Of one class, or of every row.
fn numbers(results: &cacsim::Results, table: &str, name: &str, class: &str) -> Vec<f64> {
    let column = |name: &str| results.find_table(table)?.column(name);
    let classes = Vec::from_iter(column("class").and_then(|classes| classes.texts()).into_iter().flatten());
    let values = column(name).and_then(|values| values.numbers()).unwrap_or_default().iter().enumerate();
    values.filter(|&(row, _)| classes.get(row).is_none_or(|&own| own == class)).map(|(_, &value)| value).collect()
}
