# From a scheme's records to its liability; docs/recipes/scheme.md goes through it. Every input is
# invented, and some dates of birth are mistyped on purpose.
title: A simulated pension scheme
simulated: true
populations: [active, old_age, disability]
years: [2012, 2020]
pool_years: true
shock_years: [] # These lives met no pandemic.

records:
  path: builtin:pension-simulated/spells_with_amounts.csv.gz
  source: Simulated by lifetab (scripts/simulate_records.py and scripts/simulate_scheme.py)
  licence: CC0-1.0
  standard: &standard
    path: builtin:pension-simulated/standard.csv
    source: An invented standard table
    licence: CC0-1.0
graduation: {method: topals, standard: *standard}
reference: *standard

model:
  method: reduction_factors
  scale:
    path: builtin:pension-simulated/scale.csv
    source: An invented scale of improvement
    licence: CC0-1.0
projection: {to: 2050}

valuation:
  year: 2021 # The members are valued at the start of this year.
  interest: [0.04, 0.05]
  ages: [65]
  populations: [old_age]
  contracts:
    - {product: annuity_due, payments_per_year: 12, growth: 0.02}
    - product: annuity_due
      payments_per_year: 12
      growth: 0.02
      survivor: {share: 0.6, age_difference: {male: -3, female: 3}}
  portfolio:
    path: builtin:pension-simulated/members.csv.gz
    source: Simulated by lifetab (scripts/simulate_scheme.py)
    licence: CC0-1.0
    contract:
      product: annuity_due
      payments_per_year: 12
      growth: 0.02
      survivor: {share: 0.6, population: active} # Only that table has young spouses' ages.
