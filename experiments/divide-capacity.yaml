# The traffic is uneven and the virtual paths are equal. How should the trunk be divided among them?
title: Dividing a trunk among virtual paths
study: dimension
find: virtual-paths
topology: ../topologies/vp-overlay.yaml
classes:
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-6, holding: 180 s}
traffic:
  - {from: W1, to: E1, erlangs: 28}
  - {from: W1, to: E2, erlangs: 18}
  - {from: W2, to: E1, erlangs: 10}
  - {from: W2, to: E2, erlangs: 6}
step: 0.5 Mb/s
policies: [{oracle: p7, over: virtual-paths, paths: 1}]
run: {calls: 200000}
