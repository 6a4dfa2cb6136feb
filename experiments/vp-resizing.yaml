# Virtual paths that are resized in small steps block less, and ask more of the network's control. How much of each?
title: Resizing virtual paths
topology:
  defaults: {capacity: 200 circuits}
  links: [{from: A, to: B}, {from: B, to: C}, {from: B, to: D}, {from: B, to: E}, {from: B, to: F}]
  virtual_paths:
    - {route: [A, B, C], capacity: 20 circuits}
    - {route: [A, B, D], capacity: 20 circuits}
    - {route: [A, B, E], capacity: 20 circuits}
    - {route: [A, B, F], capacity: 20 circuits}
classes:
  voice: {source: {model: cbr, peak: 1 circuits}, holding: 180 s}
traffic:
  - {from: A, to: C, erlangs: 42}
  - {from: A, to: D, erlangs: 42}
  - {from: A, to: E, erlangs: 42}
  - {from: A, to: F, erlangs: 42}
policies: [{name: resized, oracle: peak, over: virtual-paths, paths: 1}]
sweep:
  policies.resized.resize: [1 circuits, 2 circuits, 3 circuits, 5 circuits, 10 circuits, 15 circuits, 30 circuits]
plots:
  figures:
    - {name: by-resizings, table: blocking, x: resizes_per_call, y: blocking, where: {class: all}, x_label: Resizings per call, x_scale: linear}
run: {calls: 200000}
