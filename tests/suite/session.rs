//! A session against the batch run, and what can be done to one by hand.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cacsim::{Experiment, Prospect, Request, RoutingPolicy, Session};

use crate::support::*;

/// It reads the clock, draws random numbers and keeps state, so any difference between the drivers would show.
#[derive(Default)]
struct Moody {
    reroutes: usize,
}

impl RoutingPolicy for Moody {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        if request.is_warming_up() {
            return Some(0);
        }
        self.reroutes += usize::from(request.is_reroute());
        let first = (request.time() / 50.0 + 2.0 * request.random()) as usize + self.reroutes;
        let count = request.candidates();
        (first..first + count).map(|path| path % count).find(|&path| request.is_feasible(path))
    }
}

fn ring(settings: &[&str]) -> Experiment {
    let yaml = format!(
        "topology:
  defaults: {{capacity: 50 Mb/s, buffer: 306 cells}}
  links: [{{from: A, to: B, length: 30 km}}, {{from: B, to: C, length: 40 km}}, {{from: C, to: D}}, {{from: D, to: A}}]
  virtual_paths: [{{name: express, route: [A, B, C], capacity: 20 Mb/s}}]
classes:
  video: {{source: {VIDEO}, guarantee: 1e-6, holding: 100 s}}
  voice: {{source: {VOICE}, guarantee: 1e-4, holding: 40 s, bidirectional: true}}
loads: [80]
policies:
  - {{name: myopic, oracle: cdf2}}
  - {{name: circuits, oracle: peak, reservation: 1}}
  - {{name: sticky, oracle: cdf2, routing: sticky-random}}
  - {{name: moody, oracle: cdf2, routing: moody}}
run: {{calls: 20000, replications: 2}}"
    );
    experiment(&yaml, settings).with_routing("moody", Moody::default)
}

/// Offered, blocked, cut and dropped, over both replications.
fn stepped(experiment: &Experiment, policy: &str, step: impl Fn(&mut Session, &mut Moody) -> bool) -> [f64; 4] {
    let first = experiment.session(policy, None).unwrap();
    let mut sums = [0.0; 4];
    for mut session in [first.replication(1), first] {
        let mut own = Moody::default();
        while step(&mut session, &mut own) {}
        let counts = session.counts(None);
        let counts = [counts.offered, counts.blocked, counts.cut, counts.dropped];
        sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count as f64);
    }
    sums
}

#[test]
fn a_policys_own_choices_give_the_batch_runs_counts_in_both_engines() {
    let failures = "failures=[{mtbf: 2000 s, mttr: 100 s}]";
    let measured = "policies.myopic.oracle={name: minos, min_overflows: 1}";
    let scenarios: [&[&str]; 5] = [
        &[],
        &["classes.voice.bidirectional=false"],
        &[failures],
        &[failures, "on_failure=drop", "classes.video.holding={distribution: pareto, mean: 100 s, shape: 1.5}"],
        &[
            measured,
            "run={duration: 600 s, warmup: 200 s, replications: 2}",
            "failures=[{link: B-C, at: 300 s, lasts: 50 s}]",
        ],
    ];
    for settings in scenarios {
        let experiment = ring(settings);
        let results = experiment.run().unwrap();
        for policy in ["myopic", "circuits", "sticky", "moody"] {
            let filter = format!("policy={policy} class=all");
            let new = results.row("blocking", &filter);
            let cut = results.table("dropped.csv").map(|_| results.row("dropped", &filter));
            let [cut, dropped] = ["cut", "dropped"].map(|column| cut.as_ref().map_or(0.0, |row| row.number(column)));
            let batch = [new.number("offered"), new.number("blocked"), cut, dropped];
            assert!(batch[1] > 0.0 && (cut > 0.0) == settings.iter().any(|setting| setting.starts_with("failures")));
            let followed = stepped(&experiment, policy, |session, _| {
                session.next_request().is_some().then(|| session.follow_policy()).is_some()
            });
            assert_eq!(followed, batch, "{policy} {settings:?}");
            if policy == "moody" {
                let driven = stepped(&experiment, policy, |session, own| {
                    let choice = session.next_request().map(|mut request| own.choose(&mut request));
                    choice.map(|choice| session.decide(choice)).is_some()
                });
                assert_eq!(driven, batch, "{settings:?}");
            }
        }
    }
}

