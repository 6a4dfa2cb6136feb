# How does the source model move the admission region? Gelenbe, Mang and Önvural, figure 7, for MMPP sources. The
# buffer and the guarantee are our choice.
title: "Gelenbe, figure 7: MMPP sources"
study: region
link: {capacity: 150 Mb/s, buffer: 306 cells}
classes:
  type4: {source: {model: mmpp, peak: 2 Mb/s, low: 0.5 Mb/s, burst: 65 ms, silence: 130 ms}, guarantee: 1.0e-4}
  type1: {source: {model: mmpp, peak: 10 Mb/s, low: 0.5 Mb/s, burst: 13 ms, silence: 234 ms}, guarantee: 1.0e-4}
oracles: [cdf1, cdf2]
