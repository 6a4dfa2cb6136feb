# Two western and two eastern nodes share one trunk, which four virtual paths divide equally.
name: vp-overlay
defaults: {capacity: 150 Mb/s, buffer: 306 cells}
nodes:
  - {name: W1, x: 0, y: 1}
  - {name: W2, x: 0, y: -1}
  - {name: X, x: 1.5, y: 0}
  - {name: Z, x: 4.5, y: 0}
  - {name: E1, x: 6, y: 1}
  - {name: E2, x: 6, y: -1}
links:
  - {from: W1, to: X}
  - {from: W2, to: X}
  - {name: trunk, from: X, to: Z}
  - {from: Z, to: E1}
  - {from: Z, to: E2}
virtual_paths:
  - {name: W1-E1, route: [W1, X, Z, E1], capacity: 37.5 Mb/s}
  - {name: W1-E2, route: [W1, X, Z, E2], capacity: 37.5 Mb/s}
  - {name: W2-E1, route: [W2, X, Z, E1], capacity: 37.5 Mb/s}
  - {name: W2-E2, route: [W2, X, Z, E2], capacity: 37.5 Mb/s}
