title: Admission regions
lesson:
  about: >-
    Voice may lose one cell in ten thousand, and video one in a billion. They share one buffer. The mixes of calls that
    the link admits form its admission region. The first video call sends 1 Mb/s on average, as does a voice call.
  predict: How many voice calls does the first video call push out?
  choices: [One, About five, More than ten]
  answer: More than ten. Once it is there, the whole link must keep video's guarantee, which leaves the region a thin foot.
  then: Press Play, and watch the dot. Choose video beside the guarantee slider, and loosen it to 1e-4.
  show: region
  load: 70
topology:
  links:
    - {from: A, to: B, capacity: 150 Mb/s, buffer: 306 cells, direction: one-way}
classes:
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1.0e-4, holding: 3 min, share: 0.8}
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1.0e-9, holding: 3 min, share: 0.2}
loads: {from: 40, to: 100, step: 10}
policies: [{oracle: p7}]
run: {calls: 100000}
