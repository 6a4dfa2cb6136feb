# More virtual paths save switching, and waste capacity. What does each step from none to a full mesh cost?
title: From no virtual paths to a full mesh
study: dimension
find: layout
topology: {file: ../topologies/nsfnet.yaml, override: {capacity: 120 circuits}}
classes:
  voice: {source: {model: cbr, peak: 1 circuits}, holding: 180 s}
loads: [1700]
policies: [{oracle: peak, over: virtual-paths, paths: 1}]
sweep:
  vp_hops: [1, 2, 3, 4]
plots:
  figures:
    - {name: by-vps, table: dimension, x: vps, y: blocking, where: {class: all, division: [given, designed]}}
    - {name: by-hops, table: dimension, x: mean_hops, y: blocking, where: {class: all, division: [given, designed]}}
run: {calls: 100000}
