//! Every item of the released library, with its released signature. A change that breaks this file breaks users.

use std::fmt::{Debug, Display};

use cacsim::{Buffer, Error, Experiment, Interval, LossOracle, Mix, Request, Results, RoutingPolicy, Source};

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
