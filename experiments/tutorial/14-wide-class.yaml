title: Protect a wide class
lesson:
  about: >-
    Voice calls of 2 Mb/s and video calls of 10 Mb/s share a link of 150 Mb/s. The first policy admits any call that
    fits, and so blocks 4% of the voice calls.
  predict: What share of the video calls does it block?
  choices: [The same, About twice as many, About five times as many]
  right: About five times as many
  answer: >-
    It blocks 21% of them, because a gap that one voice call leaves is taken by another before it grows wide enough
    for video. With *class reservation*, voice must leave some capacity free, so that it gets in only while a video
    call would fit too. That policy blocks 12% of each class, which is fair, but is more calls in all.
  then: >-
    Choose the policy "reservation", open Policy, and change what voice must leave from 8 Mb/s to 16 Mb/s.
    Who pays for it?
  load: 50
topology:
  links: [{from: A, to: B, capacity: 150 Mb/s, direction: one-way}]
classes:
  voice: {source: {model: cbr, peak: 2 Mb/s}, holding: 3 min, share: 0.9}
  video: {source: {model: cbr, peak: 10 Mb/s}, holding: 3 min, share: 0.1}
loads: {from: 35, to: 60, step: 5}
policies:
  - {name: no protection, oracle: peak}
  - {name: reservation, oracle: peak, class_reservation: {voice: 8 Mb/s}}
run: {calls: 200000}
