title: A call refused for another's sake
lesson:
  about: >-
    A guarantee holds from end to end: the losses on all the links of a call's path add up. Here the nodes A, B and C
    stand in a line. Call 1 goes from A to C, and is strict: it may lose one cell in 10,000. Then lax calls come one
    by one, each on just one of the two links. A lax call may lose one cell in 100, and adds to the loss of every call
    on its link.
  predict: Can a lax call be refused, though its own loss would be far below its guarantee?
  choices: ["Yes", "No"]
  right: "Yes"
  answer: >-
    Call 4, the third lax call on A-B, is refused. It would push the strict call's loss above that call's guarantee.
  then: >-
    Press Next refusal to see the figures. Then press Step until you reach call 8, which is just like call 7. Why is
    only call 8 admitted? Look at the line that says what ended.
  show: call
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
