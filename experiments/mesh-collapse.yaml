# Why does alternate routing make a full mesh collapse, and does trunk reservation cure it?
# An alternate takes two circuits for one call, which pushes further calls onto alternates.
title: Collapse of a full mesh, and its cure
topology: ../topologies/full-mesh.yaml
classes:
  voice: {source: {model: cbr, peak: 64 kb/s}, holding: 180 s}
loads: {from: 2600, to: 3200, step: 50}
policies:
  - {name: direct only, oracle: peak, paths: 1}
  - {name: alternates, oracle: peak, paths: all, max_hops: 2}
  - {name: reservation, oracle: peak, paths: all, max_hops: 2, reservation: 5}
run: {calls: 500000}
