//! Every item of the released library, with its released signature. A change that breaks this file breaks users.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;

use cacsim::{
    Buffer, BuiltInOracle, CallId, CallState, ChannelState, Column, Counts, Error, Experiment, Interval, LossOracle,
    Mix, Prospect, Replications, Request, Results, RoutingPolicy, Session, Source, Table,
};

use crate::support::*;

fn is_shareable<T: Send + Sync + Debug>() {}
fn is_cloneable<T: Clone>() {}
fn is_plain<T: Copy + Debug + PartialEq + Send + Sync>() {}
fn is_error<T: std::error::Error + Display + 'static>() {}

/// Admits while the means fit, after asking all that a mix can tell.
struct Curious;

impl LossOracle for Curious {
    fn loss(&self, buffer: &Buffer, mix: &Mix<'_>) -> f64 {
        let Buffer { capacity, size, servers, .. }: Buffer = *buffer;
        assert_eq!((size, servers), (306f64, 1u32));
        let copy: Mix = *mix;
        let [(source, calls)]: [(&Source, u32); 1] = Vec::from_iter(copy.classes()).try_into().unwrap();
        let moments: [fn(&Source) -> f64; 4] =
            [Source::mean, Source::peak, Source::variance, Source::long_run_variance];
        for (moment, sum) in moments.into_iter().zip([mix.mean(), mix.peak(), mix.variance(), mix.sum(moments[3])]) {
            assert_near(sum, f64::from(calls) * moment(&source.clone()), 1e-12);
        }
        if let z @ 1e-9..1e9 = mix.decay_rate(capacity) {
            assert_near(f64::from(calls) * source.effective_bandwidth(z), capacity, 1e-6);
        }
        if mix.mean() <= capacity { 0.0 } else { 1.0 }
    }

    fn objection(&self, _: &Buffer, source: &Source) -> Option<String> {
        (source.variance() == 0.0).then(|| format!("{source:?} is too dull"))
    }
}

/// It is not `Send`, and a policy never had to be.
struct Thorough(std::rc::Rc<()>);

impl RoutingPolicy for Thorough {
    fn choose(&mut self, request: &mut Request<'_, '_>) -> Option<usize> {
        let shown: &Request = request;
        let facts: (usize, usize, usize, f64) = (shown.candidates(), shown.class(), shown.pair(), shown.worth());
        assert_eq!((facts, shown.hops(0), shown.is_alternate(0)), ((1, 0, 0, 1.0), 1usize, false));
        let (loss, room, draw): (Option<f64>, u32, f64) = (request.loss(0), request.room(0), request.random());
        assert!(loss.is_some() == (room > 0) && (0.0..1.0).contains(&draw) && std::rc::Rc::strong_count(&self.0) == 1);
        request.is_feasible(0).then_some(0)
    }
}

#[test]
fn a_program_written_for_the_first_release_still_works() -> Result<(), Error> {
    is_shareable::<(Experiment, Results, Error, Source, Mix)>();
    is_cloneable::<(Experiment, Source)>();
    is_plain::<(Buffer, Interval)>();
    is_error::<Error>();
    let _: [Box<dyn LossOracle>; 1] = [Box::new(Curious)];
    let _: [Box<dyn RoutingPolicy>; 1] = [Box::new(Thorough(().into()))];

    let yaml = format!(
        "topology: {{links: [{{from: A, to: B, capacity: 10.5 Mb/s, buffer: 306 cells, direction: one-way}}]}}
classes: {{video: {{source: {VIDEO}, guarantee: 1e-6, holding: 100 s, share: 2}}}}
loads: [8]
policies: [{{name: own, oracle: curious, routing: thorough}}]"
    );
    let desk = Desk::with(&[("e.yaml", &yaml)]);
    let experiment: Experiment = Experiment::from_file(desk.path("e.yaml"))?
        .set("run.calls=20000")?
        .with_oracle("curious", Curious)
        .with_routing("thorough", || Thorough(().into()));
    let results: Results = experiment.run()?;
    let Interval { value, low, high, .. } = results.blocking("own", 8.0, "video").unwrap();
    assert!(low < value && (value - erlang_b(8.0, 10)).abs() < high - low);
    let (table, warnings): (Option<&str>, Vec<&str>) = (results.table("blocking.csv"), results.warnings().collect());
    assert!(warnings.iter().any(|warning| warning.contains("share")));
    assert_says(&format!("{results}"), &["own blocks"]);
    let () = results.write(desk.path("out"))?;
    assert_eq!(table, Some(&*desk.read("out/blocking.csv")));

    let dull = experiment.set("classes.video.source={model: cbr, peak: 1 Mb/s}")?.run().unwrap_err();
    assert!(dull.is_bad_input() && dull.to_string().contains("too dull"));
    assert!(Experiment::from_yaml("[").unwrap_err().is_bad_input());
    Ok(())
}

