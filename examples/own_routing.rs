//! A routing policy of your own, set against the myopic one: `cargo run --release --example own_routing`.

use cacsim::{Error, Experiment, Request, RoutingPolicy};

/// Takes an alternate only while it has room for three calls for each hop that it would occupy.
struct Thrifty;

impl RoutingPolicy for Thrifty {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        (0..request.candidates()).find(|&path| {
            request.is_feasible(path)
                && (!request.is_alternate(path) || request.room(path) as usize >= 3 * request.hops(path))
        })
    }
}

const EXPERIMENT: &str = "
topology:
  defaults: {capacity: 100 circuits, direction: shared}
  links: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}]
classes: {voice: {source: {model: cbr, peak: 64 kb/s}, holding: 3 min}}
loads: [320]
policies:
  - {name: myopic, oracle: peak}
  - {name: thrifty, oracle: peak, routing: thrifty}
run: {calls: 100000}
";

fn main() -> Result<(), Error> {
    let results = Experiment::from_yaml(EXPERIMENT)?.with_routing("thrifty", || Thrifty).run()?;
    print!("{results}");
    // In overload, each call on an alternate costs two direct ones.
    let [myopic, own] = ["myopic", "thrifty"].map(|policy| results.blocking(policy, 320.0, "all").expect("it was run"));
    assert!(own.high < myopic.low);
    Ok(())
}

#[test]
fn thrift_pays_in_overload() -> Result<(), Error> {
    main()
}