#[test]
fn a_call_is_placed_cut_rerouted_and_ended_by_hand() {
    for holding in ["100 s", "{distribution: deterministic, mean: 100 s}"] {
        let mut session =
            ring(&["run.warmup=0", &format!("classes.video.holding={holding}")]).session("myopic", 1.0).unwrap();
        session.place("A", "C", "video").unwrap();
        let request = session.next_request().unwrap();
        assert_eq!((request.ends(), request.class_name(), request.length_km(0)), (("A", "C"), "video", 70.0));
        let express = request.channels_on(0).next().unwrap();
        assert_eq!((express.name(), express.is_virtual_path(), express.calls()), ("express", true, &[0, 0][..]));
        assert_near(express.buffer().capacity * 424.0, 20e6, 1e-12);
        let call = session.decide(Some(0)).unwrap();

        session.fail("B-C").unwrap();
        assert!(session.fail("B-C").is_err() && session.repair("A-B").is_err());
        let mut request = session.next_request().unwrap();
        assert!(request.is_reroute() && !request.is_feasible(0));
        assert_eq!(request.channels_on(0).next().unwrap().loss_with(0), None);
        assert_eq!(session.follow_policy(), Some(call));
        let hops: Vec<_> = session.calls().flat_map(|call| call.channels).map(|channel| channel.ends()).collect();
        assert_eq!(hops, [("A", "D"), ("D", "C")]);
        session.repair("B-C").unwrap();

        for _ in 0..500 {
            session.next_request().unwrap();
            session.decide(None);
        }
        assert!(session.time() > 1e3 && session.end(call) && !session.end(call));
        assert!(session.channels().all(|channel| channel.calls() == [0, 0] && !channel.is_down()));
        let counts = session.counts(None);
        assert_eq!((counts.offered, counts.blocked, counts.cut, counts.dropped), (500, 500, 1, 0));
    }
}

#[test]
fn a_call_that_was_ended_by_hand_does_not_end_twice() {
    let mut session = ring(&[]).session("myopic", None).unwrap();
    let calls: Vec<_> = session.calls().map(|call| call.id).collect();
    assert!(calls.len() > 20 && calls.into_iter().all(|call| session.end(call)));
    while session.next_request().is_some() {
        session.decide(None);
    }
    assert!(session.channels().all(|channel| channel.calls() == [0, 0]));
}

#[test]
fn a_cut_call_can_be_ended_while_it_waits() {
    let mut session = ring(&["run.warmup=0"]).session("myopic", 1.0).unwrap();
    session.place("A", "B", "video").unwrap();
    let call = session.decide(Some(0)).unwrap();
    session.next_request().unwrap();
    session.fail("A-B").unwrap();
    assert!(session.next_request().unwrap().is_reroute() && session.end(call));
    assert!(!session.next_request().unwrap().is_reroute());
}

#[test]
fn a_session_names_what_it_cannot_find() {
    let refusal = |result: Result<(), cacsim::Error>| result.unwrap_err().to_string();
    assert_says(&refusal(ring(&[]).session("myopik", None).map(drop)), &["did you mean `myopic`"]);
    assert_says(&refusal(ring(&[]).session("myopic", -1.0).map(drop)), &["load"]);
    let mut session = ring(&["traffic=[{from: A, to: B, erlangs: 1}]"]).session("myopic", None).unwrap();
    assert_says(&refusal(session.place("A", "C", "video")), &["no path"]);
    assert_says(&refusal(session.fail("A-C")), &["unknown link"]);
}

#[test]
fn progress_rises_to_one_and_a_break_cancels_even_the_warm_up() {
    let mut shares = Vec::new();
    let watched = ring(&[]).run_with(|share| {
        shares.push(share);
        ControlFlow::Continue(())
    });
    assert_eq!(watched.unwrap().csv("blocking"), ring(&[]).run().unwrap().csv("blocking"));
    assert!(shares.is_sorted() && shares[0] < 0.1 && shares.last() == Some(&1.0), "{shares:?}");
    for endless in ["run.calls=1e12", "run.warmup=1e12"] {
        assert!(ring(&[endless]).run_with(|_| ControlFlow::Break(())).unwrap_err().is_cancelled());
    }
}

#[test]
fn the_replay_shows_a_users_policy_without_starting_it_again() {
    /// Only the first one that is made refuses every call.
    struct Once(bool);
    impl RoutingPolicy for Once {
        fn choose(&mut self, _: &mut Request) -> Option<usize> {
            self.0.then_some(0)
        }
    }
    let started = Arc::new(AtomicUsize::new(0));
    let count = started.clone();
    let experiment =
        experiment(&trunk_group(100, "5"), &["policies=[{oracle: peak, routing: once}]", "run.replications=1"]);
    let results =
        experiment.with_routing("once", move || Once(count.fetch_add(1, Ordering::Relaxed) > 0)).run().unwrap();
    let desk = Desk::with(&[]);
    results.write(desk.path("out")).unwrap();
    assert_eq!(started.load(Ordering::Relaxed), 1);
    let page = desk.read("out/report.html");
    assert!(page.contains("Refused by once routing") && !page.contains("Admitted on"));
}

