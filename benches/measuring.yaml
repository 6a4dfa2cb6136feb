# The link of Jamin, Shenker and Danzig, with about 280 calls in progress and 880 transitions a second.
topology:
  links: [{from: A, to: B, capacity: 10 Mb/s, buffer: 160 kb, direction: one-way}]
classes:
  talker: {source: {model: on-off, peak: 64 kb/s, burst: 0.3125 s, silence: 0.325 s}, guarantee: 1.0e-4, holding: 300 s}
loads: [750]
policies: [{oracle: {name: measured-sum, target: 0.95, sample: 0.5 s, window: 1.5 s}}]
count_loss: true
run: {duration: 100000 s, warmup: 0, replications: 1}
