title: Direct and alternate routes
lesson:
  about: >-
    *Routing* is the choice of a path for each call. Here every pair of nodes has a *direct* link of ten circuits, and
    an *alternate* path through the third node. The load is 15 Erlang in all, and so 5 for each link. One policy uses
    only the direct link, and blocks 1.8%. The other tries the alternate when the direct link is full.
  predict: What does the second policy block?
  choices: [About the same, About a quarter as many, Twice as many]
  right: About a quarter as many
  answer: >-
    It blocks only 0.44%. At this light load, a link is seldom full, and the other two then usually have room.
  then: >-
    Move the load to the far right. At what load do the two curves cross? The next lesson says why they do.
  load: 15
topology:
  defaults: {capacity: 10 circuits, direction: shared}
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
loads: {from: 12, to: 36, step: 3}
policies:
  - {name: alternates, oracle: peak, paths: 2}
  - {name: direct only, oracle: peak, paths: 1}
run: {calls: 200000}
