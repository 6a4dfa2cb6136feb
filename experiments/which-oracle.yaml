# How many calls does each oracle admit beside the true model, and where is it unsafe?
# The mean rate is 1 Mb/s throughout. A burst is 306 cells, so the buffers hold a tenth of one, one, and ten.
title: Every formula against the true loss
study: region
link: {capacity: 150 Mb/s, buffer: [30 cells, 306 cells, 3060 cells]}
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-6}
oracles: [fluid, many-sources, peak, mean, ce, cg, min-ce-cg, gaussian-bound, cdf1, cdf2, fbdcle, ibdcle, p2, p3, p5, p6, p7,
  p-corrected, infinite-buffer, slotted, slotted-exact]
audit: true
