# How much of a link can each policy fill for a given loss? Each has a knob, and the sweep turns them all from cautious to
# bold. Calls send a peak of 640 kb/s half the time. They declare just that, or else that they send 43% of the time.
title: Policies that measure, with honest and with false declarations
topology:
  links: [{from: A, to: B, capacity: 10 Mb/s, buffer: 1800 cells, direction: one-way}]
classes:
  talker:
    source: {model: on-off, peak: 640 kb/s, burst: 0.3 s, silence: 0.3 s}
    actual: {model: on-off, peak: 640 kb/s, burst: 0.3 s, silence: 0.3 s}
    guarantee: 1.0e-4
    holding: 100 s
loads: [40]
policies:
  - {oracle: {name: measured-sum}}
  - {oracle: {name: hoeffding}}
  - {oracle: {name: minos}}
  - {oracle: {name: fluid}}
count_loss: true
run: {calls: 10000, warmup: 5000}
sweep:
  classes.talker.source.silence: [0.3 s, 0.4 s]
  together:
    policies.measured-sum.oracle.target: [0.9, 0.95, 1.0, 1.05, 1.1]
    policies.hoeffding.oracle.epsilon: [0.2, 0.4, 0.7, 0.9, 1]
    policies.minos.oracle.margin: [10, 1, 0.1, 0.03, 0.01]
    policies.fluid.oracle.margin: [10, 1, 0.1, 0.03, 0.01]
