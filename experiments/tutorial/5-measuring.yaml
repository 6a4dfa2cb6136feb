title: Calls that send more than they declare
lesson:
  about: >-
    These calls *declare* that they send a fifth of the time, but they really send a third of the time. The oracles p7
    and cdf2 are formulas, which believe them. The oracle minos measures their cells instead. An *audit* works out
    what the calls truly lose under each.
  predict: Which of the three oracles keep the guarantee?
  choices: [Only the formulas, Only minos, All of them]
  right: Only minos
  answer: >-
    Under both formulas, the true loss is about 5500 times the guarantee. To keep it, minos must block far more calls
    than they do. Judged by blocking alone, the formulas would have looked best.
  then: >-
    Read the table's last column, and then open Region. The orange part holds the mixes that the formula admits,
    though they break the guarantee.
  load: 14
topology:
  links: [{from: A, to: B, capacity: 15000 cells/s, buffer: 1800 cells, direction: one-way}]
classes:
  talker:
    source: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 200 ms}
    actual: {model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}
    guarantee: 2.6e-5
    holding: 100 s
loads: [10, 12, 14, 16]
policies: [{oracle: p7}, {oracle: cdf2}, {oracle: minos}]
audit: true
run: {calls: 5000, warmup: 2000}
