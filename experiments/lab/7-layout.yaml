title: The price of a full mesh of VPs
lesson:
  about: >-
    Every pair of nodes has a VP of its own, which holds ten calls each way, so that each call is one hop. Without VPs, calls
    would share the same links, and be switched at each node.
  predict: Against no VPs, how many calls does the mesh refuse?
  choices: [Fewer, The same, Over twice as many]
  answer: Over twice as many. A full VP cannot borrow from an idle one beside it. In return, a call takes one hop, against 1.65 on average.
  then: Tick Logical view, to see the network as a call does. Then delete AD, and watch its calls join two VPs.
  load: 96
topology:
  nodes:
    - {name: A, x: 0, y: 0}
    - {name: B, x: 2, y: 0.5}
    - {name: C, x: 4, y: 0.5}
    - {name: D, x: 6, y: 0}
  links:
    - {from: A, to: B, capacity: 30 Mb/s}
    - {from: B, to: C, capacity: 40 Mb/s}
    - {from: C, to: D, capacity: 30 Mb/s}
  virtual_paths:
    - {name: AB, route: [A, B], capacity: 10 Mb/s}
    - {name: BC, route: [B, C], capacity: 10 Mb/s}
    - {name: CD, route: [C, D], capacity: 10 Mb/s}
    - {name: AC, route: [A, B, C], capacity: 10 Mb/s}
    - {name: BD, route: [B, C, D], capacity: 10 Mb/s}
    - {name: AD, route: [A, B, C, D], capacity: 10 Mb/s}
classes:
  voice: {source: {model: cbr, peak: 1 Mb/s}, holding: 3 min}
loads: {from: 48, to: 120, step: 12}
policies:
  - {name: VPs, oracle: peak, over: virtual-paths, paths: 1}
  - {name: no VPs, oracle: peak, over: links}
run: {calls: 100000}
