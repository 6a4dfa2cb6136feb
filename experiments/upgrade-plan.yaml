# Which links should be upgraded, and by how much, for every pair to see at most 1% blocking?
title: An upgrade plan for five exchanges
study: dimension
find: links
target: 1%
each_pair: true
step: 30 circuits
topology:
  defaults: {capacity: 60 circuits}
  links:
    - {from: North, to: Centre}
    - {from: East, to: Centre}
    - {from: South, to: Centre}
    - {from: West, to: Centre}
    - {from: North, to: East}
    - {from: South, to: West}
traffic: busy-hour.csv
classes:
  voice: {source: {model: cbr, peak: 1 circuits}, holding: 180 s}
policies: [{oracle: peak, reservation: 2}]
run: {calls: 400000}
