title: A VP for every pair
lesson:
  about: >-
    A *layout* says which VPs there are. Here every pair of nodes has a VP of its own, which holds ten calls each way,
    so that each call is one hop. Without VPs, the calls would share the same links, and be admitted at each node on
    their way.
  predict: Compared with no VPs, how many calls does this layout block?
  choices: [Fewer, The same, Over twice as many]
  right: Over twice as many
  answer: >-
    It blocks 12% of the calls, against 4.1% without VPs, because a full VP cannot borrow from an idle one. In return
    a call takes one hop, where it took 1.65 on average.
  then: >-
    Tick Logical view, to see the network as a call does. Then delete the VP named AD, and watch its calls join two
    VPs.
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
