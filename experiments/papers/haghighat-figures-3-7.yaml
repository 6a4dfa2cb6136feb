# How near are P1 to P7 to the true loss at δ = 1? Haghighat, Faez, Khorsandi and Dehghan, figures 3 and 7; the column
# `ratio` gives the inverses of table II. `fluid` stands for their simulation. The range of calls is our choice.
title: "Haghighat, figures 3 and 7: δ = 1"
study: loss
link: {capacity: 150 Mb/s, buffer: 24 Mb}
classes:
  on-off: {source: {model: on-off, peak: 3 Mb/s, burst: 1 s, silence: 1 s}}
mixes: [{on-off: {from: 80, to: 99, step: 1}}]
oracles: [fluid, p1, p2, p3, p4, p5, p6, p7]
reference: fluid