/// Holds 3,000 surveys against the slow questions. Gives how often the room was exact, and neither none nor the most.
fn check_surveys(mut session: Session, is_exact: bool) -> usize {
    let mut telling = 0;
    for _ in 0..3000 {
        session.prefetch();
        let mut request = session.next_request().unwrap();
        let (mut all, mut prospects) = (vec![0.0; request.channels().len()], Vec::new());
        request.survey(&mut all, |candidate, prospect| prospects.push((candidate, prospect)));
        for (channel, &quick) in request.channels().zip(&all) {
            assert_eq!(quick.is_nan(), channel.is_down());
            assert!(quick.is_nan() || (f64::from(quick) - channel.utilisation()).abs() < 1e-6);
        }
        assert!(prospects.iter().map(|&(candidate, _)| candidate).eq(0..request.candidates()));
        for (candidate, Prospect { hops, loss, room: bound, busiest, .. }) in prospects {
            assert_eq!((hops, loss), (request.hops(candidate), request.loss(candidate)));
            assert_eq!(busiest, request.channels_on(candidate).map(|hop| all[hop.index()]).fold(0.0, f32::max));
            let room = loss.map_or(0, |_| request.room(candidate).min(Prospect::MOST_ROOM));
            assert!(room == bound || room < bound && room > 0 && !is_exact, "{room} against {bound}");
            telling += usize::from(room == bound && (1..Prospect::MOST_ROOM).contains(&room));
        }
        session.follow_policy();
    }
    telling
}

#[test]
fn a_survey_agrees_with_the_slow_questions_on_a_network() {
    for settings in [&[][..], &["classes.voice.bidirectional=false"], &["failures=[{mtbf: 500 s, mttr: 100 s}]"]] {
        for (policy, is_exact) in [("circuits", true), ("myopic", false)] {
            assert!(check_surveys(ring(settings).session(policy, None).unwrap(), is_exact) > 100);
        }
    }
}

#[test]
fn on_one_link_a_survey_has_the_exact_room_of_each_of_many_classes() {
    let class = |n: usize| {
        let source = format!("{{model: on-off, peak: {} Mb/s, burst: 13 ms, silence: 39 ms}}", 2 + n % 3);
        format!("c{n}: {{source: {source}, guarantee: 1e-{}, holding: 100 s}}", 4 + n % 2)
    };
    for classes in [2, 7, 18] {
        let yaml = format!(
            "topology: {{links: [{{from: A, to: B, capacity: 20 Mb/s, buffer: 306 cells, direction: one-way}}]}}
classes: {{{}}}
loads: [12]
policies: [{{name: only, oracle: cdf2}}]",
            Vec::from_iter((0..classes).map(class)).join(", ")
        );
        assert!(check_surveys(experiment(&yaml, &[]).session("only", None).unwrap(), true) > 1000);
    }
}

#[test]
fn a_caller_who_takes_the_first_feasible_path_gets_myopics_counts_without_a_clock() {
    for reservation in [0, 2] {
        let settings = format!("policies=[{{name: myopic, oracle: cdf2, reservation: {reservation}}}]");
        let experiment = ring(&["classes.voice.bidirectional=false", "run.replications=1", &settings]);
        let mut session = experiment.replications(None, None).unwrap().without_clock().session(0);
        while let Some(mut request) = session.next_request() {
            // Where none is feasible, the last is asked for, and must be refused.
            let last = request.candidates() - 1;
            let choice = (0..last).find(|&path| request.is_feasible(path)).unwrap_or(last);
            let is_feasible = request.is_feasible(choice);
            assert_eq!(session.decide(Some(choice)).is_some(), is_feasible);
        }
        let blocked = experiment.run().unwrap().row("blocking", "class=all").number("blocked");
        assert!(blocked > 0.0 && blocked == session.counts(None).blocked as f64);
    }
}

#[test]
fn a_request_gives_the_calls_in_progress_by_path() {
    let triangle =
        "topology={defaults: {capacity: 3 circuits}, links: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}]}";
    let mut session = experiment(&trunk_group(1, "14"), &[triangle, "run.calls=300"]).session("peak", None).unwrap();
    while let Some(request) = session.next_request() {
        let (by_path, mut expected) = (request.calls_by_path(), std::collections::BTreeMap::new());
        assert_eq!(request.channel_places(1), Vec::from_iter(request.channels_on(1).map(|channel| channel.index())));
        for call in session.calls() {
            *expected.entry((0, Vec::from_iter(call.channels.iter().map(|channel| channel.index())))).or_default() += 1;
        }
        assert_eq!(by_path, expected);
        session.follow_policy();
    }
}
