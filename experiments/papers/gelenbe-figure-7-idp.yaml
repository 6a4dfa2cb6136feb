# How does the source model move the admission region? Gelenbe, Mang and Önvural, figure 7, for IDP sources. The
# buffer and the guarantee are our choice.
title: "Gelenbe, figure 7: IDP sources"
study: region
link: {capacity: 150 Mb/s, buffer: 306 cells}
classes:
  type4: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4}
  type1: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-4}
oracles: [cdf1, cdf2]
