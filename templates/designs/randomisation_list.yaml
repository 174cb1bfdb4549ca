# Stratified permuted blocks. Keep this file as secret as the list: it can make the list again.
arms: [Control, Experimental]
ratio: [1, 1]
block_sizes: [4, 6]  # each block takes one of these at random
strata:  # every combination of levels has its own list; leave out for a single list
  site: [North, South]
  stage: [I-II, III]
patients_per_stratum: 30  # at least; each list ends with a whole block
seed: 1  # replace with 15 to 30 random digits of your own
