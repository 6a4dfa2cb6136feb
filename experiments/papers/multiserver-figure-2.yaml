# How near is the closed form to the exact loss of a buffer with four servers and Poisson arrivals, at loads of 0.2 to
# 0.8? "Accurate Approximation of the Cell Loss Ratio in ATM Buffers with Multiple Servers", figure 2.
title: "Multiple servers, figure 2: Poisson arrivals"
study: loss
link: {capacity: 400 cells/s, servers: 4, buffer: {from: 4 cells, to: 30 cells, step: 2 cells}}
classes:
  input: {source: {model: poisson, mean: [80 cells/s, 160 cells/s, 240 cells/s, 320 cells/s]}}
mixes: [{input: 1}]
oracles: [slotted-exact, slotted]
