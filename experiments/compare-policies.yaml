# Which admission policy blocks least on NSFNET, and does it keep its guarantees?
title: Five admission policies on NSFNET
topology: ../topologies/nsfnet.yaml
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-9, holding: 180 s, share: 0.4}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-6, holding: 180 s, share: 0.6}
loads: {from: 500, to: 1100, step: 100}
policies:
  - {oracle: p7}
  - {oracle: min-ce-cg}
  - {oracle: cdf1}
  - {oracle: cdf2}
  - {oracle: {name: fluid, by_class: true}}
audit: true
run: {calls: 400000}
