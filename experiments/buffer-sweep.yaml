# How much does a larger buffer lower blocking, and do the guarantees hold? The figures are set for one column of a paper.
title: Blocking against the size of the buffers
topology: ../topologies/nsfnet.yaml
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-6, holding: 100 s, share: 0.4, worth: 4}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4, holding: 100 s, share: 0.6}
loads: [1200]
policies: [{oracle: p7}, {oracle: min-ce-cg}, {oracle: cdf2}]
sweep:
  topology.override.buffer: [30 cells, 100 cells, 300 cells, 1000 cells, 3000 cells]
plots:
  formats: [svg, png, pdf]
  style: paper
  width: 8.5 cm
  figures:
    - name: worth
      table: blocking
      x: topology.override.buffer
      y: worth_lost
      series: policy
      where: {class: all}
      y_label: Share of revenue lost
      y_scale: linear
run: {calls: 100000}
