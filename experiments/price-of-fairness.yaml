# A video call needs the room of several voice calls, and so is blocked far more often. What does it cost to protect it?
title: The price of fairness
topology:
  links: [{from: A, to: B, capacity: 150 Mb/s, buffer: 306 cells, direction: one-way}]
classes:
  video: {source: {model: cbr, peak: 10 Mb/s}, holding: 100 s, share: 0.1, worth: 5}
  voice: {source: {model: cbr, peak: 2 Mb/s}, holding: 100 s, share: 0.9}
loads: [35, 40, 45, 50, 55]
policies:
  - {name: no protection, oracle: peak}
  - {name: limit, oracle: peak, class_limit: {voice: 42}}
  - {name: reservation, oracle: peak, class_reservation: {voice: 16 Mb/s}}
  - {name: equalising, oracle: peak, class_reservation: equalise}
run: {calls: 1000000}
plots:
  figures:
    - {name: worth, title: The worth lost, table: blocking, x: load, y: worth_lost, series: policy, where: {class: all}}
