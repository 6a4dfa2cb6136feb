title: A new network
topology:
  defaults: {capacity: 20 Mb/s}
  nodes:
    - {name: A, x: 0, y: 0}
    - {name: B, x: 6, y: 0}
  links:
    - {from: A, to: B}
classes:
  voice: {source: {model: cbr, peak: 1 Mb/s}, holding: 3 min}
loads: {from: 20, to: 60, step: 10}
policies: [{name: mine, oracle: peak}]
run: {calls: 100000}
