# What does it cost to split the guarantee among the links beforehand, and not check it end to end?
title: End-to-end against per-link admission on Abilene
topology: ../topologies/abilene.yaml
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-6, holding: 100 s, share: 0.2}
  data: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}, guarantee: 1.0e-5, holding: 100 s, share: 0.3}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4, holding: 100 s, share: 0.5}
traffic: gravity
loads: {from: 400, to: 700, step: 50}
policies:
  - {name: end-to-end, oracle: p7}
  - {name: per-link, oracle: p7, admission: per-link}
run: {calls: 300000}
