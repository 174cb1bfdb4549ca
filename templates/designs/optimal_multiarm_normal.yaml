# The best programme with two treatments and one control, with a normal endpoint.
# The inputs are illustrative: replace them with your own.
label: Illustrative inputs  # marks every page of the report; delete it with them

Delta1: 0.175       # standardised difference of each treatment from control
Delta2: 0.225
strategy: 3         # 1: the best treatment goes on; 2: every promising one; 3: compare both

# The designs to search
n2min: 30           # patients in phase II, all arms together
n2max: 900
stepn2: 6
kappamin: 0.02      # go if the standardised difference is at least this
kappamax: 0.3
stepkappa: 0.01

# Phase III
alpha: 0.025        # one-sided
beta: 0.1           # 90% power at the effect that it is planned on
steps1: 0           # a confidence bound beyond this is a small effect,
stepm1: 0.5         # beyond this a medium one,
stepl1: 0.8         # and beyond this a large one

# Costs and gains, all in one unit
c02: 15             # fixed cost of phase II
c03: 20             # and of a phase III trial
c2: 0.675           # cost of a patient in phase II
c3: 0.72            # and in phase III
b1: 3000            # gain from a small, a medium and a large effect
b2: 8000
b3: 10000

sensitivity:        # searches again with one input changed at a time
  Delta1: [0.125, 0.225]

# Optional
# K: 1000           # greatest expected cost
# N: 900            # greatest expected number of patients
# S: 0.4            # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
