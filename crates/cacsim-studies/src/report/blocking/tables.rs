//! The CSV tables of a study of blocking.

use super::BlockingReport;
use crate::report::headings;
use crate::report::table::Table;
use crate::study::blocking::TIMELINE_BINS;

fn table(name: &'static str) -> Table {
    Table::new(name, headings::of(name))
}

impl BlockingReport<'_> {
    pub(super) fn tables(self) -> Vec<Table> {
        let Self { study, found } = self;
        let tables = [
            Some(self.blocking()),
            Some(self.demands()),
            Some(self.links()),
            (study.policies.len() > 1).then(|| self.differences()),
            study.audit.then(|| self.audit()),
            found.theory.iter().any(Result::is_ok).then(|| self.theory()),
            study.scenario.duration.map(|duration| self.timeline(duration)),
            (!study.scenario.failures.is_empty()).then(|| self.dropped()),
        ];
        tables.into_iter().flatten().collect()
    }

    fn blocking(self) -> Table {
        let mut table = table("blocking");
        for (_, policy, load, point) in self.points() {
            for (class, name) in self.study.class_names().enumerate() {
                let total = point.total(class);
                table.text(&policy.name).number(load).text(name).count(total.offered).count(total.lost);
                table.interval(point.blocking(class)).count(point.replications() as u64);
                for weights in &self.study.weights() {
                    table.interval(if class == self.all() { point.weighted(weights) } else { point.blocking(class) });
                }
                table.numbers([point.mean_hops(class), point.resizes_per_call(class)]).end();
            }
        }
        table
    }

    fn demands(self) -> Table {
        let mut table = table("demands");
        let scenario = &self.study.scenario;
        for (_, policy, load, point) in self.points() {
            for (demand, ratio) in scenario.demands.ids().zip(&point.demands) {
                let ((from, to), nodes) = (scenario.demands.ends(demand), &scenario.topology.nodes);
                table.text(&policy.name).number(load).text(&nodes[from].name).text(&nodes[to].name);
                table.text(&scenario.class_of(demand).name).count(ratio.total.offered).count(ratio.total.lost);
                table.interval(point.demand(demand)).end();
            }
        }
        table
    }

    fn links(self) -> Table {
        let mut table = table("links");
        let (topology, cell) = (&self.study.scenario.topology, self.study.scenario.cell);
        for (_, policy, load, point) in self.points() {
            for (index, channel) in policy.setup.channels().zip(&policy.setup.table.overlay.channels) {
                let (means, measured) = (point.link(index), 1.0 - point.fallbacks[index].ratio());
                table.text(&policy.name).number(load).text(&channel.carrier.hop(topology).name);
                table.text(&topology.nodes[channel.from].name).text(&topology.nodes[channel.to].name);
                let capacity = cacsim_core::units::show::rounded(channel.capacity * cell.bits, 12);
                table.numbers([means.calls, means.utilisation, means.estimated_loss, measured, capacity]);
                table.number(point.tries[index].ratio()).end();
            }
        }
        table
    }

    /// Each policy against each that comes before it.
    fn differences(self) -> Table {
        let mut table = table("differences");
        for (place, policy, load, point) in self.points() {
            let (own, at) = (place / self.study.loads.len(), place % self.study.loads.len());
            for (other, baseline) in self.study.policies[..own].iter().enumerate() {
                for (class, name) in self.study.class_names().enumerate() {
                    table.text(&policy.name).number(load).text(&baseline.name).text(name);
                    table.interval(point.difference(self.point(other, at), class)).end();
                }
            }
        }
        table
    }

    fn audit(self) -> Table {
        let mut table = table("audit");
        for (place, policy, load, _) in self.points() {
            for (class, (name, audit)) in self.study.class_names().zip(&self.found.audits[place]).enumerate() {
                let guarantee = self.study.scenario.classes.get(class).map_or(f64::NAN, |class| class.guarantee);
                let (overall, own) = (audit.overall, audit.own);
                table.text(&policy.name).number(load).text(name).numbers([guarantee, audit.estimated_loss]);
                table.numbers([overall.mean_loss, overall.worst_loss, overall.violated_share, own.mean_loss]);
                table.number(overall.worst_error).text(overall.verdict.name()).count(audit.samples);
                table.numbers([own.worst_loss, own.violated_share]).text(own.verdict.name());
                table.text(&audit.methods.names()).end();
            }
        }
        table
    }

    fn theory(self) -> Table {
        let mut table = table("theory");
        for (place, policy, load, _) in self.points() {
            for solution in self.found.theory[place].iter().flatten() {
                for (name, &blocking) in self.study.class_names().zip(&solution.blocking) {
                    table.text(&policy.name).number(load).text(name).number(blocking).text(&solution.method).end();
                }
            }
        }
        table
    }

    fn timeline(self, duration: f64) -> Table {
        let mut table = table("timeline");
        for (_, policy, load, point) in self.points() {
            let (confidence, runs) = (point.confidence(self.all()), point.replications() as f64);
            for (bin, moment) in point.timeline.iter().enumerate() {
                let edges = [bin, bin + 1].map(|edge| duration * edge as f64 / TIMELINE_BINS as f64);
                table
                    .text(&policy.name)
                    .number(load)
                    .numbers(edges)
                    .count(moment.blocked.total.offered)
                    .count(moment.blocked.total.lost);
                table.interval(moment.blocked.interval(confidence)).count(moment.dropped);
                table.numbers([moment.calls / runs, moment.utilisation / runs]).end();
            }
        }
        table
    }

    fn dropped(self) -> Table {
        let mut table = table("dropped");
        for (_, policy, load, point) in self.points() {
            for (class, (name, cut)) in self.study.class_names().zip(&point.dropped).enumerate() {
                table.text(&policy.name).number(load).text(name).count(point.total(class).offered);
                table.count(cut.offered).count(cut.offered - cut.lost).count(cut.lost).end();
            }
        }
        table
    }
}
