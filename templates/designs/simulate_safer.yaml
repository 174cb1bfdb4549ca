# Power, type I error, allocation and adverse events of a non-inferiority trial whose
# randomisation leans towards the safer arm. Every key is optional. Times are in months.
design: safer                  # or safety_rar (safety alone), or complete (1:1)
eta: 5                         # the larger, the sooner allocation leaves 1:1
weight_model: exponential      # or cox

median_pfs_control: 10
hazard_ratio: 1
margin: 1.25
median_safety_control: 1.5     # median time to dose reduction or discontinuation
median_safety_experimental: 6
association: 0.01              # gain in log mean PFS for each extra cycle tolerated

# n_patients: 888              # give both or neither; size_safer supplies them otherwise
# n_interim: 524
# dropout_probability: 0.1     # that a safety event ends in drop-out
# underreport_probability: 0.1
# weibull_shape_pfs: 1.5       # 1 is exponential; the medians stay as given
# weibull_shape_safety: 0.7

n_sim: 10000
seed: 1
