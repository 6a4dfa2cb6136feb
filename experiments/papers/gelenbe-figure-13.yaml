# How does bandwidth fall with the buffer? Gelenbe, Mang and Önvural, figure 13. The parameters are our choice, and may
# differ from the figure's.
title: Gelenbe, figure 13
study: bandwidth
link: {buffer: {from: 10 cells, to: 100000 cells, factor: 2}}
classes:
  type1: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}}
mixes: [{type1: 50}]
oracles: [min-ce-cg, cdf1, cdf2]
target: [1.0e-4, 1.0e-9]
