# Three bursty classes, with every affected call's guarantee checked at each arrival.
topology: ../topologies/nsfnet.yaml
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1e-6, holding: 100 s, share: 0.2}
  data: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}, guarantee: 1e-5, holding: 100 s, share: 0.3}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1e-4, holding: 100 s, share: 0.5}
loads: [1000]
policies: [{oracle: cdf2}]
run: {calls: 4000000, replications: 10}
