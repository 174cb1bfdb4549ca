# The best programme when phase III is planned on a discounted estimate, with a normal endpoint.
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

# The discount
adj: both           # multiplicative, additive, both or all
lambdamin: 0.4      # multiplicative: the share of the estimate that is kept
lambdamax: 1
steplambda: 0.05
alphaCImin: 0.05    # additive: the level of a lower confidence bound; 0.5 is no discount
alphaCImax: 0.5
stepalphaCI: 0.05

# The designs to search
n2min: 40           # patients in phase II, all arms together
n2max: 500
stepn2: 20
kappamin: 0.04      # go if the standardised difference is at least this
kappamax: 0.34
stepkappa: 0.02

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

# Optional
# K: 450            # greatest expected cost
# N: 550            # greatest expected number of patients
# S: 0.9            # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
