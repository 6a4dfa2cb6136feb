# A link holds 15 of these calls at their peak rate and 150 at their mean. How many does it really hold?
title: Statistical multiplexing
study: loss
link: {capacity: 150 Mb/s, buffer: 306 cells}
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}}
mixes: [{video: {from: 26, to: 80, step: 3}}]
oracles: [fluid, p7, min-ce-cg, cdf2]
