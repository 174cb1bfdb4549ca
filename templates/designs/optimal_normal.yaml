# The phase II size and go threshold of greatest expected utility, with a normal endpoint.
# The inputs are illustrative: replace them with your own.
label: Illustrative inputs  # marks every page of the report; delete it with them

Delta1: 0.5         # the prior has two parts, an optimistic standardised difference
Delta2: 0.375       # and a sceptical one
w: 0.5              # weight of the first
in1: 300            # patients that each part is worth
in2: 600
a: 0                # the prior is truncated to between a and b
b: 0.75
fixed: false        # true takes Delta1 as known
gamma: 0            # added to the difference in phase III
skipII: false       # true also evaluates going straight to phase III

# The designs to search
n2min: 20           # patients in phase II, all arms together
n2max: 400
stepn2: 4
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
  Delta2: [0.3, 0.45]
  c3: [0.5, 1.5]

# Optional
# K: 350            # greatest expected cost
# N: 400            # greatest expected number of patients
# S: 0.88           # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
