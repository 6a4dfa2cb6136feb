//! For tests: random networks, and the guarantee check written as plainly as it can be.

use std::sync::Arc;

use rand::RngExt;

use super::{ClassRules, Reserve, Resizing, RouteTable, Rule, Setup, Trial};
use crate::ids::{ChannelId, ClassId, PathId};
use crate::network::{Carrier, Direction, Link, Node, Over, Overlay, PathRule, Topology, VirtualPath};
use crate::numeric::{Rng, Seed};
use crate::oracle::{Buffer, LossOracle, Mix, Oracle, Oracles};
use crate::traffic::{Class, Demands, Holding, Source};
use crate::units::{BufferSize, CellSize, Rate};

/// What a VP starts with, and grows by.
const STEP: f64 = 10_000.0;

/// Jumps about from mix to mix, so that departures often break guarantees.
struct Erratic;

impl LossOracle for Erratic {
    fn loss(&self, _: &Buffer, mix: &Mix) -> f64 {
        let noise = mix.calls.iter().fold(Seed(0), |seed, &n| seed.with(n.into())).rng().random::<f64>();
        10f64.powf(-9.0 + 3.0 * noise + mix.sum(|_| 0.3))
    }
}

/// The same, with a loss for each class that has nothing to do with the others'.
struct Partial;

impl LossOracle for Partial {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        Erratic.loss(buffer, mix).min(1.0)
    }
}

impl Oracle for Partial {
    fn is_by_class(&self) -> bool {
        true
    }

    fn class_losses(&self, buffer: &Buffer, mix: &Mix, _: &[f64]) -> Vec<f64> {
        let (overall, mut rng) = (self.loss(buffer, mix), Seed(mix.mean().to_bits()).rng());
        mix.calls.iter().map(|&calls| f64::from(calls > 0) * overall * rng.random::<f64>().powi(3)).collect()
    }
}

/// The oracles that the links of one network take in turn.
pub const ORACLE_SETS: &[&[&str]] = &[
    &["cdf2"],
    &["p7", "cdf1"],
    &["erratic"],
    &["erratic", "cg"],
    &["peak"],
    &["mean"],
    &["peak", "cdf2"],
    &["partial"],
    &["partial", "cdf2"],
    &["partial", "erratic", "peak"],
];

/// A ring with chords, three classes, and calls between all nodes.
pub struct RandomNetwork {
    pub topology: Topology,
    pub classes: Vec<Class>,
    pub demands: Demands,
}

impl RandomNetwork {
    pub fn new(rng: &mut Rng, holdings: [Holding; 3], has_vps: bool) -> Self {
        let n = rng.random_range(3..10);
        let link = |from: usize| Link {
            name: String::new(),
            modules: Vec::new(),
            cost: None,
            from: from % n,
            to: (from + if from < n { 1 } else { rng.random_range(1..n) }) % n,
            direction: match rng.random_range(0..4) {
                0 if !has_vps => Direction::Shared,
                1 if !has_vps => Direction::OneWay,
                _ => Direction::Duplex,
            },
            capacity: Some(Rate::CellsPerSecond([60_000.0, 100_000.0][rng.random_range(0..2)])),
            buffer: Some(BufferSize::Cells(300.0)),
            servers: 1,
            length: None,
            delay: None,
            oracle: None,
        };
        let links: Vec<Link> = (0..n + 3).map(link).collect();
        let virtual_path = |from: usize| VirtualPath {
            hop: Link { to: (from + 2) % n, capacity: Some(Rate::CellsPerSecond(STEP)), ..links[from].clone() },
            route: vec![from, (from + 1) % n, (from + 2) % n],
            classes: None,
        };
        let virtual_paths = (0..if has_vps { n } else { 0 }).map(virtual_path).collect();
        let nodes = vec![Node { name: String::new(), position: None, weight: None }; n];
        let sources = [
            Source::on_off(20_000.0, 0.013, 0.117).unwrap(),
            Source::on_off(5_000.0, 0.06, 0.06).unwrap(),
            Source::cbr(3_000.0).unwrap(),
        ];
        let may_be_bidirectional = rng.random_bool(0.4);
        let class = |(source, holding): (Source, Holding)| Class {
            name: String::new(),
            actual: source.clone(),
            source,
            guarantee: [1e-3, 1e-5, 5e-6, 1e-6][rng.random_range(0..4)],
            holding,
            bidirectional: may_be_bidirectional && rng.random(),
            worth: 1.0,
            max_delay: None,
            priority: 0,
            retry: None,
            population: None,
        };
        let classes: Vec<Class> = sources.into_iter().zip(holdings).map(class).collect();
        let n = n as u32;
        let entries = (0..n * n * 3)
            .map(|i| (i / 3 / n, i / 3 % n, ClassId::new(i as usize % 3), 1.0))
            .filter(|entry| entry.0 != entry.1);
        let demands = Demands::new(entries, &classes).unwrap();
        Self { topology: Topology { links, nodes, virtual_paths, ..Topology::default() }, classes, demands }
    }

    /// Its VPs, if it has any, are resized.
    pub fn setup(&self, oracles: &[&str], rule: Rule) -> Setup {
        let Self { topology, classes, demands } = self;
        let overlay = Overlay::new(topology, Over::All, CellSize::default()).unwrap();
        let paths = PathRule { count: Some(4), max_hops: 9, order: Default::default() };
        let table = Arc::new(RouteTable::new(topology, overlay, classes, demands, paths, true).unwrap());
        let mut registry = Oracles::default();
        registry.add("erratic", Erratic);
        let oracles: Vec<Arc<dyn Oracle>> = oracles
            .iter()
            .map(|&name| if name == "partial" { Arc::new(Partial) } else { registry.named(name).unwrap() })
            .collect();
        let mut setup = Setup::new(table.clone(), classes, rule, |hop| (oracles[hop.from % oracles.len()].clone(), 1));
        let links =
            setup.channels().zip(&table.overlay.channels).filter(|hop| matches!(hop.1.carrier, Carrier::Link(_)));
        let residuals = links.map(|(id, channel)| (channel.pools(topology)[0], id)).collect();
        setup.resizing = (!topology.virtual_paths.is_empty()).then_some(Resizing { step: STEP, residuals });
        setup
    }
}

