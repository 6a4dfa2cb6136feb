//! Paths in one list of channels, where a path that is part of a longer one takes no room of its own.

use std::cmp::Ordering;

use crate::ids::ChannelId;

pub struct PackedPaths {
    pub channels: Vec<ChannelId>,
    /// The start and the hops of each path.
    pub places: Vec<(u32, u32)>,
}

type Path<'a> = &'a [ChannelId];

impl PackedPaths {
    pub fn sharing_ends(paths: &[Path]) -> Self {
        let offset = |path: Path, longer: Path| longer.ends_with(path).then(|| longer.len() - path.len());
        Self::new(paths, |a, b| a.iter().rev().cmp(b.iter().rev()), offset)
    }

    pub fn sharing_beginnings(paths: &[Path]) -> Self {
        Self::new(paths, |a, b| a.cmp(b), |path, longer| longer.starts_with(path).then_some(0))
    }

    /// In that `order`, a path comes just before the longer ones in which it has an `offset`.
    fn new(paths: &[Path], order: impl Fn(Path, Path) -> Ordering, offset: fn(Path, Path) -> Option<usize>) -> Self {
        let mut sorted = Vec::from_iter(0..paths.len() as u32);
        sorted.sort_unstable_by(|&a, &b| order(paths[b as usize], paths[a as usize]));
        let (mut channels, mut places, mut last) = (Vec::new(), vec![(0, 0); paths.len()], 0);
        for place in sorted {
            let path = paths[place as usize];
            let offset = offset(path, &channels[last..]).unwrap_or_else(|| {
                last = channels.len();
                channels.extend(path);
                0
            });
            places[place as usize] = ((last + offset) as u32, path.len() as u32);
        }
        Self { channels, places }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::numeric::Seed;

    #[test]
    fn paths_read_back_whole_from_less_room() {
        let mut rng = Seed(3).rng();
        let path = |_| Vec::from_iter((0..rng.random_range(1..7)).map(|_| ChannelId::new(rng.random_range(0..3))));
        let owned: Vec<Vec<ChannelId>> = (0..600).map(path).collect();
        let paths: Vec<Path> = owned.iter().map(Vec::as_slice).collect();
        for packed in [PackedPaths::sharing_ends(&paths), PackedPaths::sharing_beginnings(&paths)] {
            let read = |&(start, hops): &(u32, u32)| &packed.channels[start as usize..][..hops as usize];
            assert_eq!(Vec::from_iter(packed.places.iter().map(read)), paths);
            assert!(2 * packed.channels.len() < owned.iter().map(Vec::len).sum());
        }
    }
}
