# How does bandwidth fall with activity, at a fixed mean rate? Gelenbe, Mang and Önvural, figure 9. The parameters are
# our choice, and may differ from the figure's.
title: Gelenbe, figure 9
study: bandwidth
link: {buffer: 306 cells}
classes:
  on-off: {source: {model: on-off, mean: 1 Mb/s, burst: 26 ms, activity: {from: 0.1, to: 0.5, step: 0.05}}}
mixes: [{on-off: [5, 50]}]
oracles: [min-ce-cg, cdf1, cdf2, {name: cdf2, peak_cap: false, label: cdf2 uncapped}]
target: 1.0e-4
