title: How alternates can choke a mesh
lesson:
  about: >-
    In this *full mesh*, every two of eight nodes have a link of 120 circuits. A call that finds its direct link full
    may try any *alternate* path of two links. The load is 3100 Erlang in all, or about 111 for each link. With direct
    routes alone, 3% of the calls are blocked.
  predict: What share is blocked when alternates are allowed?
  choices: [Almost none, About the same, Over five times as many]
  right: Over five times as many
  answer: >-
    Alternates raise it to 26%. An alternate call takes two circuits, which pushes further calls onto alternates,
    until the mesh is full of them. *Trunk reservation* cures this: a call may take an alternate only if five more
    calls would still fit there. That policy blocks 2.3%.
  then: >-
    Move the load down to 2600 Erlang, where alternates still help. Then open Policy, and try a trunk reservation of 1
    for "alternates".
  load: 3100
topology: ../../topologies/full-mesh.yaml
classes:
  voice: {source: {model: cbr, peak: 1 circuits}, holding: 3 min}
loads: {from: 2600, to: 3200, step: 100}
policies:
  - {name: alternates, oracle: peak, paths: all, max_hops: 2}
  - {name: direct only, oracle: peak, paths: 1}
  - {name: reservation, oracle: peak, paths: all, max_hops: 2, reservation: 5}
run: {calls: 100000}
