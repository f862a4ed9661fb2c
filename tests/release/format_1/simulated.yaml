title: A release of format 1, from simulated data
simulated: true
populations: [ecuador]
sexes: [female]
ages: [60, 100]
years: [2006, 2011]
deaths: &counts
  path: builtin:ecuador-simulated/simulated_counts.csv
  last_age: closed
  source: Simulated from the Lee-Carter parameters of Huaraca Shagñay (2014)
  licence: MIT
exposure: *counts
model: {method: lee_carter}
projection: {to: 2013, cohorts: [1950, 1950]}
bootstrap: {replicates: 20}
