# How near is the closed form to the exact loss of a buffer with four servers and binomial arrivals, at loads of 0.2
# to 0.8? "Accurate Approximation of the Cell Loss Ratio in ATM Buffers with Multiple Servers", figure 1.
title: "Multiple servers, figure 1: binomial arrivals"
study: loss
link: {capacity: 400 cells/s, servers: 4, buffer: {from: 4 cells, to: 30 cells, step: 2 cells}}
classes:
  input: {source: {model: cbr, peak: [5 cells/s, 10 cells/s, 15 cells/s, 20 cells/s]}}
mixes: [{input: 16}]
oracles: [slotted-exact, slotted]
