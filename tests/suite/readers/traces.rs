//! Traces as ffprobe, ns-3 and the public libraries write them.

use crate::support::*;

/// The mean and the peak in Mb/s, and the warnings.
fn rates(trace: &str, keys: &str) -> Result<([f64; 2], String), String> {
    let study = format!(
        "study: bandwidth\nlink: {{buffer: 100 cells}}\ntarget: 1e-6\nmixes: [{{x: 1}}]\noracles: [peak]
classes: {{x: {{source: {{model: trace, file: t.txt, {keys}}}}}}}"
    );
    let desk = Desk::with(&[("e.yaml", &study), ("t.txt", trace)]);
    let results = cacsim::Experiment::from_file(desk.path("e.yaml")).unwrap().run().map_err(|why| why.to_string())?;
    let row = results.row("bandwidth", "");
    Ok((["mean_bps", "peak_bps"].map(|column| row.number(column) / 1e6), results.warnings().collect()))
}

/// Frames of 3,000 and 1,000 bytes in turn, 4 ms apart.
#[track_caller]
fn assert_film(trace: &str, keys: &str) -> String {
    let ([mean, peak], warnings) = rates(trace, keys).unwrap_or_else(|why| panic!("{trace}\n{why}"));
    assert!((mean - 4.0).abs() + (peak - 6.0).abs() < 0.01, "{mean} and {peak} from\n{trace}");
    warnings
}

fn timed(head: &str, separator: &str) -> String {
    format!("{head}\n0,3000\n4,1000\n8,3000\n12,1000\n").replace(',', separator)
}

#[test]
fn no_frame_is_lost_to_a_stray_mark() {
    let keys = "unit: bytes, interval: 4 ms";
    for trace in ["3000,\n1000\n3000\n1000", "3000\n1000\n3000,\n\n1000;", "# sizes\n3000,\n1000,\n3000,\n1000,"] {
        assert_eq!(assert_film(trace, keys), "");
    }
    assert_film("3000,side data\n1000\n3000\n1000", "unit: bytes, interval: 4 ms, column: 1");
    assert_film(&"packet,video,3000,K_\npacket,video,1000,__\n".repeat(2), &format!("{keys}, column: 3"));
    assert_film("1\t\tI\t\t0\t\t3000\n2\t\tB\t\t4\t\t1000", &format!("{keys}, column: 4"));
    assert_film(",0\n0,3000\n1,1000", &format!("{keys}, column: 2"));
    for (trace, line) in [
        ("ca. 9,I,0\n3000,B,4\n1000,B,8", 1),
        ("#N/A\n1000\n3000", 1),
        ("N/A\n1000\n3000", 1),
        ("3000\n#N/A\n1000", 2),
        ("1 3000\n#DIV/0! 1000\n3 5", 2),
    ] {
        assert_says(&rates(trace, &format!("{keys}, column: 1")).unwrap_err(), &[&format!("t.txt:{line}:")]);
    }
}

#[test]
fn headings_give_their_units() {
    let heads = [
        "time (ms),size",
        "# time[ms],size",
        "time_ms,size",
        "time,size\nms,bytes",
        "Time [ms],Size [byte]\n-------,-----",
    ];
    for (head, separator) in heads.into_iter().flat_map(|head| [",", " ", "\t", ";"].map(|separator| (head, separator)))
    {
        assert_eq!(assert_film(&timed(head, separator), "unit: bytes, column: size, time_column: 1"), "", "{head}");
    }
    assert_says(&assert_film("kB\n3\n1\n3\n1", "unit: bytes, interval: 4 ms"), &["as their heading says"]);
    assert_eq!(assert_film("size (kbit)\n24\n8\n24\n8", "interval: 4 ms"), "");
    let (_, warnings) = rates(&timed("time,size", ","), "unit: bytes, column: 2, time_column: 1").unwrap();
    assert_says(&warnings, &["read as seconds", "0.25 frames a second"]);
}

#[test]
fn headings_count_only_where_each_column_has_one() {
    let rows = "1 I 3000 40\n2 P 1000 41\n3 I 3000 40\n4 P 1000 42";
    let keys = "unit: bytes, interval: 4 ms, column: \"Length[byte]\"";
    assert_says(
        &rates(&format!("Frame No. Frametype Length[byte] PSNR\n{rows}"), keys).unwrap_err(),
        &["5 headings", "4 columns"],
    );
    assert_says(
        &assert_film(&format!("Frame No.  Frametype  Length[byte]  PSNR\n{rows}"), keys),
        &["not used: Frame No., Frametype, PSNR"],
    );
}

#[test]
fn gaps_are_no_times() {
    let gaps = "3000,0.004\n1000,0.00399\n2000,0\n1000,0.004\n1000,0.00401\n";
    assert_film(gaps, "unit: bytes, column: 1, gap_column: 2");
    for keys in ["", ", interval: 4 ms"] {
        assert_says(
            &rates(&gaps.repeat(9), &format!("unit: bytes, column: 1, time_column: 2{keys}")).unwrap_err(),
            &["`gap_column`"],
        );
    }
}

#[test]
fn frames_that_nearly_coincide_are_warned_of() {
    let mixed: String = (0..50).map(|frame| format!("{},5000\n{}.2,300\n", 40 * frame, 40 * frame)).collect();
    let (_, warnings) = rates(&format!("time (ms),size\n{mixed}"), "unit: bytes, column: 2, time_column: 1").unwrap();
    assert_says(&warnings, &["0.2 ms apart", "audio and video", "`interval`"]);
}

#[test]
fn a_unit_of_size_counts_however_it_is_spelt() {
    let keys = "unit: bytes, interval: 4 ms";
    for (heading, sizes) in [
        ("size (kilobytes)", "3\n1"),
        ("size/kB", "3\n1"),
        ("sizeKB", "3\n1"),
        ("size (KiB)", "2.93\n0.9766"),
        ("FrameSizeBits", "24000\n8000"),
        ("# frame size in bits", "24000\n8000"),
        ("numbytes", "3000\n1000"),
    ] {
        assert_film(&format!("{heading}\n{sizes}"), keys);
    }
    assert_says(&assert_film("size (words)\n3000\n1000", keys), &["is not known"]);
    assert_says(&rates("bitrate (kbps)\n3000\n1000", keys).unwrap_err(), &["holds rates"]);
    assert_says(&rates("0 3 kB\n4 1 kB", &format!("{keys}, column: 2")).unwrap_err(), &["column of its own"]);
    assert_says(&rates("10.123\n2.500", keys).unwrap().1, &["decimal point"]);
}

#[test]
fn totals_pauses_and_shared_times_are_said() {
    let rows: String =
        (0..40).map(|frame| format!("{},{}\n", f64::from(frame) / 250.0, 3000 - frame % 2 * 2000)).collect();
    let keys = "unit: bytes, column: 2, time_column: 1";
    for total in ["Total,80000", ",80000"] {
        assert_says(&assert_film(&format!("{rows}{total}"), keys), &["1 line of totals"]);
    }
    assert_says(&rates(&rows.repeat(2), keys).unwrap().1, &["40 frames of 80 lines"]);
    assert_near(rates(&format!("{rows}3600,1000"), keys).unwrap().0[1], 6.0, 1e-6);
}
