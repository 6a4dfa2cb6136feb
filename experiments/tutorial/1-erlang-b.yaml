title: Calls that come at random
lesson:
  about: >-
    Phone calls come at random to a link with ten *circuits*. Each call takes one, and a call that finds all ten busy
    is refused, or *blocked*. The *load* is 10 *Erlang*, which means that ten calls would be in progress on average if
    none were refused.
  predict: What share of the calls is blocked?
  choices: [None, About 5%, About 20%, Half]
  right: About 20%
  answer: >-
    The link blocks 21% of the calls. Ten circuits would be enough only if calls came evenly, but they often come
    close together. *Erlang's B formula* gives the exact share for a load of A on n circuits: B(n) = A·B(n−1) / (n +
    A·B(n−1)), starting from B(0)=1.
  then: >-
    Press Pin this curve. Then use the capacity slider to find how many circuits bring the blocking under 1%.
  load: 10
topology:
  links: [{from: A, to: B, capacity: 10 circuits, direction: shared}]
classes:
  voice: {source: {model: cbr, peak: 64 kb/s}, holding: 180 s}
loads: {from: 2, to: 12, step: 1}
policies: [{name: the link, oracle: peak}]
run: {calls: 200000}
