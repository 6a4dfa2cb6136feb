# Does blocking depend on the law of the holding time, or only on its mean? The four classes differ in nothing else.
title: Insensitivity to the holding time on a ring
topology: ../topologies/ring.yaml
classes:
  exponential: {source: {model: cbr, peak: 5 Mb/s}, holding: 180 s}
  deterministic: {source: {model: cbr, peak: 5 Mb/s}, holding: {distribution: deterministic, mean: 180 s}}
  lognormal: {source: {model: cbr, peak: 5 Mb/s}, holding: {distribution: lognormal, mean: 180 s, cv: 2}}
  pareto: {source: {model: cbr, peak: 5 Mb/s}, holding: {distribution: pareto, mean: 180 s, shape: 2.5}}
loads: [150]
policies: [{oracle: peak, paths: 1}]
run: {calls: 200000, precision: 1%}
