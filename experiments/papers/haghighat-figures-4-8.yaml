# How near are P1 to P7 to the true loss at δ = 5? Haghighat, Faez, Khorsandi and Dehghan, figures 4 and 8; the column
# `ratio` gives the inverses of table II. `fluid` stands for their simulation. The range of calls is our choice.
title: "Haghighat, figures 4 and 8: δ = 5"
study: loss
link: {capacity: 150 Mb/s, buffer: 24 Mb}
classes:
  on-off: {source: {model: on-off, peak: 3 Mb/s, burst: 1 s, silence: 0.2 s}}
mixes: [{on-off: {from: 56, to: 59, step: 1}}]
oracles: [fluid, p1, p2, p3, p4, p5, p6, p7]
reference: fluid
