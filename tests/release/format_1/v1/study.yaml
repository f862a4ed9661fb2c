ages:
- 60
- 100
years:
- 2006
- 2011
exclude_years: []
pool_from: null
pool_years: false
age_groups: keep
deaths:
  path: builtin:ecuador-simulated/simulated_counts.csv
  source: Simulated from the Lee-Carter parameters of Huaraca Shagñay (2014)
  licence: MIT
  url: null
  sha256: null
  format: null
  columns: {}
  quantity: null
  year: null
  sex: null
  state: null
  where: {}
  sheet: null
  member: null
  encoding: null
  decimal: null
  date_order: null
  m_means: null
  last_age: closed
  age_unit: null
  late_registration: chain_ladder
  completed: null
exposure:
  path: builtin:ecuador-simulated/simulated_counts.csv
  source: Simulated from the Lee-Carter parameters of Huaraca Shagñay (2014)
  licence: MIT
  url: null
  sha256: null
  format: null
  columns: {}
  quantity: null
  year: null
  sex: null
  state: null
  where: {}
  sheet: null
  member: null
  encoding: null
  decimal: null
  date_order: null
  m_means: null
  last_age: closed
  age_unit: null
population: null
births: null
completeness: null
records: null
rates: null
title: A release of format 1, from simulated data
language: en
simulated: true
populations:
- ecuador
sexes:
- female
shock_years: null
graduation:
  method: whittaker
  ages: null
  include_infants: false
  include_open: false
  dispersion: null
  order: 2
  smoothing: marginal_likelihood
closure:
  method: kannisto
  to: 110
life_table:
  convention: hmd
  radix: 100000.0
  abridged: false
overrides: []
model:
  method: lee_carter
  fit_to: counts
  fit: poisson
  match: none
  shared_index: false
projection:
  to: 2013
  index: random_walk
  order: null
  criterion: aicc
  outliers: false
  jump_off: fitted
  cohorts:
  - 1950
  - 1950
bootstrap:
  method: auto
  replicates: 20
  seed: 1
backtest: null
clusters: null
reference: null
valuation: null
