title: Virtual paths against one pool
lesson:
  about: >-
    The calls of four pairs of nodes all cross one link of 150 Mb/s, the *trunk*. They send in bursts, at 1 Mb/s on
    average, and offer 90 Erlang in all. One policy divides the trunk into four equal VPs, each with a buffer of its
    own. The other leaves it as one *pool* for all calls, and blocks about one call in 800.
  predict: What share do the VPs block?
  choices: [About the same, About 1%, About 14%]
  right: About 14%
  answer: >-
    The VPs block 14%, for two reasons. A full VP refuses calls while another has room. And the bursts of a few calls
    even out less than those of many, so each VP must keep more capacity spare.
  then: >-
    Open Region to see how many calls one VP holds. Then choose the policy "pooling", and click the trunk to see how
    many it holds.
  load: 90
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
