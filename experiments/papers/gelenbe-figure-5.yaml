# Do the closed forms admit as much as the estimates that they bound? Gelenbe, Mang and Önvural, figure 5. The
# parameters are our choice, and may differ from the figure's.
title: Gelenbe, figure 5
study: region
link: {capacity: 150 Mb/s, buffer: [306 cells, 612 cells]}
classes:
  type4: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4}
  type1: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-4}
oracles: [cdf1, cdf2, min-ce-cg, fbdcle, ibdcle]
