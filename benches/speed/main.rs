//! `cargo bench` prints the tables of `docs/background/benchmarks.md`. Topology files given after `--` join that of scale.

mod backbone;
mod plans;
mod process;
mod records;

use std::path::{Path, absolute};
use std::process::Command;
use std::time::Instant;

use cacsim::{BuiltInOracle, Experiment};
use cacsim_core::oracle::Oracles;
use process::{BenchResult, Cost, measure};
use rayon::prelude::*;

const CIRCUITS: &str = "benches/circuits.yaml";
const GUARANTEES: &str = "benches/guarantees.yaml";
const MEASURING: &str = "benches/measuring.yaml";
const ROUNDS: usize = 7;
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

fn main() -> BenchResult<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, out, file, settings @ ..] = &arguments[..]
        && flag == process::CHILD
    {
        return process::child(out, file, settings);
    }
    match arguments.split_first() {
        Some((part, [])) if part == "plans" => return plans(),
        Some((part, files)) if part == "scale" => return scale(files),
        _ => {}
    }
    workloads()?;
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    one_thread.install(|| oracles().and_then(|()| engines()).map_err(|error| error.to_string()))?;
    scale(&arguments)?;
    plans()
}

fn header(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn workloads() -> BenchResult<()> {
    header(&["Workload", "Million calls a second", "On two threads", "Peak memory (MB)", "Blocking"]);
    let workloads = [
        ("Circuits", CIRCUITS, "oracle=peak"),
        ("Circuits, with class reservation", CIRCUITS, "class_reservation={call: 3 Mb/s}"),
        ("Guarantees, `cdf2`", GUARANTEES, "oracle=cdf2"),
        ("Guarantees, `cdf2`, with class reservation", GUARANTEES, "class_reservation={voice: 5 Mb/s}"),
        ("Guarantees, `cdf2`, with equalising", GUARANTEES, "class_reservation=equalise"),
        ("Guarantees, `p7`", GUARANTEES, "oracle=p7"),
    ];
    // The runs take turns, since a shared machine's speed drifts.
    let mut costs = workloads.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for ((_, file, key), costs) in workloads.iter().zip(&mut costs) {
            let setting = format!("policies.0.{key}");
            costs.push((measure(1, file, &[&setting])?, measure(2, file, &[&setting])?));
        }
    }
    for ((name, ..), costs) in workloads.iter().zip(costs) {
        let speed = median(costs.iter().map(|(one, _)| one.calls / one.seconds / 1e6));
        let gain = median(costs.iter().map(|(one, two)| one.seconds / two.seconds));
        let Cost { megabytes, blocking, .. } = costs[0].1;
        println!("| {name} | {speed:.1} | {gain:.2}× | {megabytes:.0} | {:.2}% |", 100.0 * blocking);
    }
    match simpy() {
        Ok([blocking, speed]) => println!("| Circuits in SimPy | {:.2} | | | {:.2}% |", speed / 1e6, 100.0 * blocking),
        Err(why) => eprintln!("skipped SimPy, which needs python3 with venv and PyPI: {why}"),
    }
    Ok(())
}

/// Installs SimPy under `target`, and gives its blocking and its calls a second.
fn simpy() -> BenchResult<[f64; 2]> {
    let run = |program: &str, arguments: &[&str]| -> BenchResult<String> {
        let output = Command::new(program).args(arguments).output()?;
        if output.status.success() {
            Ok(String::from_utf8(output.stdout)?)
        } else {
            Err(String::from_utf8(output.stderr)?.into())
        }
    };
    let python = format!("{SCRATCH}/simpy/bin/python");
    run("python3", &["-m", "venv", &format!("{SCRATCH}/simpy")])?;
    run(&python, &["-m", "pip", "install", "simpy", "pyyaml"])?;
    let printed = run(&python, &["benches/simpy_model.py", "topologies/nsfnet.yaml"])?;
    let (blocking, speed) = printed.trim().split_once(' ').ok_or("no result")?;
    Ok([blocking.parse()?, speed.parse()?])
}

