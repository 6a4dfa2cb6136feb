# On one link, what does each oracle's blocking cost in broken guarantees?
title: Blocking and true loss on one link
topology: ../topologies/one-link.yaml
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-9, holding: 180 s}
loads: {from: 20, to: 45, step: 5}
policies: [{oracle: p7}, {oracle: min-ce-cg}, {oracle: cdf2}, {oracle: fluid}]
audit: true
run: {calls: 200000}
