# A hundred calls of three classes, whose true loss is near 1e-9. The buffers differ so that no value is reused.
study: loss
link: {capacity: 203 Mb/s, buffer: {from: 300 cells, to: 304.99 cells, step: 0.01 cells}}
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}}
  data: {source: {model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}}
mixes: [{video: 20, data: 30, voice: 50}]
oracles: [{name: fluid, precision: 10%}]
