# Which network carries the same calls best, if all its links are alike?
title: Three networks with like links
topology: {override: {capacity: 100 circuits}}
classes:
  voice: {source: {model: cbr, peak: 1 circuits}, holding: 180 s}
loads: {from: 900, to: 1700, step: 200}
policies:
  - {name: direct, oracle: peak, paths: 1}
  - {name: alternates, oracle: peak, reservation: 3}
sweep:
  topology.file: [../topologies/ring.yaml, ../topologies/abilene.yaml, ../topologies/nsfnet.yaml]
run: {calls: 100000}
