//! A random small network, as YAML and as a model that the test solves for itself.

use rand::RngExt;

use super::sources::{Rng, TestSource, between};

pub const CLASSES: [&str; 2] = ["x", "y"];
const NODES: [&str; 3] = ["A", "B", "C"];
/// The ends of each link, which is also a demand.
pub const LINKS: [[usize; 2]; 3] = [[0, 1], [1, 2], [0, 2]];
/// The links of each path. The last two serve the last demand.
pub const PATHS: [&[usize]; 4] = [&[0], &[1], &[2], &[0, 1]];

#[derive(Clone)]
pub struct TestClass {
    pub source: TestSource,
    pub actual: TestSource,
    pub guarantee: f64,
    pub holding: f64,
    pub worth: f64,
}

#[derive(Clone)]
pub struct TestPolicy {
    pub name: String,
    pub oracle: &'static str,
    pub paths: usize,
}

/// The time, demand, class and holding time.
pub type ListedCall = (f64, usize, usize, f64);

#[derive(Clone)]
pub struct Model {
    /// Of one link, two in a row, or a triangle.
    pub capacities: Vec<f64>,
    pub buffer: f64,
    pub classes: Vec<TestClass>,
    pub policies: Vec<TestPolicy>,
    /// For each demand and class, its share of the load.
    pub shares: Vec<Vec<f64>>,
    pub loads: Vec<f64>,
    /// The mean times for which the first link is up and down. Its calls are dropped.
    pub failure: Option<[f64; 2]>,
    pub listed: Option<Vec<ListedCall>>,
    pub calls: u64,
}

pub fn link_name(link: usize) -> String {
    LINKS[link].map(|node| NODES[node]).join("-")
}

impl Model {
    pub fn random(rng: &mut Rng) -> Self {
        let links = [1, 1, 2, 3][rng.random_range(0..4)];
        let class = |name| {
            let mean = between(rng, if links == 1 { 150.0 } else { 280.0 }, 600.0);
            let source = TestSource::random(rng, mean, name);
            let sent = between(rng, 0.9 * mean, 1.3 * mean);
            let actual = if rng.random_bool(0.2) {
                TestSource::random(rng, sent, &format!("{name}-sent"))
            } else {
                source.clone()
            };
            let (guarantee, holding, worth) =
                (between(rng, 1e-3, 0.1), between(rng, 50.0, 200.0), between(rng, 1.0, 5.0));
            TestClass { source, actual, guarantee, holding, worth }
        };
        let mut classes: Vec<TestClass> = CLASSES.into_iter().map(class).collect();
        classes.truncate(rng.random_range(1..=2));
        let oracles = ["peak", "mean", "mean", "p7", "cdf2", "ce", "many-sources", "fluid"];
        let policy = |number| TestPolicy {
            name: format!("policy{number}"),
            oracle: oracles[rng.random_range(0..oracles.len())],
            paths: rng.random_range(1..=2),
        };
        let mut policies: Vec<TestPolicy> = (1..=3).map(policy).collect();
        policies.truncate(rng.random_range(1..=3));
        let demands = if links == 1 { 1 } else { 3 };
        let mut shares: Vec<Vec<f64>> =
            (0..demands).map(|_| classes.iter().map(|_| between(rng, 0.2, 1.0)).collect()).collect();
        let sum: f64 = shares.iter().flatten().sum();
        shares.iter_mut().flatten().for_each(|share| *share /= sum);
        let load = between(rng, 0.1, 4.0);
        Self {
            capacities: (0..links).map(|_| between(rng, 900.0, 1500.0)).collect(),
            buffer: between(rng, 15.0, 400.0).round(),
            loads: if rng.random_bool(0.3) { vec![load / 2.0, load] } else { vec![load] },
            calls: between(rng, 300.0, 5000.0) as u64,
            classes,
            policies,
            shares,
            failure: None,
            listed: None,
        }
    }

