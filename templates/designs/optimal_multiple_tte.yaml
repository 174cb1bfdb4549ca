# The best programme with two time-to-event endpoints, of which at least one must be significant.
# The inputs are illustrative: replace them with your own.
label: Illustrative inputs  # marks every page of the report; delete it with them

hr1: 0.75           # endpoint 1, such as overall survival
hr2: 0.85           # endpoint 2, such as progression-free survival
r1: 0.6             # fraction of patients with each event; hr1 and hr2 if left out
r2: 0.85
rho: 0.6            # correlation of the two estimates
fixed: false        # true takes hr1 and hr2 as known
id1: 210            # events that the prior of each is worth
id2: 420

# The designs to search
n2min: 40           # patients in phase II, all arms together
n2max: 400
stepn2: 4
hrgomin: 0.72       # go if the hazard ratio is at most this
hrgomax: 0.92
stephrgo: 0.01

# Phase III
alpha: 0.025        # one-sided
beta: 0.1           # 90% power at the effect that it is planned on
steps1: 1           # a confidence bound beyond this is a small effect,
stepm1: 0.95        # beyond this a medium one,
stepl1: 0.85        # and beyond this a large one

# Costs and gains, all in one unit
c02: 100            # fixed cost of phase II
c03: 150            # and of a phase III trial
c2: 0.75            # cost of a patient in phase II
c3: 1               # and in phase III
b11: 1000           # gain from a small, a medium and a large effect, if endpoint 1 is significant
b21: 2000
b31: 3000
b12: 1000           # and if only endpoint 2 is
b22: 1500
b32: 2000

sensitivity:        # searches again with one input changed at a time
  rho: [0.3, 0.8]

# Optional
# K: 700            # greatest expected cost
# N: 600            # greatest expected number of patients
# S: 0.55           # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
