//! The product form over one link's admission region: a mix has weight ∏ aⱼ^nⱼ / nⱼ!.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub struct Region {
    /// Each mix that can be reached, with a bit for each class that it refuses.
    mixes: Vec<(Vec<u32>, u64)>,
    /// Whether a departure never leaves the region. Only then is the product form exact.
    pub is_convex: bool,
}

impl Region {
    /// Explores by arrivals and departures of the `present` classes. `None` past `most` mixes.
    pub fn explore(classes: usize, present: &[usize], most: usize, admits: impl Fn(&[u32]) -> bool) -> Option<Self> {
        let mut admitted = IndexMap::<Vec<u32>, bool, FxBuildHasher>::default();
        admitted.insert(vec![0; classes], true);
        let mut mixes = Vec::new();
        for index in 0.. {
            let Some((mix, &is_admitted)) = admitted.get_index(index) else { break };
            if is_admitted {
                let (mix, mut refused) = (mix.clone(), 0);
                for &class in present {
                    let mut next = mix.clone();
                    next[class] += 1;
                    refused |= u64::from(!*admitted.entry(next).or_insert_with_key(|next| admits(next))) << class;
                }
                mixes.push((mix, refused));
            }
            if mixes.len() > most {
                return None;
            }
        }
        let keeps_without = |mix: &Vec<u32>, class: usize| {
            let mut fewer = mix.clone();
            fewer[class] = fewer[class].saturating_sub(1);
            admitted.get(&fewer) == Some(&true)
        };
        let is_convex = mixes.iter().all(|(mix, _)| present.iter().all(|&class| keeps_without(mix, class)));
        Some(Self { mixes, is_convex })
    }

    pub fn size(&self) -> usize {
        self.mixes.len()
    }

    pub fn blocking(&self, erlangs: &[f64]) -> Vec<f64> {
        let ln_terms = |(class, &load): (usize, &f64)| {
            let most = self.mixes.iter().map(|(mix, _)| mix[class]).max().unwrap_or(0);
            let mut terms = vec![0.0];
            (1..=most).for_each(|n| terms.push(terms[n as usize - 1] + (load / f64::from(n)).ln()));
            terms
        };
        let terms: Vec<Vec<f64>> = erlangs.iter().enumerate().map(ln_terms).collect();
        let ln_weight = |mix: &[u32]| mix.iter().zip(&terms).map(|(&n, terms)| terms[n as usize]).sum::<f64>();
        let highest = self.mixes.iter().map(|(mix, _)| ln_weight(mix)).fold(0.0, f64::max);
        let (mut blocked, mut total) = (vec![0.0; erlangs.len()], 0.0);
        for (mix, refused) in &self.mixes {
            let weight = (ln_weight(mix) - highest).exp();
            total += weight;
            blocked.iter_mut().enumerate().for_each(|(class, sum)| *sum += weight * (refused >> class & 1) as f64);
        }
        blocked.into_iter().map(|sum| sum / total).collect()
    }
}
