# Calls play a film with scenes and groups of pictures. Which oracles keep their promise?
title: Admission of recorded video
topology: {links: [{from: A, to: B, capacity: 45 Mb/s, buffer: 1000 cells, direction: one-way}]}
classes:
  film: {source: {model: trace, file: film.txt, unit: bytes, interval: 40 ms}, guarantee: 1.0e-5, holding: 300 s}
loads: [35, 40, 45, 50]
policies:
  - {oracle: mean}
  - {oracle: p7}
  - {oracle: min-ce-cg}
  - {oracle: cdf2}
  - {oracle: many-sources}
  - {name: with margin, oracle: {name: many-sources, margin: 3}}
  - {oracle: fluid}
audit: true
run: {calls: 100000}
