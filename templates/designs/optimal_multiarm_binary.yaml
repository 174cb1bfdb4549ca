# The best programme with two treatments and one control, with a binary endpoint.
# The inputs are illustrative: replace them with your own.
label: Illustrative inputs  # marks every page of the report; delete it with them

p0: 0.5             # rate of the harmful event on control
p11: 0.3            # and on each treatment
p12: 0.4
strategy: 3         # 1: the best treatment goes on; 2: every promising one; 3: compare both

# The designs to search
n2min: 120          # patients in phase II, all arms together
n2max: 720
stepn2: 6
rrgomin: 0.7        # go if the risk ratio is at most this
rrgomax: 0.95
steprrgo: 0.01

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
  p12: [0.35, 0.45]

# Optional
# K: 1000           # greatest expected cost
# N: 900            # greatest expected number of patients
# S: 0.8            # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
