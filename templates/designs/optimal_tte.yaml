# The phase II size and go threshold of greatest expected utility, with a time-to-event endpoint.
# The inputs are illustrative: replace them with your own.
label: Illustrative inputs  # marks every page of the report; delete it with them

hr1: 0.69           # the prior has two parts, an optimistic hazard ratio
hr2: 0.88           # and a sceptical one
w: 0.3              # weight of the first
id1: 210            # events that each part is worth
id2: 420
fixed: false        # true takes hr1 as known
xi2: 0.7            # fraction of patients with an event, in phase II
xi3: 0.7            # and in phase III
gamma: 0            # added to -ln(hazard ratio) in phase III; positive is better
skipII: false       # true also evaluates going straight to phase III

# The designs to search
d2min: 10           # events in phase II, all arms together
d2max: 400
stepd2: 2
hrgomin: 0.7        # go if the hazard ratio is at most this
hrgomax: 0.95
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
b1: 1000            # gain from a small, a medium and a large effect
b2: 3000
b3: 5000

sensitivity:        # searches again with one input changed at a time
  w: [0.2, 0.5]
  c3: [0.5, 1.5]

# Optional
# K: 650            # greatest expected cost
# N: 500            # greatest expected number of patients
# S: 0.4            # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
