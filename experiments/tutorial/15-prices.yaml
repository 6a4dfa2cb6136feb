title: Prices, and the best that can be done
lesson:
  about: >-
    *Myopic* routing takes the first path that fits, with no thought for later calls. *Shadow-price* routing gives
    each link a price, which is the number of later calls that will be blocked, on average, because one more circuit
    is busy now. If a path's prices add up to more than one, taking it would block more calls than it serves, so the
    call is not sent there. The *optimal* policy is the best of all, and can be worked out for a triangle as small as
    this one.
  predict: At a heavy load, which blocks fewer calls in all?
  choices: [Myopic routing, "Shadow prices, though they refuse calls that fit"]
  right: "Shadow prices, though they refuse calls that fit"
  answer: >-
    Myopic routing blocks 27%, and shadow prices block 23%, as does the optimum. A call on a long path takes the room
    of two direct calls, so at this load it is better to refuse it.
  then: >-
    Choose the policy "prices", and press Next refusal until a call is refused by price. Then lower the load, and see
    the three curves meet.
  load: 24
topology:
  defaults: {capacity: 8 circuits, direction: shared}
  nodes:
    - {name: A, x: 0, y: 0}
    - {name: B, x: 2, y: 2}
    - {name: C, x: 4, y: 0}
  links:
    - {from: A, to: B}
    - {from: B, to: C}
    - {from: A, to: C}
classes:
  voice: {source: {model: cbr, peak: 1 circuits}, holding: 3 min}
loads: {from: 12, to: 28, step: 4}
policies:
  - {name: myopic, oracle: peak}
  - {name: prices, oracle: peak, routing: shadow-price}
  - {name: optimal, oracle: peak, routing: optimal}
bound: true
run: {calls: 100000}
