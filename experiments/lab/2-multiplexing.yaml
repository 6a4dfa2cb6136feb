title: Statistical multiplexing
lesson:
  about: >-
    A video call sends 10 Mb/s for a tenth of the time, and may lose one cell in a billion. The link would hold 15 such
    calls at their peak rate, and 150 at their mean. An oracle is the rule that says whether one more fits.
  predict: How many calls can the link truly carry?
  choices: ["15", About 40, About 100, "150"]
  answer: It carries 38, since the calls seldom send together. The oracle "peak" stops at 15.
  then: Change the policy to p7, then to cdf2. Which one goes past the true edge? Then give the link a larger buffer.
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
