# The best programme when phase III is planned on a discounted estimate, with a binary endpoint.
# The inputs are illustrative: replace them with your own.
label: Illustrative inputs  # marks every page of the report; delete it with them

p0: 0.6             # rate of the harmful event on control
p11: 0.3            # the prior has two parts, an optimistic rate on treatment
p12: 0.5            # and a sceptical one
w: 0.3              # weight of the first
in1: 30             # patients that each part is worth
in2: 60
fixed: false        # true takes p11 as known

# The discount
adj: both           # multiplicative, additive, both or all
lambdamin: 0.4      # multiplicative: the share of the log ratio that is kept
lambdamax: 1
steplambda: 0.05
alphaCImin: 0.05    # additive: the level of the upper confidence bound; 0.5 is no discount
alphaCImax: 0.5
stepalphaCI: 0.05

# The designs to search
n2min: 40           # patients in phase II, all arms together
n2max: 400
stepn2: 10
rrgomin: 0.66       # go if the risk ratio is at most this
rrgomax: 0.94
steprrgo: 0.02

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
b1: 1000            # gain from a small, a medium and a large effect
b2: 3000
b3: 5000

sensitivity:        # searches again with one input changed at a time
  w: [0.2, 0.5]

# Optional
# K: 650            # greatest expected cost
# N: 500            # greatest expected number of patients
# S: 0.4            # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
