# The best programme when approval needs several phase III trials, with a normal endpoint.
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

# What approval needs
case: 2             # significant trials: 1, 2 or 3
strategy: true      # trials to run, 23 for two and a third if needed, or true for all
t_min: 0.35         # the effect that the third trial of strategy 23 is powered for

# The designs to search
n2min: 40           # patients in phase II, all arms together
n2max: 600
stepn2: 8
kappamin: 0.06      # go if the standardised difference is at least this
kappamax: 0.34
stepkappa: 0.02

# Phase III
alpha: 0.025        # one-sided
beta: 0.1           # 90% power at the effect that it is planned on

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
# K: 800            # greatest expected cost
# N: 700            # greatest expected number of patients
# S: 0.8            # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
