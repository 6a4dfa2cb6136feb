# How much load does each policy carry at 1% blocking?
title: The load that each policy carries on NSFNET
study: dimension
target: 1%
topology: ../topologies/nsfnet.yaml
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-6, holding: 100 s, share: 0.2}
  data: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}, guarantee: 1.0e-5, holding: 100 s, share: 0.3}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4, holding: 100 s, share: 0.5}
policies: [{oracle: peak}, {oracle: p7}, {oracle: min-ce-cg}, {oracle: cdf2}]
run: {calls: 200000}
