# Which mixes of video and voice does each oracle admit, on one link and on a path of five?
title: Admission regions on one hop and on five
study: region
link: {capacity: 150 Mb/s, buffer: 306 cells}
classes:
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-6}
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-6}
oracles: [p7, min-ce-cg, cdf1, cdf2, peak]
hops: [1, 5]
