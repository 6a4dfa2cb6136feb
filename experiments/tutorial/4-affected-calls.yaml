# Can a call be refused though its own guarantee would hold? The calls are listed by hand, to stage the scene.
title: A call refused for another's sake
topology:
  defaults: {capacity: 20 Mb/s, buffer: 600 cells}
  links: [{from: A, to: B}, {from: B, to: C}]
classes:
  strict: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-4, holding: 60 s}
  lax: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-2, holding: 60 s}
calls:
  - {time: 0 s, from: A, to: C, class: strict, holding: 10 s}
  - {time: 1 s, from: A, to: B, class: lax}
  - {time: 2 s, from: A, to: B, class: lax}
  - {time: 3 s, from: A, to: B, class: lax}
  - {time: 4 s, from: B, to: C, class: lax}
  - {time: 5 s, from: B, to: C, class: lax}
  - {time: 6 s, from: B, to: C, class: lax}
  - {time: 11 s, from: B, to: C, class: lax}
policies: [{oracle: p7}]
lesson:
  about: >-
    Calls send their data in cells, and a crowded link loses some. Call 1, from A to C, is strict: it may lose one cell in
    10,000. Lax calls, which may lose one in 100, then come to one link at a time.
  predict: Can a lax call be refused, though its own loss would be far below its limit?
  choices: ["Yes", "No"]
  answer: Yes, for the strict call's sake. Press Next refusal to see the call that it would have harmed.
  then: Step on to call 8, which is just like call 7. Why is only call 8 admitted?
  show: call