    pub fn list_calls(&mut self, rng: &mut Rng) {
        let mut time = [0.0, 1000.0, 1.7e9][rng.random_range(0..3)];
        let call = |_| {
            // Odd times and even lengths keep arrivals and departures apart.
            time += 2.0 * between(rng, 1.0, 300.0).round();
            (
                time + 1.0,
                rng.random_range(0..self.shares.len()),
                rng.random_range(0..self.classes.len()),
                2.0 * between(rng, 1.0, 500.0).round() + 1.0,
            )
        };
        self.listed = Some((0..25).map(call).collect());
    }

    /// A demand's paths, in the order in which they are tried.
    pub fn candidates(&self, demand: usize, policy: &TestPolicy) -> Vec<usize> {
        match (demand, self.capacities.len()) {
            (2, 2) => vec![3],
            (2, 3) => [2, 3][..policy.paths].to_vec(),
            _ => vec![demand],
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &(String, String)> {
        self.classes.iter().flat_map(|class| [&class.source.file, &class.actual.file]).flatten()
    }

    pub fn classes_yaml(&self) -> String {
        let class = |(name, TestClass { source, actual, guarantee, holding, worth }): (&str, &TestClass)| {
            format!(
                "  {name}: {{source: {{{}}}, actual: {{{}}}, guarantee: {guarantee}, holding: {holding} s, worth: {worth}}}\n",
                source.yaml, actual.yaml
            )
        };
        "classes:\n".to_string() + &CLASSES.into_iter().zip(&self.classes).map(class).collect::<String>()
    }

    pub fn yaml(&self) -> String {
        let ends = |link: usize| format!("from: {}, to: {}", NODES[LINKS[link][0]], NODES[LINKS[link][1]]);
        let mut yaml =
            format!("topology:\n  defaults: {{direction: one-way, buffer: {} cells}}\n  links:\n", self.buffer);
        yaml.extend(
            self.capacities
                .iter()
                .enumerate()
                .map(|(link, capacity)| format!("    - {{{}, capacity: {capacity} cells/s}}\n", ends(link))),
        );
        yaml += &(self.classes_yaml() + "policies:\n");
        yaml.extend(self.policies.iter().map(|TestPolicy { name, oracle, paths }| {
            format!("  - {{name: {name}, oracle: {oracle}, paths: {paths}}}\n")
        }));
        yaml.extend(
            self.failure.map(|[up, down]| {
                format!("failures: [{{link: A-B, mtbf: {up} s, mttr: {down} s}}]\non_failure: drop\n")
            }),
        );
        if let Some(calls) = &self.listed {
            let call = |&(time, demand, class, holding): &ListedCall| {
                // The same calls, on each clock that records use.
                let date = |seconds: f64| {
                    let seconds = (seconds - calls[0].0) as u64 + 86_000;
                    format!(
                        "2026-03-{:02}T{:02}:{:02}:{:02}Z",
                        2 + seconds / 86_400,
                        seconds / 3600 % 24,
                        seconds / 60 % 60,
                        seconds % 60
                    )
                };
                let times = match calls[0].3 as u64 % 3 {
                    0 => format!("time: {time} s, holding: {holding} s"),
                    1 => format!("start: {}, duration: {holding} s", 1.7e9 + time),
                    _ => format!("start: {}, end: {}", date(time), date(time + holding)),
                };
                format!("  - {{{times}, {}, class: {}}}\n", ends(demand), CLASSES[class])
            };
            return yaml + "calls:\n" + &calls.iter().map(call).collect::<String>();
        }
        yaml += "traffic:\n";
        for (demand, shares) in self.shares.iter().enumerate() {
            yaml.extend(
                shares
                    .iter()
                    .zip(CLASSES)
                    .map(|(share, class)| format!("  - {{{}, class: {class}, erlangs: {share}}}\n", ends(demand))),
            );
        }
        yaml + &format!("loads: {:?}\nrun: {{calls: {}}}\n", self.loads, self.calls)
    }
}
