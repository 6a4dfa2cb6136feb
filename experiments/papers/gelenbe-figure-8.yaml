# How does bandwidth grow with the burst length, at a fixed activity? Gelenbe, Mang and Önvural, figure 8. The
# parameters are our choice, and may differ from the figure's.
title: Gelenbe, figure 8
study: bandwidth
link: {buffer: 306 cells}
classes:
  type2: {source: {model: on-off, peak: 5 Mb/s, burst: {from: 10 ms, to: 250 ms, step: 20 ms}, activity: 0.2}}
mixes: [{type2: [5, 50]}]
oracles: [min-ce-cg, cdf1, cdf2, {name: cdf2, peak_cap: false, label: cdf2 uncapped}]
target: 1.0e-4
