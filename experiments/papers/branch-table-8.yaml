# Does a least gap between cells shorten the runs? Branch, table 8. Branch adds the gap of 1 ms on top of 90 cells/s,
# which leaves a mean of 82.57. The buffer is our choice.
title: "Branch, table 8: a minimum gap"
study: cells
link: {capacity: 100 cells/s, buffer: 5 cells}
classes:
  spaced: {source: {model: poisson, mean: 82.57 cells/s, min_gap: 1 ms}}
mixes: [{spaced: 1}]
run: {cells: 5000000}
