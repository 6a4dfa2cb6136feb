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
lesson:
  about: >-
    Four pairs of nodes share one trunk. One policy cuts it into four VPs, each with a buffer of its own. The other
    leaves it as one pool for all. At 90 Erlang, the pool blocks about one call in 800.
  predict: What share do the VPs block?
  choices: [About the same, About 1%, About 14%]
  answer: About 14%. Small groups block more, and the bursts of a few calls even out less.
  then: Open Region to see how many calls a VP holds. Then choose the policy "pooling", and click the trunk.
  load: 90
