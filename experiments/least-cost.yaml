# What should be bought, so that the network meets its targets by day and in the evening, and survives any one failure?
title: The cheapest upgrade for six cities
study: dimension
find: links
target: {voice: 0.1%, video: 1%}
survive: {target: 5%}
growth: 30%
modules:
  - {capacity: 155 Mb/s, cost: 1000, per_km: 4}
  - {capacity: 622 Mb/s, cost: 2500, per_km: 10}
candidates:
  - {from: Harbour, to: Lakeside, length: 260 km, cost: 1500}
  - {from: Capital, to: Highland, length: 330 km, cost: 2000}
topology:
  defaults: {capacity: 155 Mb/s}
  nodes:
    - {name: Capital, x: 2, y: 2}
    - {name: Harbour, x: 0, y: 1}
    - {name: Border, x: 4, y: 1}
    - {name: Lakeside, x: 2, y: 0}
    - {name: Mills, x: 0, y: 3}
    - {name: Highland, x: 4, y: 3.5}
  links:
    - {from: Capital, to: Harbour, length: 210 km}
    - {from: Capital, to: Border, length: 240 km}
    - {from: Capital, to: Mills, length: 190 km}
    - {from: Harbour, to: Mills, length: 170 km}
    - {from: Border, to: Lakeside, length: 200 km}
    - {from: Border, to: Highland, length: 220 km}
classes:
  voice: {source: {model: cbr, peak: 64 kb/s}, holding: 3 min, bidirectional: true}
  video: {source: {model: cbr, peak: 4 Mb/s}, holding: 10 min}
periods:
  day:
    - {from: Capital, to: Harbour, class: voice, erlangs: 900}
    - {from: Capital, to: Border, class: voice, erlangs: 700}
    - {from: Mills, to: Lakeside, class: voice, erlangs: 300}
    - {from: Harbour, to: Highland, class: voice, erlangs: 200}
    - {from: Capital, to: Lakeside, class: video, erlangs: 10}
  evening:
    - {from: Capital, to: Harbour, class: video, erlangs: 45}
    - {from: Capital, to: Lakeside, class: video, erlangs: 30}
    - {from: Capital, to: Highland, class: video, erlangs: 25}
    - {from: Capital, to: Mills, class: video, erlangs: 20}
    - {from: Mills, to: Border, class: voice, erlangs: 250}
policies: [{oracle: peak, paths: 2, recompute_paths: true}]
run: {calls: 50000}
