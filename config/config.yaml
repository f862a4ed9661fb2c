data_dir: data            # relative input paths start here
results_dir: results
studies: [iess-2020, mexico-2010, ecuador-simulated, pension-simulated]
