# How often do ten trunks turn a call away, and does Erlang's formula agree?
title: Erlang B
topology:
  links: [{from: A, to: B, capacity: 10 circuits, direction: shared}]
classes:
  voice: {source: {model: cbr, peak: 64 kb/s}, holding: 180 s}
loads: {from: 2, to: 12, step: 1}
policies: [{name: ten trunks, oracle: peak}]
run: {calls: 200000}
