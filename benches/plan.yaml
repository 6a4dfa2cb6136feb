# A plan for a network from SNDlib, with its own demands and prices. The benchmark gives the `topology`.
study: dimension
find: links
traffic: {from: topology, mirror: true}
modules: topology
target: {voice: 0.5%, video: 2%}
survive: {target: 5%}
classes:
  voice: {source: {model: cbr, peak: 64 kb/s}, holding: 180 s, share: 0.7}
  video: {source: {model: cbr, peak: 2 Mb/s}, holding: 600 s, share: 0.3}
policies: [{oracle: peak, paths: 2, recompute_paths: true}]
