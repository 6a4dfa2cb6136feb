# What bandwidth do min{Ce, Cg} and the diffusion formula ask for? Gelenbe, Mang and Önvural, tables 2 to 5.
title: "Gelenbe, tables 2 to 5: bandwidth"
study: bandwidth
link: {buffer: 306 cells}
classes:
  type1: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}}
  type2: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}}
  type3: {source: {model: on-off, peak: 2.5 Mb/s, burst: 52 ms, silence: 78 ms}}
  type4: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}}
mixes:
  - {type1: [20, 30, 40, 50]}
  - {type2: [20, 30, 40, 50]}
  - {type3: [20, 30, 40, 50]}
  - {type4: [20, 30, 40, 50]}
oracles: [min-ce-cg, cdf2]
target: 1.0e-4
