# One arm, one stage, exact binomial test.
null_proportion: 0.2  # to be excluded
alternative_proportion: 0.4  # assumed; it may lie above or below
alpha: 0.05  # one-sided
power: 0.8
# sample_size: 40  # gives the rule at this size instead of the required one
