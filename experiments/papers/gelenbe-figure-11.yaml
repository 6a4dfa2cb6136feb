# How does bandwidth grow with the number of calls? Gelenbe, Mang and Önvural, figure 11. The parameters are our choice,
# and may differ from the figure's.
title: Gelenbe, figure 11
study: bandwidth
link: {buffer: 306 cells}
classes:
  type1: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}}
  type4: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}}
mixes: [{type1: {from: 2, to: 50, step: 3}}, {type4: {from: 2, to: 50, step: 3}}]
oracles: [min-ce-cg, cdf1, cdf2, {name: cdf2, peak_cap: false, label: cdf2 uncapped}]
target: 1.0e-4
