# How does bandwidth grow with activity, at a fixed peak rate? Gelenbe, Mang and Önvural, figure 10. The parameters are
# our choice, and may differ from the figure's.
title: Gelenbe, figure 10
study: bandwidth
link: {buffer: 306 cells}
classes:
  on-off: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, activity: {from: 0.1, to: 0.5, step: 0.05}}}
mixes: [{on-off: [5, 50]}]
oracles: [min-ce-cg, cdf1, cdf2, {name: cdf2, peak_cap: false, label: cdf2 uncapped}]
target: 1.0e-4
