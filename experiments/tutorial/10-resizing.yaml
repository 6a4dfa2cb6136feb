title: VPs that grow and shrink
lesson:
  about: >-
    Three VPs share the 30 Mb/s from A to B, for calls of 1 Mb/s. Each is offered 8 Erlang. Fixed at 10 Mb/s each,
    they would block 12%. Here each owns only 5 Mb/s. When it is full it borrows a *step* of capacity from its links,
    and it gives the step back when it can.
  predict: What share is blocked with steps of 1 Mb/s?
  choices: [About 12%, About 4%, None]
  right: About 4%
  answer: >-
    They block 4%, which is nearly as little as one pool does. The price is work, since every node along a VP must
    take part in each resizing.
  then: >-
    Press Play, and watch the capacities. Then compare the policy "steps of 5", which resizes less often.
  load: 24
topology:
  defaults: {capacity: 30 Mb/s}
  nodes:
    - {name: A, x: 0, y: 0}
    - {name: B, x: 3, y: 0}
    - {name: C, x: 6, y: 1.3}
    - {name: D, x: 6.5, y: 0}
    - {name: E, x: 6, y: -1.3}
  links:
    - {from: A, to: B}
    - {from: B, to: C}
    - {from: B, to: D}
    - {from: B, to: E}
  virtual_paths:
    - {name: AC, route: [A, B, C], capacity: 5 Mb/s}
    - {name: AD, route: [A, B, D], capacity: 5 Mb/s}
    - {name: AE, route: [A, B, E], capacity: 5 Mb/s}
classes:
  voice: {source: {model: cbr, peak: 1 Mb/s}, holding: 3 min}
traffic:
  - {from: A, to: C, erlangs: 1}
  - {from: A, to: D, erlangs: 1}
  - {from: A, to: E, erlangs: 1}
loads: {from: 15, to: 33, step: 3}
policies:
  - {name: steps of 1, oracle: peak, over: virtual-paths, paths: 1, resize: 1 Mb/s}
  - {name: steps of 5, oracle: peak, over: virtual-paths, paths: 1, resize: 5 Mb/s}
  - {name: pooled, oracle: peak, over: links}
run: {calls: 100000}
