# What does it cost to divide a trunk into virtual paths, and not pool it?
title: Virtual paths against pooled links
topology: ../../topologies/vp-overlay.yaml
classes:
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-6, holding: 180 s}
traffic:
  - {from: W1, to: E1, erlangs: 1}
  - {from: W1, to: E2, erlangs: 1}
  - {from: W2, to: E1, erlangs: 1}
  - {from: W2, to: E2, erlangs: 1}
loads: {from: 50, to: 110, step: 10}
policies:
  - {name: virtual paths, oracle: fluid, over: virtual-paths, paths: 1}
  - {name: pooling, oracle: fluid, over: links}
run: {calls: 200000}
