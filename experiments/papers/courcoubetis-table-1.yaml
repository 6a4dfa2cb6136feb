# Does MINOS predict the loss with one more call, given a long time? Courcoubetis, Kesidis, Ridder, Walrand and Weber,
# table I. They count busy cycles, which a fluid lacks, so the observation time is our choice.
title: Courcoubetis, table I
study: loss
link: {capacity: 15000 cells/s, buffer: 1800 cells}
classes:
  on-off: {source: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}}
mixes: [{on-off: [13, 14, 15, 16, 17]}]
observe: 20000 s
oracles:
  - fluid
  - {name: minos, label: minos a, divisors: [20, 15, 9]}
  - {name: minos, label: minos b, divisors: [15, 12, 9]}
run: {replications: 10}
