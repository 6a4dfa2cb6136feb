title: Why there are virtual paths
lesson:
  about: >-
    A cell carries two numbers: a *VPI*, which names a bundle of calls, and a *VCI*, which names one call in it. A
    *virtual path* (VP) is such a bundle, with capacity set aside for it along several links. Each link or VP on a
    call's path is one *hop*, and the node where a hop starts must admit the call to it. Here calls go from A to E
    over 4 links, and a VP leads from A to D.
  predict: How many nodes must admit a call that uses the VP?
  choices: [One, Two, Four]
  right: Two
  answer: >-
    Only 2 nodes admit it, A and D, where without the VP 4 would. The nodes B and C change only the VPI, and know
    nothing of single calls. So calls are set up faster, and those nodes need less memory.
  then: >-
    Press Step, and the table follows a call's VPI and VCI from node to node. Step again, and see that the next call
    has the same VPIs and other VCIs. Then choose the policy "no VP".
  show: call
  load: 5
topology:
  defaults: {capacity: 30 Mb/s}
  nodes:
    - {name: A, x: 0, y: 0}
    - {name: B, x: 1.5, y: 0.6}
    - {name: C, x: 3, y: 0}
    - {name: D, x: 4.5, y: 0.6}
    - {name: E, x: 6, y: 0}
  links:
    - {from: A, to: B}
    - {from: B, to: C}
    - {from: C, to: D}
    - {from: D, to: E}
  virtual_paths:
    - {name: AD, route: [A, B, C, D], capacity: 20 Mb/s}
classes:
  video: {source: {model: cbr, peak: 2 Mb/s}, holding: 3 min}
traffic:
  - {from: A, to: E, erlangs: 1}
loads: {from: 4, to: 12, step: 2}
policies:
  - {name: with the VP, oracle: peak, paths: 1}
  - {name: no VP, oracle: peak, over: links}
run: {calls: 100000}
