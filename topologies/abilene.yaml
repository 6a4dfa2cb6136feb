# The 11 nodes and 14 links of Internet2's Abilene backbone, slowed to ATM speed.
# Lengths are great circles between the cities.
name: abilene
defaults: {capacity: 150 Mb/s, buffer: 306 cells}
nodes:
  - {name: Seattle, lon: -122.33, lat: 47.61}
  - {name: Sunnyvale, lon: -122.04, lat: 37.37}
  - {name: Los Angeles, lon: -118.24, lat: 34.05}
  - {name: Denver, lon: -104.99, lat: 39.74}
  - {name: Kansas City, lon: -94.58, lat: 39.1}
  - {name: Houston, lon: -95.37, lat: 29.76}
  - {name: Chicago, lon: -87.63, lat: 41.88}
  - {name: Indianapolis, lon: -86.16, lat: 39.77}
  - {name: Atlanta, lon: -84.39, lat: 33.75}
  - {name: Washington, lon: -77.04, lat: 38.91}
  - {name: New York, lon: -74.01, lat: 40.71}
links:
  - {from: Seattle, to: Sunnyvale}
  - {from: Seattle, to: Denver}
  - {from: Sunnyvale, to: Los Angeles}
  - {from: Sunnyvale, to: Denver}
  - {from: Los Angeles, to: Houston}
  - {from: Denver, to: Kansas City}
  - {from: Kansas City, to: Houston}
  - {from: Kansas City, to: Indianapolis}
  - {from: Houston, to: Atlanta}
  - {from: Chicago, to: Indianapolis}
  - {from: Chicago, to: New York}
  - {from: Indianapolis, to: Atlanta}
  - {from: Atlanta, to: Washington}
  - {from: Washington, to: New York}
