//! Callers who try again, and finite populations.

use crate::markov::stationary;
use crate::support::*;

/// The share of calls that find all the circuits busy.
fn engset(erlangs: f64, callers: u32, circuits: u32) -> f64 {
    let idle = erlangs / (f64::from(callers) - erlangs);
    (1..=circuits).fold(1.0, |blocking, busy| {
        let offered = f64::from(callers - busy) * idle * blocking;
        offered / (f64::from(busy) + offered)
    })
}

#[test]
fn few_callers_are_blocked_as_engset_says_whatever_their_holding_times() {
    for holding in ["100 s", "{distribution: deterministic, mean: 100 s}"] {
        let results =
            run(&trunk_group(10, "8"), &["classes.voice.population=16", &format!("classes.voice.holding={holding}")]);
        results.row("blocking", "class=all").assert_holds("blocking", engset(8.0, 16, 10));
        assert_near(results.row("theory", "class=all").number("blocking"), engset(8.0, 16, 10), 1e-8);
        assert_eq!(results.row("theory", "class=all").text("method"), "Engset (exact)");
    }
    let wide = run(&trunk_group(3000, "2950"), &["classes.voice.population=9000", "run={calls: 100, warmup: 0}"]);
    assert_near(wide.row("theory", "class=all").number("blocking"), engset(2950.0, 9000, 3000), 1e-6);
}

#[test]
fn callers_who_are_never_blocked_carry_their_erlangs_even_as_the_load_changes() {
    let results = run(
        &trunk_group(12, "5"),
        &[
            "classes.voice.population=12",
            "run={duration: 200 h}",
            "profile=[{time: 100 h, factor: 1}, {time: 100 h, factor: 2}]",
        ],
    );
    assert_eq!(results.row("blocking", "class=all").number("blocked"), 0.0);
    assert_near(results.row("links", "").number("calls"), 7.5, 0.01);
}

#[test]
fn a_caller_whose_call_is_dropped_is_idle_again() {
    let failures = "failures=[{link: A-B, mtbf: 100 s, mttr: 1 ms}]";
    let results = run(&trunk_group(4, "2"), &["classes.voice.population=4", failures, "run.calls=20000"]);
    // Calls then end twice as fast as idle callers begin them.
    assert_near(results.row("links", "").number("calls"), 4.0 / 3.0, 0.02);
}

#[test]
fn retries_block_as_their_chain_does() {
    let (circuits, most, persistence) = (5, 80, 0.7);
    let (state, mut moves) = (|busy: usize, waiting: usize| waiting * (circuits + 1) + busy, Vec::new());
    let tries = |waiting: usize| 4.0 + 5.0 * waiting as f64;
    for (busy, waiting) in (0..=most).flat_map(|waiting| (0..=circuits).map(move |busy| (busy, waiting))) {
        let (more, again) = ((busy + 1).min(circuits), tries(waiting) - tries(0));
        let (joins, leaves) = if busy < circuits { (0.0, 1.0) } else { (persistence, 1.0 - persistence) };
        let next = [
            (state(busy.saturating_sub(1), waiting), busy as f64),
            (state(more, waiting), 4.0 * (1.0 - joins)),
            (state(busy, (waiting + 1).min(most)), 4.0 * joins),
            (state(more, waiting.saturating_sub(1)), again * leaves),
        ];
        moves.extend(next.map(|(next, rate)| (state(busy, waiting), next, rate)));
    }
    let law = stationary(state(circuits, most) + 1, &moves);
    let sum = |least: usize| {
        (0..law.len()).filter(|s| s % (circuits + 1) >= least).map(|s| law[s] * tries(s / (circuits + 1))).sum::<f64>()
    };
    let (blocking, abandoned) = (sum(circuits) / sum(0), sum(circuits) * (1.0 - persistence) / 4.0);

    let results = run(&trunk_group(5, "4"), &["classes.voice.retry={probability: 70%, after: 20 s}"]);
    let (simulated, theory) = (results.row("blocking", "class=all"), results.row("theory", "class=all"));
    simulated.assert_holds("blocking", blocking);
    results.row("findings", "kind=abandoned").assert_holds("value", abandoned);
    assert_near(simulated.number("abandoned"), abandoned, 0.02);
    assert_near(theory.number("blocking"), blocking, 1e-6);
    assert_near(theory.number("abandoned"), abandoned, 1e-6);
}

#[test]
fn callers_who_never_give_up_end_an_overloaded_run_with_a_warning() {
    let results = run(
        &trunk_group(2, "4"),
        &["classes.voice.retry={probability: 1, after: 10 s}", "run={calls: 300, replications: 2}"],
    );
    assert_says(&warnings(&results), &["the limit of 1000 tries", "still waited"]);
    assert_eq!(results.row("findings", "kind=theory").text("status"), "open");
    let hasty = run(&trunk_group(2, "0.5"), &["classes.voice.retry={probability: 1, after: 0.1 s}", "run.calls=100"]);
    assert_says(hasty.row("findings", "kind=theory").text("text"), &["limit of 1000 tries"]);
}

#[test]
fn a_population_that_cannot_offer_the_load_is_refused() {
    assert_says(
        &error_of(&trunk_group(10, "16"), &["classes.voice.population=16"]),
        &["16 `voice` callers", "15.84 Erlang"],
    );
    let listed = ["classes.voice.population=16", "loads=null", "run=null", "calls=[{time: 0 s, from: A, to: B}]"];
    assert_says(&error_of(&trunk_group(10, "1"), &listed), &["population", "listed `calls`"]);
}

#[test]
fn a_search_for_the_load_keeps_within_the_population() {
    let search = |circuits| {
        run(&trunk_group(circuits, "1"), &["classes.voice.population=16", "study=dimension", "target=2%", "loads=null"])
    };
    assert_near(engset(search(10).row("findings", "kind=answer").number("value"), 16, 10), 0.02, 1e-6);
    assert_says(search(16).row("findings", "kind=answer").text("text"), &["still holds at 15.8"]);
}

#[test]
fn shards_give_the_files_of_one_run() {
    let desk = Desk::with(&[("link.yaml", TWO_WIDTHS)]);
    let keys = "--set run.calls=2000 --set classes.wide.priority=1 --set policies.0.preempt=true \
        --set classes.wide.population=9 --set 'classes.narrow.retry={probability: 0.5, after: 9 s}'";
    desk.ok(&format!("run link.yaml {keys} --out whole"));
    (1..=2).for_each(|shard| _ = desk.ok(&format!("run link.yaml {keys} --out parts --shard {shard}/2")));
    desk.ok("merge parts --out merged");
    desk.assert_same_files("whole", "merged");
}
