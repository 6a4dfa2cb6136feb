# How long must MINOS watch, and with which divisors? The true loss is 2.9e-7.
# loss.csv has the range in which nine runs in ten fall, and the share of runs that had evidence.
title: MINOS against observation time and divisors
study: loss
link: {capacity: 15000 cells/s, buffer: 1800 cells}
classes:
  talker: {source: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}}
mixes: [{talker: 13}]
observe: [10 s, 30 s, 100 s, 300 s, 1000 s, 3000 s]
oracles:
  - fluid
  - {name: minos, label: "minos 20,15,9", min_overflows: 1}
  - {name: minos, label: "minos 40,20,10", min_overflows: 1, divisors: [40, 20, 10]}
  - {name: minos, label: "minos 15,12,9", min_overflows: 1, divisors: [15, 12, 9]}
  - {name: minos-kl, min_overflows: 1}
run: {replications: 100}
