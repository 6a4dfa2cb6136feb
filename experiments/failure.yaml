# What happens to NSFNET when a busy link is down for twenty minutes while the load rises and falls?
title: A link failure on NSFNET
topology: ../topologies/nsfnet.yaml
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-6, holding: 100 s, share: 0.2}
  data: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}, guarantee: 1.0e-5, holding: 100 s, share: 0.3}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4, holding: 100 s, share: 0.5}
loads: [850]
profile: [{time: 0 min, factor: 0.9}, {time: 45 min, factor: 1.1}, {time: 90 min, factor: 0.9}]
failures: [{link: Champaign-Pittsburgh, at: 20 min, lasts: 20 min}]
policies:
  - {name: one path, oracle: p7, paths: 1}
  - {name: three paths, oracle: p7, paths: 3}
run: {replications: 40}
