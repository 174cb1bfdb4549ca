# The size and alpha of a survival trial that do least harm to present and future patients.
# The disease is illustrative. Its five inputs are not registry data: replace them with your own.
label: Illustrative inputs      # marks every page of the report; delete it with them

mean_survival_years: 2          # the mean on standard care, not the median (mean = median / 0.693)
disease_burden: 0.15            # 0 is full health and 1 is death
prevalence: 12000               # patients alive now with this stage of the disease
incidence_per_year: 5000
accrual_per_year: 200           # both arms together

# The rest are optional. These are the defaults.
prob_effective: 0.35            # before the trial
survival_gain_fraction: 0.3     # if the drug is effective
max_survival_gain_years: 2.5
toxic_burden: 0.063             # side effects if it is not
post_trial_exposure: published  # or complete; the report shows both
max_power: 0.9                  # an upper limit; 1 removes it
conventional_power: 0.9         # of the 2.5% design set beside the result

# fixed_alpha: 0.05             # find the best size at this alpha
# fixed_n_total: 400            # find the best alpha at this size
