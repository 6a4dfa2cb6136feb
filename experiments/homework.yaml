# What does each student's own group of circuits block? `cacsim homework` deals out the 24 cases.
title: Your own trunk group
lesson:
  about: Phone calls come at random to one link, and a call that finds every circuit busy is blocked.
  predict: By Erlang's B formula, what share of the calls is blocked?
topology:
  links: [{from: A, to: B, capacity: 10 circuits, direction: shared}]
classes:
  voice: {source: {model: cbr, peak: 1 circuits}, holding: 3 min}
loads: [8]
policies: [{name: trunks, oracle: peak}]
sweep:
  topology.links.A-B.capacity: {from: 7 circuits, to: 12 circuits, step: 1 circuits}
  loads: [6, 7, 8, 9]
run: {calls: 100000}
