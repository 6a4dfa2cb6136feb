title: Two classes on one link
lesson:
  about: >-
    Two *classes* of call share a link and its buffer. Voice may lose one cell in ten thousand, and video only one in
    a billion. Each call sends 1 Mb/s on average. A *mix* says how many calls of each class are on the link, and the
    mixes that the link admits form its *admission region*.
  predict: How many voice calls must make way for the first video call?
  choices: [One, About five, More than ten]
  right: More than ten
  answer: >-
    The link admits 116 voice calls alone, but only 93 beside one video call. Once that call is there, the whole link
    must lose as little as video allows. The thin strip along the bottom of the region shows the mixes with no video.
  then: >-
    Press Play, and watch the dot. Then choose video beside the guarantee slider, loosen its guarantee to 1e-4, and
    watch the strip.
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
