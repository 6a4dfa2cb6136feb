//! `cacsim explain`.

use crate::support::*;

#[test]
fn a_call_refused_for_anothers_sake_names_that_call() {
    let desk = Desk::with(&[]);
    let scene = shlex::try_quote(&format!("{ROOT}/experiments/tutorial/4-affected-calls.yaml")).unwrap().into_owned();
    let call = &desk.json(&format!("explain {scene} --json"))["calls"][0];
    let (path, number) = (&call["candidates"][0], |value: &serde_json::Value| value.as_f64().unwrap());
    assert!(call["admitted"] == false && call["class"] == "lax" && path["least_slack"]["class"] == "strict");
    assert!(number(&path["sum"]) <= number(&call["guarantee"]));
    assert!(number(&path["least_slack"]["sum"]) > number(&path["least_slack"]["guarantee"]));
    assert_says(&desk.ok(&format!("explain {scene}")), &["Refused", "a strict call on A → B → C would lose"]);
}

#[test]
fn the_calls_explained_are_those_that_the_run_counts() {
    let yaml = format!(
        "topology: {ROOT}/topologies/ring.yaml
classes:
  video: {{source: {VIDEO}, guarantee: 1e-6, holding: 100 s}}
  voice: {{source: {VOICE}, guarantee: 1e-4, holding: 50 s}}
loads: [450]
policies: [{{oracle: cdf2}}]
run: {{calls: 2000, replications: 1}}"
    );
    let desk = Desk::with(&[("e.yaml", &yaml)]);
    let refused = desk.json("explain e.yaml --class video --count 2000 --json")["calls"].as_array().unwrap().clone();
    assert!(refused.len() > 20);
    assert_eq!(refused.len() as f64, run(&yaml, &[]).row("blocking", "class=video").number("blocked"));
    for path in refused.iter().flat_map(|call| call["candidates"].as_array().unwrap()) {
        let sum: f64 = path["hops"].as_array().unwrap().iter().map(|hop| hop["loss_with_call"].as_f64().unwrap()).sum();
        assert_near(path["sum"].as_f64().unwrap(), sum, 1e-12);
        assert!(sum > 1e-6 || path["least_slack"]["sum"].as_f64() > path["least_slack"]["guarantee"].as_f64());
    }
    let by_number = desk.json(&format!("explain e.yaml --call {} --json", refused[5]["call"]));
    assert_eq!(by_number["calls"][0], refused[5]);
}

#[test]
fn calls_may_come_from_a_trace() {
    let yaml = trunk_group(1, "1").replace("loads: [1]", "calls: trace.csv").replace("run: {calls: 100000}", "");
    let trace = "time (s),from,to,class,holding (s)\n0.1,A,B,voice,0.2\n0.2,A,B,voice,5\n0.3,A,B,voice,1\n";
    let told = Desk::with(&[("e.yaml", &yaml), ("trace.csv", trace)]).json("explain e.yaml --all --count 9 --json");
    let admitted = told["calls"].as_array().unwrap().iter().map(|call| call["admitted"] == true);
    assert_eq!(Vec::from_iter(admitted), [true, false, true]);
}
