"""The method written plainly from its definition, to hold the compiled code against."""

import numpy as np
import pandas as pd
from lifelines import CoxPHFitter
from scipy.stats import norm

TIGHT = {"precision": 1e-12, "r_precision": 1e-15, "step_size": 0.5}


def cox(time, event, arm):
    data = pd.DataFrame({"time": time, "event": event, "arm": arm}, dtype=float)
    fit = CoxPHFitter().fit(data, "time", "event", fit_options=TIGHT)
    return fit.params_["arm"], fit.standard_errors_["arm"]


def probability(arm, safety_time, safety_event, time, event, *, design, eta, weight_model):
    def by_arm(values):
        return np.array([np.sum(values[arm == 0]), np.sum(values[arm == 1])])

    if design == "complete" or not by_arm(safety_event).all():
        return 0.5
    means = by_arm(safety_time) / by_arm(safety_event)
    target = means[1] / means.sum()
    if design == "safety_rar":
        return target
    if not by_arm(event).all():
        return 0.5
    if weight_model == "cox":
        log_ratio, standard_error = cox(time, event, arm)
        z = -log_ratio / standard_error
    else:
        hazards = by_arm(event) / by_arm(time)
        z = np.log(hazards[0] / hazards[1]) / np.sqrt(np.sum(1 / by_arm(event)))
    phi = norm.cdf(z)
    if phi <= 0.5 or target <= 0.5:
        return 0.5
    return 0.5 + (target - 0.5) * (1 - (1 - (phi - 0.5) / 0.5) ** eta)
