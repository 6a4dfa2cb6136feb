# What is lost at the diffusion bandwidth, by each class and each call? Gelenbe, Mang and Önvural, tables 2 to 5, with
# their run length.
title: "Gelenbe, tables 2 to 5: simulated loss"
study: cells
link: {buffer: 306 cells}
sized_by: cdf2
target: 1.0e-4
classes:
  type1: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-4}
  type2: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}, guarantee: 1.0e-4}
  type3: {source: {model: on-off, peak: 2.5 Mb/s, burst: 52 ms, silence: 78 ms}, guarantee: 1.0e-4}
  type4: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4}
mixes:
  - {type1: [20, 30, 40, 50]}
  - {type2: [20, 30, 40, 50]}
  - {type3: [20, 30, 40, 50]}
  - {type4: [20, 30, 40, 50]}
run: {cells: 20000000, replications: 20}
