title: Calls that send in bursts
lesson:
  about: >-
    Calls send their data in small packets called *cells*. A video call here sends 10 Mb/s for a tenth of the time, so
    a link of 150 Mb/s holds 15 of them at their peak rate, and 150 at their mean. When too many send at once, the
    link's *buffer* overflows. Each call has a *guarantee*: it may lose at most one cell in a billion.
  predict: How many of these calls can the link carry, and keep that guarantee?
  choices: ["15", About 40, About 100, "150"]
  right: About 40
  answer: >-
    It can carry 38, because the calls seldom send together. This gain is called *statistical multiplexing*. A link
    decides by its *oracle*, a rule that estimates its loss of cells. The oracle named "peak" sets aside each call's
    peak rate, and so stops at 15.
  then: >-
    Beside "Policy on the map", choose p7 and then cdf2, which use other oracles. Which one admits more calls than is safe?
  show: region
  load: 35
topology:
  links:
    - {from: A, to: B, capacity: 150 Mb/s, buffer: 306 cells, direction: one-way}
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-9, holding: 3 min}
loads: {from: 10, to: 50, step: 5}
policies: [{oracle: peak}, {oracle: p7}, {oracle: cdf2}]
run: {calls: 100000}
