# How many overflows should MINOS see before it trusts a measurement? With too few it trusts noise. With too many it
# stays with its fallback, which the declarations mislead. Each class has one direction to itself, and both send alike.
title: MINOS and the evidence that it asks for
topology:
  defaults: {capacity: 15000 cells/s, buffer: 1800 cells}
  links: [{from: A, to: B}]
classes:
  loud:
    source: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 200 ms}
    actual: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}
    guarantee: 2.6e-5
    holding: 100 s
  quiet:
    source: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 50 ms}
    actual: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}
    guarantee: 2.6e-5
    holding: 100 s
traffic:
  - {from: A, to: B, class: loud, erlangs: 14}
  - {from: B, to: A, class: quiet, erlangs: 14}
policies:
  - {name: 1 overflow, oracle: {name: minos, min_overflows: 1}}
  - {name: 3 overflows, oracle: {name: minos, min_overflows: 3}}
  - {name: 10 overflows, oracle: {name: minos, min_overflows: 10}}
  - {name: 30 overflows, oracle: {name: minos, min_overflows: 30}}
  - {name: 100 overflows, oracle: {name: minos, min_overflows: 100}}
audit: true
# Without a warm-up, the learning is part of the result.
run: {calls: 2000, warmup: 0, replications: 60}
