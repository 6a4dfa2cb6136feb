# Calls send more than they declare. Does measuring protect them where the formulas cannot?
title: MINOS when calls send more than they declare
topology:
  links: [{from: A, to: B, capacity: 15000 cells/s, buffer: 1800 cells, direction: one-way}]
classes:
  talker:
    source: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 200 ms}
    actual: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}
    guarantee: 2.6e-5
    holding: 100 s
loads: [10, 12, 14, 16]
policies: [{oracle: p7}, {oracle: cdf2}, {oracle: minos}]
audit: true
run: {calls: 5000, warmup: 2000}
lesson:
  about: >-
    These calls declare that they send a fifth of the time, and truly send a third of it. The formulas p7 and cdf2
    believe them. MINOS measures their cells instead.
  predict: Which policy would you choose?
  choices: [The one that blocks least, The one that blocks most]
  answer: MINOS blocks most, but the last column shows that the formulas break the guarantee thousands of times over.
  then: Open Region, where the formula's edge lies past the true one.
  load: 14