fn seconds(settings: &[&str]) -> BenchResult<f64> {
    let experiment = settings
        .iter()
        .try_fold(Experiment::from_file("benches/link.yaml")?, |experiment, setting| experiment.set(setting))?;
    let start = Instant::now();
    experiment.run()?;
    Ok(start.elapsed().as_secs_f64())
}

fn oracles() -> BenchResult<()> {
    header(&["Oracle", "Microseconds a value"]);
    // Several copies of a cheap oracle share the cost of setting up each case.
    for (name, _) in Oracles::built_in() {
        let oracle = Oracles::default().named(name)?;
        if oracle.measurement().is_some() {
            continue;
        }
        let is_sampled = BuiltInOracle::new(&format!("{{name: {name}, precision: 10%}}")).is_ok();
        let (options, copies) = if is_sampled { ("precision: 10%", 1) } else { ("", 40) };
        let oracles: String =
            (0..copies).map(|copy| format!("{{name: {name}, label: c{copy}, {options}}}, ")).collect();
        println!("| `{name}` | {:.1} |", seconds(&[&format!("oracles=[{oracles}]")])? / f64::from(500 * copies) * 1e6);
    }
    Ok(())
}

fn engines() -> BenchResult<()> {
    header(&["Engine", "Million a second"]);
    let link = "link={capacity: 63 Mb/s, buffer: 306 cells}";
    // MINOS watches one call fewer than the mix. Every source changes state twice in 130 ms.
    let transitions = 20.0 * 2.0 / 0.13 * 1e5 * 2.0;
    let video = "classes={video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}}}";
    for (name, mix) in [
        ("one class", &[video, "mixes=[{video: 21}]"][..]),
        ("three classes", &["mixes=[{video: 7, data: 7, voice: 7}]"]),
    ] {
        let minos = seconds(&[mix, &[link, "oracles=[minos]", "observe=100000 s", "run.replications=2"]].concat())?;
        println!("| MINOS, 20 sources of {name} | {:.0} transitions |", transitions / minos / 1e6);
    }
    let measured = measure(1, MEASURING, &[])?.seconds;
    println!("| `measured-sum`, with lost cells counted | {:.0} transitions |", 880.0 * 1e5 / measured / 1e6);
    let cells = seconds(&[
        link,
        "mixes=[{video: 20}]",
        "oracles=null",
        "study=cells",
        "run={cells: 50000000, replications: 2}",
    ])?;
    println!("| Cells, 20 sources | {:.0} cells |", 1e8 / cells / 1e6);
    Ok(())
}

fn plans() -> BenchResult<()> {
    const NETWORKS: u32 = 30;
    header(&["Circuits in a module", "Plans of the least cost", "Mean excess", "Worst excess"]);
    for module in [16, 10] {
        let ratio = |seed: u32| plans::cost_beside_least(seed.into(), module, 1.0);
        let ratios = (300..300 + NETWORKS).into_par_iter().map(ratio).collect::<Result<Vec<_>, _>>()?;
        let least = ratios.iter().filter(|&&ratio| ratio <= 1.0).count();
        let [mean, worst] =
            [ratios.iter().sum::<f64>() / f64::from(NETWORKS), ratios.iter().copied().fold(1.0, f64::max)]
                .map(|ratio| 100.0 * (ratio - 1.0));
        println!("| {module} | {least} of {NETWORKS} | {mean:.1}% | {worst:.1}% |");
    }
    Ok(())
}

