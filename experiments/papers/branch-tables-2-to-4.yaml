# How long are runs of lost cells in M/M/1/K, at loads of 0.4 to 0.9? Branch, tables 2 to 4. The buffer is our choice.
title: "Branch, tables 2 to 4: M/M/1/K"
study: cells
link: {capacity: 100 cells/s, buffer: 5 cells, service: exponential}
classes:
  poisson: {source: {model: poisson, mean: {from: 40 cells/s, to: 90 cells/s, step: 10 cells/s}}}
mixes: [{poisson: 1}]
run: {cells: 5000000}
