//! A made-up month of call records.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use rand::{RngExt, SeedableRng};

const CALLS: u32 = 1_000_000;
const SECONDS: f64 = 30.0 * 86_400.0;

/// With as many further columns as a telephone system's export has.
pub fn write(path: &Path, nodes: &[&str]) -> io::Result<()> {
    let (mut file, mut rng) =
        (BufWriter::new(std::fs::File::create(path)?), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1));
    let clock = |seconds: u32| format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    writeln!(file, "id,start,from,to,duration,calling number,called number,cause,cost")?;
    for call in 0..CALLS {
        let (start, from) = ((f64::from(call) / f64::from(CALLS) * SECONDS) as u32, rng.random_range(0..nodes.len()));
        let to = (from + rng.random_range(1..nodes.len())) % nodes.len();
        let (seconds, [caller, called]) = (-3000.0 * rng.random::<f64>().ln(), [0; 2].map(|_| rng.random::<u32>()));
        let (day, start, length) = (1 + start / 86_400, clock(start), clock(seconds as u32));
        writeln!(
            file,
            "{call},2026-04-{day:02} {start},{},{},{length},+1{caller},+1{called},normal clearing,{:.2}",
            nodes[from],
            nodes[to],
            seconds / 600.0
        )?;
    }
    file.flush()
}
