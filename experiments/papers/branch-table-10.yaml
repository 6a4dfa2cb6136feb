# How does the share of time at the high rate change the runs? Branch, table 10: a switched Poisson source leaves its
# high rate at the rate γ and its low one at ω. The buffer is our choice.
title: "Branch, table 10: switched Poisson"
study: cells
link: {capacity: 1 cells/s, buffer: 5 cells}
classes:
  γ5 ω2: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 0.2 s, silence: 0.5 s}}
  γ2 ω1: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 0.5 s, silence: 1 s}}
  γ1 ω0.5: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 1 s, silence: 2 s}}
  γ1 ω1: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 1 s, silence: 1 s}}
  γ0.1 ω1: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 10 s, silence: 1 s}}
  γ0.01 ω1: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 100 s, silence: 1 s}}
  γ0.5 ω1: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 2 s, silence: 1 s}}
  γ0.1 ω0.01: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 10 s, silence: 100 s}}
  γ4 ω1: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 0.25 s, silence: 1 s}}
  γ1 ω0.01: {source: {model: mmpp, peak: 0.8 cells/s, low: 0.4 cells/s, burst: 1 s, silence: 100 s}}
mixes:
  - {γ5 ω2: 1}
  - {γ2 ω1: 1}
  - {γ1 ω0.5: 1}
  - {γ1 ω1: 1}
  - {γ0.1 ω1: 1}
  - {γ0.01 ω1: 1}
  - {γ0.5 ω1: 1}
  - {γ0.1 ω0.01: 1}
  - {γ4 ω1: 1}
  - {γ1 ω0.01: 1}
run: {cells: 2000000}
