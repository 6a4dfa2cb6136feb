# Eight telephone exchanges, with a trunk group between every two. Both directions share its circuits.
name: full-mesh
defaults: {capacity: 120 circuits, direction: shared}
nodes:
  - {name: A, x: -1, y: 0}
  - {name: B, x: -0.71, y: 0.71}
  - {name: C, x: 0, y: 1}
  - {name: D, x: 0.71, y: 0.71}
  - {name: E, x: 1, y: 0}
  - {name: F, x: 0.71, y: -0.71}
  - {name: G, x: 0, y: -1}
  - {name: H, x: -0.71, y: -0.71}
links:
  - {from: A, to: B}
  - {from: A, to: C}
  - {from: A, to: D}
  - {from: A, to: E}
  - {from: A, to: F}
  - {from: A, to: G}
  - {from: A, to: H}
  - {from: B, to: C}
  - {from: B, to: D}
  - {from: B, to: E}
  - {from: B, to: F}
  - {from: B, to: G}
  - {from: B, to: H}
  - {from: C, to: D}
  - {from: C, to: E}
  - {from: C, to: F}
  - {from: C, to: G}
  - {from: C, to: H}
  - {from: D, to: E}
  - {from: D, to: F}
  - {from: D, to: G}
  - {from: D, to: H}
  - {from: E, to: F}
  - {from: E, to: G}
  - {from: E, to: H}
  - {from: F, to: G}
  - {from: F, to: H}
  - {from: G, to: H}
