# Raise the critical values until the type I error is alpha, and the size until the power is
# target_power. The other keys are those of simulate_safer.
adjust: both  # or critical_value, or size

design: safety_rar
median_safety_control: 1.5
median_safety_experimental: 6
alpha: 0.05
target_power: 0.8

n_sim: 4000  # for a first look. Use 40000 or more for values that go into a protocol
seed: 1
