# How much more do myopic routing and shadow prices lose than the best policy that there is?
title: How far from the best, on a ring of four
topology:
  defaults: {capacity: 3 circuits, direction: shared}
  links: [{from: A, to: B}, {from: B, to: C}, {from: C, to: D}, {from: D, to: A}]
classes:
  call: {source: {model: cbr, peak: 1 circuits}, holding: 100 s}
loads: [1.5, 2, 3, 5, 8, 12]
policies:
  - {name: myopic, oracle: peak}
  - {name: shadow-price, oracle: peak, routing: shadow-price}
  - {name: optimal, oracle: peak, routing: optimal}
bound: true
run: {calls: 1000000, warmup: 100000}
