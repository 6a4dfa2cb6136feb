# How large must the links of a triangle be to keep blocking at 1%?
title: The capacity that a triangle needs
study: dimension
find: capacity
target: 1%
step: 1 Mb/s
topology: ../topologies/triangle.yaml
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-6, holding: 100 s, share: 0.2}
  data: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}, guarantee: 1.0e-5, holding: 100 s, share: 0.3}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4, holding: 100 s, share: 0.5}
loads: [300]
policies: [{oracle: peak}, {oracle: p7}]
run: {calls: 100000}
