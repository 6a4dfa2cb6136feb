# How near are the diffusion estimates to the true loss? Gelenbe, Mang and Önvural, figure 1; `fluid` stands for their
# simulation. The parameters are our choice, and may differ from the figure's.
title: Gelenbe, figure 1
study: loss
link: {capacity: 150 Mb/s, buffer: {from: 100 cells, to: 1500 cells, step: 200 cells}}
classes:
  type1: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}}
mixes: [{type1: [75, 90, 105]}]
oracles: [fluid, fbdcle, ibdcle]
