# A two-arm trial with a time-to-event outcome. All times are in one unit, here months.
control_event_risk: 0.5  # half of the control arm has had the event...
risk_time: 12  # ...by this time
hazard_ratio: 0.7  # experimental over control, as assumed
null_hazard_ratio: 1  # for non-inferiority, the margin
dropout_risk: 0.002  # in one unit of time

accrual_durations: [6, 12]  # consecutive periods
accrual_weights: [0.5, 1]  # their relative rates
study_duration: 36  # from first entry to final analysis
allocation_ratio: 1  # experimental patients for each control

alpha: 0.025  # one-sided
power: 0.9
method: lachin_foulkes  # or schoenfeld
# sample_size: 450  # also gives the power at this size

# Interim looks. Leave out all that follows for a single analysis.
information_fractions: [0.5, 0.75, 1]
efficacy_spending: obrien_fleming  # or pocock, hwang_shih_decani, power
futility_spending: hwang_shih_decani
futility_parameter: -2
binding_futility: false
