//! The drawing of a network.

use crate::support::*;

fn drawings(topology: &str) -> Vec<String> {
    let yaml =
        format!("topology: {topology}\nclasses: {{voice: {CIRCUIT}}}\nloads: [10]\npolicies: [{{oracle: peak}}]");
    let figures = run(&yaml, &["run.calls=100"]).figures().unwrap();
    figures.into_iter().filter(|(name, _)| name.starts_with("map")).map(|(_, svg)| svg).collect()
}

#[test]
fn vps_are_named_with_their_capacity_and_links_say_what_is_left() {
    let [physical, logical] = &drawings(
        "{defaults: {capacity: 10 Mb/s}, links: [{from: A, to: B}, {from: B, to: C}],
          virtual_paths: [{name: north, route: [A, B, C], capacity: 4 Mb/s}, {route: [A, B], capacity: 5 Mb/s}]}",
    )[..] else {
        panic!("a network with VPs has two views")
    };
    assert_says(physical, &[">north: 4 Mb/s<", ">2 VPs take 9, 1 left<", ">1 VP takes 4, 6 left<"]);
    assert_says(logical, &[">north: 4 Mb/s<", "Each VP is one hop"]);
    assert!(!physical.contains("dasharray"));
    assert_eq!(drawings("{links: [{from: A, to: B, capacity: 1 Mb/s}]}").len(), 1);
}

#[test]
fn many_vps_are_counted_on_their_links() {
    let links: String = (0..5).map(|node| format!("{{from: n{node}, to: n{}}}, ", node + 1)).collect();
    let routes = (0..5)
        .flat_map(|from| (from + 1..6).map(move |to| (from..=to).map(|node| format!("n{node}, ")).collect::<String>()));
    let paths: String = routes.map(|route| format!("{{route: [{route}], capacity: 1 Mb/s}}, ")).collect();
    let physical =
        &drawings(&format!("{{defaults: {{capacity: 9 Mb/s}}, links: [{links}], virtual_paths: [{paths}]}}"))[0];
    assert_says(physical, &["15 VPs, counted on their links", ">9 VPs take 9, 0 left<", ">5 VPs take 5, 4 left<"]);
    assert_eq!(physical.matches(r#"class="vp" fill="none" visibility="hidden""#).count(), 15);
}
