# Can a routing policy lose fewer calls than the myopic one, and which class pays for it?
title: Routing policies on NSFNET
topology: ../topologies/nsfnet.yaml
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-6, holding: 100 s, share: 0.2}
  data: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}, guarantee: 1.0e-5, holding: 100 s, share: 0.3}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4, holding: 100 s, share: 0.5}
loads: [950, 1000, 1100, 1200, 1300]
policies:
  - {name: myopic, oracle: cdf2}
  - {name: reservation, oracle: cdf2, reservation: 3}
  - {name: min-loss, oracle: cdf2, routing: min-loss}
  - {name: least-loaded, oracle: cdf2, routing: least-loaded, reservation: 3}
  - {name: sticky-random, oracle: cdf2, routing: sticky-random, reservation: 3}
  - {name: shadow-price, oracle: cdf2, routing: shadow-price}
# shadow-price learns each link's load, which takes longer than the network takes to fill.
run: {calls: 200000, warmup: 100000}
