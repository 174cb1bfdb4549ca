# Size and boundaries of a non-inferiority trial on progression-free survival (PFS), with one
# interim look. Every key is optional; these are the defaults. A month is 30 days.
median_pfs_control: 10     # months
margin: 1.25               # the hazard ratio to rule out
alpha: 0.05                # one-sided
target_power: 0.8
accrual_months: 48
follow_up_months: 12       # the longest that any one patient is followed
information_fraction: 0.5  # the interim look is at this fraction of the trial's length