fn scale(files: &[String]) -> BenchResult<()> {
    header(&["Run", "Seconds", "Peak memory (MB)", "Blocking"]);
    let report = |name: &str, file: &str, settings: &[&str]| {
        let Cost { seconds, megabytes, blocking, .. } = measure(2, file, settings)?;
        let blocking = if blocking.is_nan() { String::new() } else { format!("{:.2}%", 100.0 * blocking) };
        println!("| {name} | {seconds:.1} | {megabytes:.0} | {blocking} |");
        BenchResult::Ok(())
    };
    let million = "run={calls: 100000, replications: 10}";
    let topology = |path: &Path| -> BenchResult<String> {
        let file = serde_json::json!(absolute(path)?);
        Ok(format!("topology={{file: {file}, defaults: {{capacity: 150 Mb/s, buffer: 306 cells}}}}"))
    };
    let on = |name: &str, path: &Path| report(name, GUARANTEES, &[million, &topology(path)?]);
    let made_up = |nodes: usize| {
        let path = Path::new(SCRATCH).join("backbone.csv");
        std::fs::write(&path, backbone::edge_list(nodes)).map(|()| path)
    };
    report("The README's experiment", "experiments/compare-policies.yaml", &[])?;
    report("A million calls on NSFNET", GUARANTEES, &[million])?;
    report("Ten times the calls", GUARANTEES, &["run={calls: 1000000, replications: 10}"])?;
    report("A hundred times the calls", GUARANTEES, &["run={calls: 10000000, replications: 10}"])?;
    let wide = Path::new(SCRATCH).join("wide.yaml");
    std::fs::write(&wide, std::fs::read_to_string("topologies/nsfnet.yaml")?.replace("150 Mb/s", "900 Mb/s"))?;
    report(
        "Ten times the calls in progress",
        GUARANTEES,
        &[million, "loads=10000", &format!("topology={}", serde_json::json!(wide))],
    )?;
    let triangle = "topology={defaults: {capacity: 17 circuits, direction: shared}, \
                    links: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}]}";
    let optimal = [million, triangle, "loads=40", "policies=[{oracle: peak, routing: optimal}]"];
    report("The optimal policy of a million states", "experiments/how-far-from-best.yaml", &optimal)?;
    report("The bound on NSFNET", GUARANTEES, &[million, "loads=1300", "bound=true"])?;
    report("The bound on 100 nodes", GUARANTEES, &[million, "bound=true", &topology(&made_up(100)?)?])?;
    for nodes in [140, 750] {
        on(&format!("{nodes} nodes"), &made_up(nodes)?)?;
    }
    for calls in [2_000, 20_000] {
        let run = format!("run={{calls: {calls}, warmup: {calls}, replications: 10}}");
        report(
            &format!("{} calls on NSFNET, with lost cells counted", 20 * calls),
            GUARANTEES,
            &["count_loss=true", &run],
        )?;
    }
    report("A layout of VPs for NSFNET", CIRCUITS, &[million, "study=dimension", "find=layout"])?;
    let layout = [million, "study=dimension", "find=layout", "vp_hops=3", "loads=3000", &topology(&made_up(56)?)?];
    report("A layout for 56 nodes, with up to three VPs a call", CIRCUITS, &layout)?;
    for nodes in [50, 140] {
        let plan = [million, "study=dimension", "find=links", "target=1%", &topology(&made_up(nodes)?)?];
        report(&format!("A plan of links for {nodes} nodes"), CIRCUITS, &plan)?;
    }
    let (month, nsfnet) = (Path::new(SCRATCH).join("month.csv"), std::fs::read_to_string("topologies/nsfnet.yaml")?);
    let nodes = nsfnet.lines().filter_map(|line| Some(line.split_once("{name: ")?.1.split_once(',')?.0));
    records::write(&month, &Vec::from_iter(nodes))?;
    report(
        "A million call records",
        CIRCUITS,
        &["loads=null", "run=null", &format!("calls={}", serde_json::json!(month))],
    )?;
    for path in files.iter().map(Path::new) {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        if std::fs::read(path)?.starts_with(b"?SNDlib") {
            let topology = format!("topology={}", serde_json::json!(absolute(path)?));
            report(&format!("A plan for {name} that survives any failure"), "benches/plan.yaml", &[&topology])?;
        } else {
            on(&name, path)?;
        }
    }
    Ok(())
}
