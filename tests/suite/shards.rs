//! Shards, and their merge.

use crate::support::*;

pub fn audited() -> String {
    format!(
        "topology: {{links: [{{from: A, to: B, capacity: 60 Mb/s, buffer: 306 cells}}]}}
classes: {{video: {{source: {VIDEO}, guarantee: 1e-6, holding: 100 s}}}}
loads: [20, 25]
policies: [{{oracle: p7}}, {{oracle: cdf2}}]
audit: true
run: {{calls: 2000, replications: 5}}"
    )
}

#[test]
fn merged_shards_are_the_bytes_of_a_single_run() {
    let cells = format!(
        "study: cells
link: {{capacity: 15 Mb/s, buffer: 50 cells}}
classes: {{video: {{source: {VIDEO}}}}}
mixes: [{{video: [4, 5]}}]
run: {{cells: 20000}}"
    );
    for yaml in [audited(), cells] {
        let desk = Desk::with(&[("e.yaml", &yaml)]);
        desk.ok("run e.yaml --out single");
        for (shard, folder) in [(1, "a"), (2, "a"), (3, "b")] {
            desk.ok(&format!("run e.yaml --shard {shard}/3 --out {folder}"));
        }
        desk.ok("merge b a --out merged");
        desk.assert_same_files("merged", "single");
    }
}

#[test]
fn merge_names_shards_that_are_missing_doubled_foreign_or_unfinished() {
    let desk = Desk::with(&[("e.yaml", &audited())]);
    for shard in ["1/4 --out a", "1/4 --out b", "2/4 --out a", "3/4 --out c --seed 2"] {
        desk.ok(&format!("run e.yaml --shard {shard}"));
    }
    let whole = desk.read("a/shard-2-of-4.jsonl");
    std::fs::write(desk.path("a/shard-2-of-4.jsonl"), &whole[..whole.len() - 40]).unwrap();
    let message = desk.expect(2, "merge a b c --out merged").1;
    assert_says(&message, &["doubled: shard 1/4", "unfinished: shard 2/4", "foreign: c", "missing: shard 3/4, 4/4"]);
    assert!(!desk.path("merged").exists());
}

#[test]
fn precision_is_refused_with_shards() {
    let desk = Desk::with(&[("e.yaml", &audited())]);
    for way in ["--shard 1/2", "--slurm --dry-run"] {
        assert_says(
            &desk.expect(2, &format!("run e.yaml --set run.precision=5% {way}")).1,
            &["precision", "replications"],
        );
    }
}
