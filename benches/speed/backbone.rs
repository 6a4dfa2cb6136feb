//! Made-up networks as sparse as real backbones, which have about 1.2 links a node.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// An edge list: each node joins the nearest earlier one, and every fourth also the next nearest.
pub fn edge_list(nodes: usize) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let places: Vec<[f64; 2]> = (0..nodes).map(|_| rng.random()).collect();
    let mut csv = String::from("from,to,length (km)\n");
    for (node, [x, y]) in places.iter().enumerate() {
        let mut earlier: Vec<_> =
            places[..node].iter().map(|[u, v]| 4000.0 * (x - u).hypot(y - v)).enumerate().collect();
        earlier.sort_by(|a, b| a.1.total_cmp(&b.1));
        for (other, km) in earlier.into_iter().take(if node % 4 == 0 { 2 } else { 1 }) {
            csv += &format!("n{node},n{other},{km:.1}\n");
        }
    }
    csv
}
