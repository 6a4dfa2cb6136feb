# One direction of a 150 Mb/s link, with the buffer of Gelenbe, Mang and Onvural's examples.
name: one-link
links:
  - {from: A, to: B, capacity: 150 Mb/s, buffer: 306 cells, direction: one-way}
