title: A first virtual path
lesson:
  about: >-
    A virtual path (VP) is capacity set aside along several links, which calls use as one hop. Here calls of 2 Mb/s may
    use only the VP "north", of 4 Mb/s. The load is 2 Erlang: if none were refused, two calls would be in progress on average.
  predict: What share of the calls is refused?
  choices: [None, About 10%, About 40%]
  answer: It is 40%. Calls come at random, so two are often in progress when another comes.
  then: Press Next refusal. Widen north with its slider. Then press Lay VP, and click West, South, East and East again.
  load: 2
topology:
  defaults: {capacity: 20 Mb/s}
  nodes:
    - {name: West, x: 0, y: 0}
    - {name: North, x: 3, y: 1}
    - {name: South, x: 3, y: -1}
    - {name: East, x: 6, y: 0}
  links:
    - {from: West, to: North}
    - {from: North, to: East}
    - {from: West, to: South}
    - {from: South, to: East}
  virtual_paths:
    - {name: north, route: [West, North, East], capacity: 4 Mb/s}
classes:
  video: {source: {model: cbr, peak: 2 Mb/s}, holding: 3 min}
traffic:
  - {from: West, to: East, erlangs: 1}
loads: {from: 1, to: 8, step: 1}
policies:
  - {name: VPs only, oracle: peak, over: virtual-paths}
run: {calls: 100000}
