title: A link fails
lesson:
  about: >-
    Three nodes exchange equal traffic, 12 Erlang in all, and each link has ten circuits. When you have answered, the
    link A-C is cut. Its calls are then *rerouted* through B if there is room, and *dropped* if not. A policy without
    alternate paths loses every new call between A and C, which is a third of all calls.
  predict: What share of new calls is blocked by a policy with alternates?
  choices: [None, About 15%, Still a third]
  right: About 15%
  answer: >-
    It blocks 13%. The calls between A and C now take a circuit on each of the other links, so those are offered twice
    their usual load. To survive a failure well, a network needs spare capacity as well as another path.
  then: >-
    Press Back to repair the link. Then widen both other links with the slider, press Cut link, and click A-C. How
    many circuits keep the blocking under 1%?
  load: 12
  cut: A-C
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
loads: {from: 6, to: 18, step: 3}
policies:
  - {name: alternates, oracle: peak, paths: 2}
  - {name: direct only, oracle: peak, paths: 1}
run: {calls: 100000}
