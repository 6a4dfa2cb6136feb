# Six nodes in a ring: every pair has two paths, one each way round.
name: ring
defaults: {capacity: 150 Mb/s, buffer: 306 cells}
nodes:
  - {name: A, x: -1, y: 0}
  - {name: B, x: -0.5, y: 0.87}
  - {name: C, x: 0.5, y: 0.87}
  - {name: D, x: 1, y: 0}
  - {name: E, x: 0.5, y: -0.87}
  - {name: F, x: -0.5, y: -0.87}
links:
  - {from: A, to: B}
  - {from: B, to: C}
  - {from: C, to: D}
  - {from: D, to: E}
  - {from: E, to: F}
  - {from: F, to: A}
