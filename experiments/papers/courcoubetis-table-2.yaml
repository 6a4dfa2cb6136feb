# How far do six short trials of MINOS scatter? Courcoubetis, Kesidis, Ridder, Walrand and Weber, table II. They count
# busy cycles, which a fluid lacks, so the observation time is our choice.
title: Courcoubetis, table II
study: loss
link: {capacity: 15000 cells/s, buffer: 1800 cells}
classes:
  on-off: {source: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}}
mixes: [{on-off: 13}]
observe: 2000 s
oracles:
  - fluid
  - {name: minos, label: minos a, divisors: [40, 20, 10]}
  - {name: minos, label: minos b, divisors: [20, 15, 10]}
run: {replications: 6}
