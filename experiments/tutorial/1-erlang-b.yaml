# How often do ten trunks turn a call away, and does Erlang's formula agree?
title: Erlang B
topology:
  links: [{from: A, to: B, capacity: 10 circuits, direction: shared}]
classes:
  voice: {source: {model: cbr, peak: 64 kb/s}, holding: 180 s}
loads: {from: 2, to: 12, step: 1}
policies: [{name: ten trunks, oracle: peak}]
run: {calls: 200000}
lesson:
  about: >-
    Phone calls come at random to ten circuits of 64 kb/s, and a call that finds all ten busy is refused, or blocked.
    The load is 10 Erlang: if none were refused, ten calls would be in progress on average.
  predict: What share of the calls is blocked?
  choices: [None, About 5%, About 20%, Half]
  answer: It is 21%, as Erlang's B formula says. Ten circuits would be enough only if calls came evenly.
  then: Pin this curve. Then find how many circuits bring the blocking under 1%.
  load: 10
