# The best programme with two normal endpoints, which must both be significant.
# The inputs are illustrative: replace them with your own.
label: Illustrative inputs  # marks every page of the report; delete it with them

Delta1: 0.75        # difference in means on each endpoint
Delta2: 0.8
sigma1: 2           # standard deviations
sigma2: 1
rho: 0.5            # correlation of the two estimates
relaxed: true       # the larger confidence bound sets the gain; false takes the smaller
fixed: false        # true takes Delta1 and Delta2 as known
in1: 300            # patients that the prior of each is worth
in2: 600

# The designs to search
n2min: 40           # patients in phase II, all arms together
n2max: 400
stepn2: 4
kappamin: 0.06      # go if the standardised difference is at least this
kappamax: 0.3
stepkappa: 0.02

# Phase III
alpha: 0.025        # one-sided
beta: 0.1           # 90% power at the effect that it is planned on
steps1: 0           # a confidence bound beyond this is a small effect,
stepm1: 0.5         # beyond this a medium one,
stepl1: 0.8         # and beyond this a large one

# Costs and gains, all in one unit
c02: 100            # fixed cost of phase II
c03: 150            # and of a phase III trial
c2: 0.75            # cost of a patient in phase II
c3: 1               # and in phase III
b1: 1000            # gain from a small, a medium and a large effect
b2: 2000
b3: 3000

sensitivity:        # searches again with one input changed at a time
  rho: [0.2, 0.8]

# Optional
# K: 600            # greatest expected cost
# N: 400            # greatest expected number of patients
# S: 0.75           # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
