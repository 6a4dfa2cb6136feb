# What bandwidth do min{Ce, Cg} and the diffusion formula ask for? Gelenbe, Mang and Önvural, table 6.
title: "Gelenbe, table 6: bandwidth"
study: bandwidth
link: {buffer: 306 cells}
classes:
  type1: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}}
  type2: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}}
  type3: {source: {model: on-off, peak: 2.5 Mb/s, burst: 52 ms, silence: 78 ms}}
  type4: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}}
mixes:
  - {type1: 2, type2: 4, type3: 3, type4: 1}
  - {type1: 8, type2: 6, type3: 3, type4: 3}
  - {type1: 9, type2: 10, type3: 5, type4: 6}
  - {type1: 13, type2: 13, type3: 7, type4: 7}
  - {type1: 16, type2: 14, type3: 10, type4: 10}
oracles: [min-ce-cg, cdf2]
target: 1.0e-4
