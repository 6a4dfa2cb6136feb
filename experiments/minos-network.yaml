# Does MINOS work on a network with two classes, one of which sends more than it declares?
title: MINOS on a triangle
topology:
  defaults: {capacity: 15000 cells/s, buffer: 1800 cells}
  links: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}]
classes:
  talker:
    source: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 200 ms}
    actual: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}
    guarantee: 1.0e-4
    holding: 60 s
  smooth:
    source: {model: on-off, peak: 1200 cells/s, burst: 200 ms, silence: 100 ms}
    guarantee: 1.0e-4
    holding: 60 s
loads: [70, 80, 90]
policies: [{oracle: p7}, {oracle: minos}]
audit: true
run: {calls: 10000, warmup: 10000, replications: 6}
