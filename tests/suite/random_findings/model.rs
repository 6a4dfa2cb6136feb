//! A random small network, as YAML and as a model that the test solves for itself.

use rand::RngExt;

use super::sources::{Rng, TestSource, between};

pub const CLASSES: [&str; 2] = ["x", "y"];
const NODES: [&str; 3] = ["A", "B", "C"];
/// The ends of each link, which is also a demand.
pub const LINKS: [[usize; 2]; 3] = [[0, 1], [1, 2], [0, 2]];
/// In seconds. The direct link from A to C is slower than the other two together, if their buffers are left out.
const DELAYS: [f64; 3] = [0.001, 0.001, 0.003];
/// The links of each path. The last two serve the last demand.
pub const PATHS: [&[usize]; 4] = [&[0], &[1], &[2], &[0, 1]];

#[derive(Clone)]
pub struct TestClass {
    pub source: TestSource,
    pub actual: TestSource,
    pub guarantee: f64,
    pub holding: f64,
    pub worth: f64,
    pub callers: Callers,
    /// Whether its `max_delay` bars the path of two links.
    pub is_urgent: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Callers {
    pub population: Option<u32>,
    /// The probability, and the mean wait.
    pub retry: Option<[f64; 2]>,
}

/// What a policy does for the class y, which also has the higher priority.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Protection {
    #[default]
    None,
    Limit(u32),
    /// In cells a second.
    Reserve(f64),
    Equalise,
    Preempt,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Choices {
    pub protection: Protection,
    pub is_widest: bool,
    /// The path of two links is then the first.
    pub is_by_delay: bool,
    pub recomputes: bool,
}

#[derive(Clone)]
pub struct TestPolicy {
    pub name: String,
    pub oracle: &'static str,
    pub paths: usize,
    pub choices: Choices,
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

impl Choices {
    fn yaml(self) -> String {
        let protection = match self.protection {
            Protection::None => String::new(),
            Protection::Limit(calls) => format!(", class_limit: {{x: {calls}}}"),
            Protection::Reserve(rate) => format!(", class_reservation: {{x: {rate} cells/s}}"),
            Protection::Equalise => ", class_reservation: equalise".into(),
            Protection::Preempt => ", preempt: true".into(),
        };
        let keys = [
            (self.is_widest, ", routing: widest"),
            (self.is_by_delay, ", order: delay"),
            (self.recomputes, ", recompute_paths: true"),
        ];
        keys.into_iter().filter(|key| key.0).fold(protection, |yaml, key| yaml + key.1)
    }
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
            TestClass { source, actual, guarantee, holding, worth, callers: Callers::default(), is_urgent: false }
        };
        let mut classes: Vec<TestClass> = CLASSES.into_iter().map(class).collect();
        classes.truncate(rng.random_range(1..=2));
        let oracles = ["peak", "mean", "mean", "p7", "cdf2", "ce", "many-sources", "fluid"];
        let policy = |number| TestPolicy {
            name: format!("policy{number}"),
            oracle: oracles[rng.random_range(0..oracles.len())],
            paths: rng.random_range(1..=2),
            choices: Choices::default(),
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

    /// Gives the policies rules, and the classes callers, as far as a chain of these states can follow them.
    pub fn vary_policies_and_callers(&mut self, rng: &mut Rng) {
        let (is_random, is_one_link) = (self.listed.is_none(), self.capacities.len() == 1);
        for policy in &mut self.policies {
            let protection = match rng.random_range(0..5) {
                0 => Protection::Limit(rng.random_range(1..4)),
                1 => Protection::Reserve(between(rng, 50.0, 500.0)),
                2 if is_random => Protection::Equalise,
                3 | 4 if is_random && is_one_link => Protection::Preempt,
                _ => Protection::None,
            };
            let [is_widest, is_by_delay, recomputes] = [0.3, 0.4, 0.5].map(|chance| rng.random_bool(chance));
            policy.choices = Choices { protection, is_widest, is_by_delay, recomputes };
        }
        for (place, class) in self.classes.iter_mut().enumerate() {
            class.is_urgent = self.capacities.len() == 3 && rng.random_bool(0.3);
            class.callers = Callers {
                population: (is_random && rng.random_bool(0.4)).then(|| rng.random_range(5..10)),
                retry: (is_random && is_one_link && place == 0 && rng.random_bool(0.6))
                    .then(|| [between(rng, 0.2, 0.6), between(rng, 5.0, 50.0)]),
            };
        }
    }

    /// A demand's paths, in the order in which they are tried.
    pub fn candidates(&self, [demand, class]: [usize; 2], policy: &TestPolicy, is_down: bool) -> Vec<usize> {
        let is_detour_barred = self.classes[class].is_urgent || is_down && policy.choices.recomputes;
        match (demand, self.capacities.len()) {
            (2, 2) => vec![3],
            (2, 3) if is_detour_barred => vec![2],
            (2, 3) => (if policy.choices.is_by_delay { [3, 2] } else { [2, 3] })[..policy.paths].to_vec(),
            _ => vec![demand],
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &(String, String)> {
        self.classes.iter().flat_map(|class| [&class.source.file, &class.actual.file]).flatten()
    }

    fn preempts(&self) -> bool {
        self.policies.iter().any(|policy| policy.choices.protection == Protection::Preempt)
    }

    pub fn classes_yaml(&self) -> String {
        let class = |(name, TestClass { source, actual, guarantee, holding, worth, callers, is_urgent }): (
            &str,
            &TestClass,
        )| {
            let more = [
                callers.population.map(|callers| format!(", population: {callers}")),
                callers.retry.map(|[chance, wait]| format!(", retry: {{probability: {chance}, after: {wait} s}}")),
                // No buffer takes longer to send than at the least capacity, and no two are as quick together.
                is_urgent.then(|| format!(", max_delay: {} s", self.buffer / 900.0 + 0.0031)),
                (name == "y" && self.preempts()).then(|| ", priority: 1".into()),
            ];
            format!(
                "  {name}: {{source: {{{}}}, actual: {{{}}}, guarantee: {guarantee}, holding: {holding} s, worth: {worth}{}}}\n",
                source.yaml,
                actual.yaml,
                String::from_iter(more.into_iter().flatten())
            )
        };
        "classes:\n".to_string() + &CLASSES.into_iter().zip(&self.classes).map(class).collect::<String>()
    }

    pub fn yaml(&self) -> String {
        let ends = |link: usize| format!("from: {}, to: {}", NODES[LINKS[link][0]], NODES[LINKS[link][1]]);
        let mut yaml =
            format!("topology:\n  defaults: {{direction: one-way, buffer: {} cells}}\n  links:\n", self.buffer);
        yaml.extend(self.capacities.iter().enumerate().map(|(link, capacity)| {
            format!("    - {{{}, capacity: {capacity} cells/s, delay: {} s}}\n", ends(link), DELAYS[link])
        }));
        yaml += &(self.classes_yaml() + "policies:\n");
        yaml.extend(self.policies.iter().map(|TestPolicy { name, oracle, paths, choices }| {
            format!("  - {{name: {name}, oracle: {oracle}, paths: {paths}{}}}\n", choices.yaml())
        }));
        yaml.extend(
            self.failure.map(|[up, down]| format!("failures: [{{link: A-B, mtbf: {up} s, mttr: {down} s}}]\n")),
        );
        yaml.extend((self.failure.is_some() || self.preempts()).then_some("on_failure: drop\n"));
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
