# Simulate every combination of some settings of simulate_safer, on all cores.
vary:
  design: [complete, safety_rar, safer]
  weibull_shape_pfs: [1, 1.5]

# Any other key of simulate_safer holds for the whole grid.
eta: 5
association: 0.01

n_sim: 1000  # for a first look; use 10000 or more to decide
seed: 1
# workers: 4
# scheduler: tcp://HOST:8786  # a Dask cluster, instead of this computer's cores
