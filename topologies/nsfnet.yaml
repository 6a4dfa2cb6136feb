# The 14 nodes and 21 links of the NSFNET backbone, as the routing literature draws it, at ATM speed.
# Lengths are great circles between the cities.
name: nsfnet
defaults: {capacity: 150 Mb/s, buffer: 306 cells}
nodes:
  - {name: Seattle, lon: -122.33, lat: 47.61}
  - {name: Palo Alto, lon: -122.14, lat: 37.44}
  - {name: San Diego, lon: -117.16, lat: 32.72}
  - {name: Salt Lake City, lon: -111.89, lat: 40.76}
  - {name: Boulder, lon: -105.27, lat: 40.01}
  - {name: Houston, lon: -95.37, lat: 29.76}
  - {name: Lincoln, lon: -96.7, lat: 40.81}
  - {name: Champaign, lon: -88.24, lat: 40.12}
  - {name: Pittsburgh, lon: -80.0, lat: 40.44}
  - {name: Atlanta, lon: -84.39, lat: 33.75}
  - {name: Ann Arbor, lon: -83.74, lat: 42.28}
  - {name: Ithaca, lon: -76.5, lat: 42.44}
  - {name: Princeton, lon: -74.66, lat: 40.36}
  - {name: College Park, lon: -76.94, lat: 38.98}
links:
  - {from: Seattle, to: Palo Alto}
  - {from: Seattle, to: San Diego}
  - {from: Seattle, to: Champaign}
  - {from: Palo Alto, to: San Diego}
  - {from: Palo Alto, to: Salt Lake City}
  - {from: San Diego, to: Houston}
  - {from: Salt Lake City, to: Boulder}
  - {from: Salt Lake City, to: Ann Arbor}
  - {from: Boulder, to: Houston}
  - {from: Boulder, to: Lincoln}
  - {from: Houston, to: Atlanta}
  - {from: Houston, to: College Park}
  - {from: Lincoln, to: Champaign}
  - {from: Champaign, to: Pittsburgh}
  - {from: Pittsburgh, to: Atlanta}
  - {from: Pittsburgh, to: Ithaca}
  - {from: Pittsburgh, to: Princeton}
  - {from: Ann Arbor, to: Ithaca}
  - {from: Ann Arbor, to: Princeton}
  - {from: Ithaca, to: College Park}
  - {from: Princeton, to: College Park}
