# The seven scenarios of Chiaruttini, Pin and Villar, with their figures beside ours.
scenarios: [0, 1, 2, 3, 4, 5, 6]  # 3 is 3a and 3b
weight_model: exponential         # as the authors computed; cox is as they describe it

n_sim: 200  # for a first look. The authors ran 10000, which takes some minutes
seed: 1
# workers: 4
# scheduler: tcp://HOST:8786  # a Dask cluster, instead of this computer's cores
