# How near are P1 to P7 to the true loss at δ = 0.125? Haghighat, Faez, Khorsandi and Dehghan, figures 2 and 6; the
# column `ratio` gives the inverses of table II. `fluid` stands for their simulation. The range of calls is our choice.
title: "Haghighat, figures 2 and 6: δ = 0.125"
study: loss
link: {capacity: 150 Mb/s, buffer: 24 Mb}
classes:
  on-off: {source: {model: on-off, peak: 3 Mb/s, burst: 1 s, silence: 8 s}}
mixes: [{on-off: {from: 280, to: 440, step: 10}}]
oracles: [fluid, p1, p2, p3, p4, p5, p6, p7]
reference: fluid