/// Each line compiles only while its item keeps its signature.
#[test]
fn a_program_written_for_the_second_release_still_works() -> Result<(), Error> {
    type Made<T> = Result<T, Error>;
    is_shareable::<(Replications, BuiltInOracle, Table, Column, Prospect)>();
    is_cloneable::<(Replications, BuiltInOracle, CallState, ChannelState, Prospect)>();
    is_plain::<(CallId, Counts)>();
    let _: [Made<Source>; 6] = [
        Source::cbr(1.0),
        Source::on_off(2.0, 1.0, 1.0),
        Source::mmpp(2.0, 1.0, 1.0, 1.0),
        Source::markov(vec![1.0], &[vec![0.0]]),
        Source::poisson(1.0, 0.0),
        Source::trace(&[(1.0, 1.0), (2.0, 1.0)]),
    ];
    let (sources, _) = ([Source::from_yaml(VIDEO)?], Buffer::new(1.0, 1.0)?.with_servers(2u32)?);
    let (buffer, mix) = (Buffer::parse("25 Mb/s", "306 cells")?, Mix::new(&sources, &[2u32])?);
    assert_eq!(BuiltInOracle::new("peak")?.loss(&buffer, &mix), 0.0);

    let experiment = experiment(&trunk_group(10, "5"), &["run.calls=100"]).with_folder(ROOT).with_file("note", "");
    let (experiment, json): (Experiment, String) = (Experiment::unpack(&experiment.pack())?, experiment.to_json());
    assert_eq!(experiment.to_json(), json);
    assert!(experiment.run_with(|_: f64| ControlFlow::Break(())).unwrap_err().is_cancelled());
    let results = experiment.run()?;
    let (_, table): (&[Table], &Table) = (results.tables(), results.find_table("blocking").unwrap());
    let _: (&str, &[Column], usize, &str) = (table.name(), table.columns(), table.rows(), table.csv());
    let column: &Column = table.column("offered").unwrap();
    let _: (&str, Option<&[f64]>, Option<&[u64]>) = (column.name(), column.numbers(), column.counts());
    let _: (Option<Vec<&str>>, Vec<&str>) = (column.texts().map(Iterator::collect), results.findings().collect());
    let _: Vec<(String, String)> = results.figures()?;
    let (desk, files): (Desk, Vec<(String, Vec<u8>)>) = (Desk::with(&[]), results.files()?);
    let () = Results::write_files(files, desk.path("out"))?;
    assert_eq!(table.csv(), desk.read("out/blocking.csv"));

    let all: Replications = experiment.replications(None, 5.0)?.with_calls(10u64)?.without_clock();
    let (_, mut session): (usize, Session) = (all.policy_index(), all.session(0u64).replication(1u64));
    let _: Made<Session> = experiment.session("", None);
    let nodes: Vec<String> = session.nodes().map(String::from).collect();
    let classes: Vec<String> = session.classes().map(String::from).collect();
    let () = session.place(&nodes[0], &nodes[1], &classes[0])?;
    let mut request: Request = session.next_request().unwrap();
    let _: (&str, (&str, &str), f64, f64) = (request.class_name(), request.ends(), request.guarantee(), request.time());
    let _: (bool, bool, f64) = (request.is_warming_up(), request.is_reroute(), request.length_km(0));
    let hop: ChannelState = request.channels_on(0).next().unwrap();
    let _: (usize, (&str, &str), bool, Buffer) = (hop.index(), hop.ends(), hop.is_virtual_path(), hop.buffer());
    let _: (&[u32], f64, bool, f64) = (hop.calls(), hop.utilisation(), hop.is_down(), hop.loss());
    let (link, _): (String, Option<f64>) = (hop.name().into(), hop.loss_with(0));
    let mut utilisations = vec![0f32; request.channels().len()];
    request.survey(&mut utilisations, |_: usize, prospect: Prospect| {
        let _: (usize, Option<f64>, f32) = (prospect.hops, prospect.loss, prospect.busiest);
        assert!(prospect.room <= Prospect::MOST_ROOM);
    });
    let (placed, _): (Option<CallId>, Option<CallId>) = (session.decide(Some(0usize)), session.follow_policy());
    let CallState { id, class, ends, channels, .. } = session.calls().next().unwrap();
    let _: (CallId, &str, (&str, &str), Vec<ChannelState>) = (id, class, ends, channels);
    assert!(session.end(placed.unwrap()));
    let _: [(); 3] = [session.fail(&link)?, session.repair(&link)?, session.prefetch()];
    let _: (f64, usize, usize) = (session.time(), session.most_candidates(), session.channels().len());
    let Counts { offered, blocked, cut, dropped, .. } = session.counts(Some(0usize));
    assert_eq!([offered, blocked, cut, dropped], [0u64; 4]);
    Ok(())
}

#[test]
fn a_program_written_for_the_third_release_still_works() -> Result<(), Error> {
    let results = experiment(&trunk_group(10, "5"), &["run.calls=100"]).run()?;
    let column: &Column = results.find_table("blocking").unwrap().column("load").unwrap();
    let (unit, meaning): (&str, &str) = (column.unit(), column.meaning());
    assert_eq!((unit, meaning), ("Erlang", "The offered load"));
    Ok(())
}
