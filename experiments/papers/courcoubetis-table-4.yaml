# How far do six short trials scatter for four-rate sources? Courcoubetis, Kesidis, Ridder, Walrand and Weber, table
# IV. They count busy cycles, which a fluid lacks, so the observation time is our choice.
title: Courcoubetis, table IV
study: loss
link: {capacity: 15000 cells/s, buffer: 1800 cells}
classes:
  four-rate:
    source:
      model: markov
      rates: [0 cells/s, 2000 cells/s, 3000 cells/s, 4000 cells/s]
      generator: [[-10, 10, 0, 0], [20, -30, 10, 0], [0, 30, -40, 10], [0, 0, 40, -40]]
mixes: [{four-rate: 9}]
observe: 10000 s
oracles:
  - fluid
  - {name: minos, label: minos a, divisors: [30, 15, 5]}
  - {name: minos, label: minos b, divisors: [20, 15, 5]}
run: {replications: 6}
