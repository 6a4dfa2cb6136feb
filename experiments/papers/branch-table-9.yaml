# How does the speed of switching change the runs? Branch, table 9: a switched Poisson source leaves its high rate at
# the rate γ and its low one at ω. The buffer is our choice.
title: "Branch, table 9: switched Poisson"
study: cells
link: {capacity: 1 cells/s, buffer: 5 cells}
classes:
  γ1000 ω1000: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 0.001 s, silence: 0.001 s}}
  γ100 ω100: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 0.01 s, silence: 0.01 s}}
  γ10 ω10: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 0.1 s, silence: 0.1 s}}
  γ1 ω1: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 1 s, silence: 1 s}}
  γ0.1 ω0.1: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 10 s, silence: 10 s}}
  γ0.01 ω0.01: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 100 s, silence: 100 s}}
  γ0.0001 ω0.0001: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 10000 s, silence: 10000 s}}
mixes:
  - {γ1000 ω1000: 1}
  - {γ100 ω100: 1}
  - {γ10 ω10: 1}
  - {γ1 ω1: 1}
  - {γ0.1 ω0.1: 1}
  - {γ0.01 ω0.01: 1}
  - {γ0.0001 ω0.0001: 1}
run: {cells: 200000}
