# The smallest network with a choice of path: each pair has a direct link and one way round.
name: triangle
defaults: {capacity: 150 Mb/s, buffer: 306 cells}
nodes:
  - {name: A, x: 0, y: 0}
  - {name: B, x: 1, y: 1.2}
  - {name: C, x: 2, y: 0}
links:
  - {from: A, to: B}
  - {from: B, to: C}
  - {from: A, to: C}
