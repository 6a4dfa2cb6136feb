# Which mixes of two classes fit a link?
title: Admission regions
study: region
link: {capacity: 150 Mb/s, buffer: 306 cells}
classes:
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4}
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-9}
oracles: [peak, p7, cdf2]
