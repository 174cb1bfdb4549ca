# Two proportions, compared by the Farrington-Manning score test.
control_proportion: 0.8
experimental_proportion: 0.78
null_difference: -0.1  # experimental minus control: the margin, or 0 for superiority
allocation_ratio: 1  # experimental patients for each control
alpha: 0.025  # one-sided
power: 0.9
sample_size: 900  # optional: also gives the power at this size
