# What does the Kullback-Leibler method give in a very short time, as F and not Φ? Courcoubetis, Kesidis, Ridder,
# Walrand and Weber, table V. They count busy cycles, which a fluid lacks, so the observation time is our choice.
title: Courcoubetis, table V
study: loss
link: {capacity: 15000 cells/s, buffer: 1800 cells}
classes:
  on-off: {source: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}}
mixes: [{on-off: 15}]
observe: 100 s
oracles:
  - fluid
  - {name: minos-kl, divisors: [30, 20, 15]}
  - minos
run: {replications: 6}
