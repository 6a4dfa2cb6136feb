# Circuit switching: 100 circuits a link, and three paths tried in order.
topology: ../topologies/nsfnet.yaml
classes:
  call: {source: {model: cbr, peak: 1.5 Mb/s}, holding: 100 s}
loads: [1400]
policies: [{oracle: peak}]
run: {calls: 10000000, replications: 10}
