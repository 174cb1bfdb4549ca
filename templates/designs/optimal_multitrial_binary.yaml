# The best programme when approval needs several phase III trials, with a binary endpoint.
# The inputs are illustrative: replace them with your own.
label: Illustrative inputs  # marks every page of the report; delete it with them

p0: 0.6             # rate of the harmful event on control
p11: 0.3            # the prior has two parts, an optimistic rate on treatment
p12: 0.5            # and a sceptical one
w: 0.3              # weight of the first
in1: 30             # patients that each part is worth
in2: 60
fixed: false        # true takes p11 as known

# What approval needs
case: 2             # significant trials: 1, 2 or 3
strategy: true      # trials to run, 23 for two and a third if needed, or true for all
t_min: 0.8          # the effect that the third trial of strategy 23 is powered for

# The designs to search
n2min: 40           # patients in phase II, all arms together
n2max: 500
stepn2: 4
rrgomin: 0.66       # go if the risk ratio is at most this
rrgomax: 0.9
steprrgo: 0.01

# Phase III
alpha: 0.025        # one-sided
beta: 0.1           # 90% power at the effect that it is planned on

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
# K: 800            # greatest expected cost
# N: 700            # greatest expected number of patients
# S: 0.25           # least probability of success
# num_cl: 4         # cores, for a large grid
# as_published: true # drugdevelopR's numbers, where it departs from its own model
