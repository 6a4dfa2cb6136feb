# How many calls does a larger buffer admit? Gelenbe, Mang and Önvural, figure 12. The parameters are our choice, and
# may differ from the figure's. For the lower target, add --set classes.type1.guarantee=1e-9.
title: Gelenbe, figure 12
study: region
link: {capacity: 150 Mb/s, buffer: {from: 10 cells, to: 100000 cells, factor: 2}}
classes:
  type1: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-4}
oracles: [min-ce-cg, cdf1, cdf2]
