//! An oracle of your own, set against a built-in one: `cargo run --release --example own_oracle`.

use cacsim::{Buffer, Error, Experiment, LossOracle, Mix};

/// Hoeffding's bound on the chance that the rate exceeds the capacity. It needs only means and peaks.
struct Hoeffding;

impl LossOracle for Hoeffding {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        if mix.peak() <= buffer.capacity {
            return 0.0;
        }
        let spare = (buffer.capacity - mix.mean()).max(0.0);
        (-2.0 * spare * spare / mix.sum(|source| source.peak().powi(2))).exp()
    }
}

const EXPERIMENT: &str = "
topology: {links: [{from: A, to: B, capacity: 150 Mb/s, buffer: 306 cells, direction: one-way}]}
classes:
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1e-6, holding: 3 min}
loads: [90]
policies: [{oracle: hoeffding}, {oracle: p7}]
audit: true
run: {calls: 100000}
";

fn main() -> Result<(), Error> {
    let results = Experiment::from_yaml(EXPERIMENT)?.with_oracle("hoeffding", Hoeffding).run()?;
    print!("{results}");
    // The bound lies above the exact chance, from which p7 starts, so it admits fewer calls.
    let [bound, p7] = ["hoeffding", "p7"].map(|policy| results.blocking(policy, 90.0, "all").expect("it was run"));
    assert!(bound.low > p7.high);
    Ok(())
}

#[test]
fn the_bound_blocks_more_than_p7() -> Result<(), Error> {
    main()
}