/// Limits, reserves or equalising, or two of them.
pub fn random_class_rules(rng: &mut Rng) -> ClassRules {
    let kind = rng.random_range(0..5);
    let limits = (0..3).map(|_| (kind % 2 == 0 && rng.random()).then(|| rng.random_range(1..8))).collect();
    let reserve = |_| [None, Some(Reserve::Rate(9_000.0)), Some(Reserve::Share(0.3))][rng.random_range(0..3)];
    let reserves = (0..if (1..3).contains(&kind) { 3 } else { 0 }).map(reserve).collect();
    ClassRules { limits, reserves, equalised: ClassId::all(if kind >= 3 { 3 } else { 0 }).collect() }
}

/// A network as a list of its calls. It has no cache, and no record of which paths cross where.
pub struct PlainNetwork<'a> {
    pub setup: &'a Setup,
    pub calls: Vec<(PathId, ClassId)>,
    pub down: Vec<ChannelId>,
    pub buffers: Vec<Buffer>,
}

impl<'a> PlainNetwork<'a> {
    pub fn new(setup: &'a Setup) -> Self {
        let buffers = setup.channels().map(|channel| setup.model(channel).buffer).collect();
        Self { setup, calls: Vec::new(), down: Vec::new(), buffers }
    }

    /// Each direction of each call, those on trial included.
    fn ways(&self, trial: Option<Trial>) -> Vec<(&'a [ChannelId], ClassId)> {
        let on_trial =
            trial.into_iter().flat_map(|trial| std::iter::repeat_n((trial.path, trial.class), trial.calls as usize));
        let setup = self.setup;
        let ways =
            |(path, class)| setup.directions(path, class).map(move |way| (setup.table.routes.channels(way), class));
        self.calls.iter().copied().chain(on_trial).flat_map(ways).collect()
    }

    /// The calls of each class on each channel.
    pub fn mixes(&self, trial: Option<Trial>) -> Vec<Vec<u32>> {
        let mut mixes = vec![vec![0; self.setup.classes.len()]; self.buffers.len()];
        for (channels, class) in self.ways(trial) {
            channels.iter().for_each(|&channel| mixes[channel][class] += 1);
        }
        mixes
    }

    /// Whether every call that crosses one of these channels keeps its guarantee.
    pub fn keeps_guarantees(&self, channels: &[ChannelId], trial: Option<Trial>) -> bool {
        let (setup, mixes) = (self.setup, self.mixes(trial));
        let losses_of = |class| {
            let loss = |channel| setup.loss_at(channel, &self.buffers[channel], &mixes[channel], setup.scope_of(class));
            setup.channels().map(loss).collect::<Vec<f64>>()
        };
        let losses: Vec<Vec<f64>> = setup.class_ids().map(losses_of).collect();
        let mut affected = self.ways(trial).into_iter().filter(|(way, _)| way.iter().any(|hop| channels.contains(hop)));
        match setup.rule {
            Rule::PerLink { target } => channels.iter().all(|&channel| losses[0][channel] <= target),
            Rule::EndToEnd => affected.all(|(way, class)| {
                way.iter().map(|&channel| losses[class][channel]).sum::<f64>() <= setup.classes[class].guarantee
            }),
        }
    }

    pub fn admits(&self, trial: Trial) -> bool {
        let (setup, channels) = (self.setup, self.setup.table.routes.channels(trial.path));
        let has_way_back = channels.iter().all(|&channel| setup.table.overlay.channels[channel].reverse.is_some());
        let others =
            setup.class_rules.equalised.iter().filter(|&&class| has_way_back || !setup.classes[class].bidirectional);
        others.chain([&trial.class]).all(|&class| self.admits_alone(Trial { class, ..trial }))
    }

    /// Without regard to equalising.
    fn admits_alone(&self, trial @ Trial { path, class, calls }: Trial) -> bool {
        let (setup, rules) = (self.setup, &self.setup.class_rules);
        let touched: Vec<ChannelId> = setup.channels_of(path, class).collect();
        let on = |channel: &ChannelId| {
            let crosses = |call: &&(PathId, ClassId)| {
                call.1 == class && setup.channels_of(call.0, class).any(|hop| hop == *channel)
            };
            self.calls.iter().filter(crosses).count() as u32
        };
        let leaves = |reserve: Reserve| {
            let mixes = self.mixes(Some(trial));
            let loss = |&hop: &ChannelId| {
                setup.loss_at(hop, &reserve.taken_from(&self.buffers[hop]), &mixes[hop], setup.scope_of(class))
            };
            setup.directions(path, class).map(|way| setup.table.routes.channels(way).iter().map(loss)).all(
                |mut losses| match setup.rule {
                    Rule::PerLink { target } => losses.all(|loss| loss <= target),
                    Rule::EndToEnd => losses.sum::<f64>() <= setup.classes[class].guarantee,
                },
            )
        };
        touched.iter().all(|channel| !self.down.contains(channel))
            && rules.limit(class).is_none_or(|most| touched.iter().all(|channel| on(channel) + calls <= most))
            && rules.reserve(class).is_none_or(leaves)
            && self.keeps_guarantees(&touched, Some(trial))
    }
}
