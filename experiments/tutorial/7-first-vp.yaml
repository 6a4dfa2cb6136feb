title: Lay a virtual path
lesson:
  about: >-
    A *virtual path* (VP) is capacity set aside along several links, which calls use as one hop. Here calls of 2 Mb/s
    go from West to East, and may use only VPs. There is one, of 4 Mb/s, which runs through the node North. The links
    have 20 Mb/s, and those through South are idle. The load is 2 Erlang.
  predict: What share of the calls is blocked?
  choices: [None, About 10%, About 40%]
  right: About 40%
  answer: >-
    The VP blocks 40% of the calls. It holds only two, and the idle capacity beside it is of no use to them.
  then: >-
    Lay a second VP: press Lay VP, click West, South and East, and click East again to end it. Watch the blocking
    fall. Then widen either VP with the capacity slider.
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
