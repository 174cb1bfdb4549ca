# Group-sequential bounds. Large Z favours the alternative.
information_fractions: [0.33, 0.67, 1]  # the planned looks
alpha: 0.025  # one-sided
power: 0.9

# Families: obrien_fleming, pocock, hwang_shih_decani and power. The last two take a parameter.
efficacy_spending: obrien_fleming
futility_spending: hwang_shih_decani  # leave out these three keys for no futility bound
futility_parameter: -2
binding_futility: false

# During the trial: the events at each look, with the planned count for a look still to come.
# planned_events: 350
# observed_events: [122, 235, 350]

# Conditional power, given Z at a look.
# interim_look: 1
# interim_z: 1.1
