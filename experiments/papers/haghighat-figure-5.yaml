# Is the corrected estimate (10) an upper bound at δ = 5? Haghighat, Faez, Khorsandi and Dehghan, figure 5. The range
# of calls is our choice.
title: Haghighat, figure 5
study: loss
link: {capacity: 150 Mb/s, buffer: 24 Mb}
classes:
  on-off: {source: {model: on-off, peak: 3 Mb/s, burst: 1 s, silence: 0.2 s}}
mixes: [{on-off: {from: 56, to: 59, step: 1}}]
oracles: [fluid, p-corrected]
reference: fluid
