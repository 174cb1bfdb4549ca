"""Programmes drawn one by one, trial by trial. Shares no code with design.programme, and integrates nothing.

Each function takes the arguments of an optimal_* call and one design. It returns, under the result's column
names, what each programme contributes; `size` is its phase III, unrounded, and `gain` what it earns.
"""

import numpy as np
from scipy.stats import norm, truncnorm

PROGRAMMES = 150_000
WRONG_WAY, POINTS, SMALL, MEDIUM, LARGE = -1, 0, 1, 2, 3
DUNNETT = {0.025: 2.212135, 0.05: 1.916332}  # one-sided, for two treatments (Dunnett 1955: 2.21 and 1.92)


def benefit(a, stated):
    return stated if "Delta1" in a else -np.log(stated)


def grade(a, bound):
    """0 for a failure, else the category of this lower confidence bound."""
    defaults = (0, 0.5, 0.8) if "Delta1" in a else (1, 0.95, 0.85)
    steps = [
        a.get(name, default) for name, default in zip(("steps1", "stepm1", "stepl1"), defaults, strict=True)
    ]
    return sum(bound > benefit(a, step) for step in steps)


def draw_truth(a, rng, n):
    if "p0" in a:
        means, information = [a["p11"], a["p12"]], [a["in1"], a["in2"]]
    elif "hr1" in a:
        means, information = [-np.log(a["hr1"]), a["hr2"] and -np.log(a["hr2"])], [a["id1"], a["id2"]]
    else:
        means, information = [a["Delta1"], a["Delta2"]], [a["in1"], a["in2"]]
    if a["fixed"]:
        return np.full(n, means[0])
    first = rng.random(n) < a["w"]
    mean = np.where(first, *means)
    sd = np.sqrt((mean * (1 - mean) if "p0" in a else 4) / np.where(first, *information))
    if "a" in a:
        return truncnorm.rvs((a["a"] - mean) / sd, (a["b"] - mean) / sd, mean, sd, random_state=rng)
    return rng.normal(mean, sd)


def two_arm(a, size, threshold, rng, method=None, adj=None):
    """A size of 0 skips phase II."""
    x = draw_truth(a, rng, PROGRAMMES)
    case, strategy = a.get("case", 1), a.get("strategy", 1)
    z_alpha, z_beta = norm.isf(a["alpha"] ** case if strategy == 1 else a["alpha"]), norm.isf(a["beta"])
    possible = (x > 0) & (x < 1) if "p0" in a else np.full(PROGRAMMES, True)
    x = np.where(possible, x, 0.5)

    def effect(x):
        return np.log(a["p0"] / np.maximum(x, 1e-12)) if "p0" in a else x

    def variance(x):
        return 2 * (1 / a["p0"] + 1 / x - 2) if "p0" in a else 4

    def needed(x, t):
        null = 4 * (2 / (a["p0"] + x) - 1) if "p0" in a else 4
        return ((z_alpha * np.sqrt(null) + z_beta * np.sqrt(variance(x))) / t) ** 2

    def run_trial(error):
        estimate = rng.normal(effect(x + a.get("gamma", 0)), error)
        graded = grade(a, estimate - z_alpha * error)
        return np.where((graded == 0) & (estimate < 0), WRONG_WAY, graded)

    if size:
        t = y = rng.normal(effect(x), np.sqrt(variance(x) / size))
        if method in ("multipl.", "multipl2."):
            t = adj * y
        elif method:
            typical = (
                a.get("p11") if a["fixed"] or "p0" not in a else a["w"] * a["p11"] + (1 - a["w"]) * a["p12"]
            )
            t = y - norm.isf(adj) * np.sqrt(variance(typical) / size)
        go = possible & ((t if method in ("multipl2.", "add2.") else y) >= benefit(a, threshold))
        each = needed(x, t)
        error = np.sqrt(variance(x) / each)
    else:
        go, each = possible, needed(threshold, effect(threshold))  # here the threshold is the planned x
        error = effect(threshold) / (z_alpha + z_beta)

    trials = np.array([run_trial(error) for _ in range(2 if strategy == 23 else strategy)])
    success = go & ((trials > 0).sum(axis=0) >= min(case, len(trials))) & (trials != WRONG_WAY).all(axis=0)
    category = success * (trials.max(axis=0) if case == 1 or strategy == 1 else joint_category(trials, rng))
    found = {"pgo": go, "size": go * each * len(trials)} | {f"sProg{i}": category == i for i in (1, 2, 3)}
    if strategy == 23:
        runs = go & (trials.min(axis=0) == POINTS) & (trials.max(axis=0) > 0)
        third_size = needed(x, benefit(a, a.get("t_min", 0.8)))
        third = run_trial(np.sqrt(variance(x) / third_size))
        rescued = (runs & (third > 0)) * joint_category(np.array([trials.max(axis=0), third]), rng)
        found |= {"pgo3": runs, "third_size": runs * third_size} | {
            f"sProg{i}3": rescued == i for i in (1, 2, 3)
        }
        category = category + rescued
    return found | {"sProg": category > 0, "gain": np.array([0, a["b1"], a["b2"], a["b3"]])[category]}


def joint_category(trials, rng):
    large, medium, points = ((trials == kind).sum(axis=0) for kind in (LARGE, MEDIUM, POINTS))
    small = (large == 0) & (medium <= 1)
    # By convention, with one medium trial and one that only points, some orderings count as medium.
    small &= ~((medium == 1) & (points == 1)) | (rng.random(len(small)) < 1 / (len(trials) - 1))
    return np.where(large >= (3 if len(trials) == 4 else 2), LARGE, np.where(small, SMALL, MEDIUM))


def correlated(rho, rng):
    first, second = rng.standard_normal((2, PROGRAMMES))
    return np.array([first, rho * first + np.sqrt(1 - rho**2) * second])


def by_effect(category):
    return {
        "sProg_small": category == SMALL,
        "sProg_medium": category == MEDIUM,
        "sProg_large": category == LARGE,
    }


def multiarm(a, size, threshold, rng):
    if "ec" in a:
        hr = np.array([a["hr1"], a["hr2"]])
        truth, v = -np.log(hr), 1 / a["ec"] + 1 / (1 - (1 - a["ec"]) ** hr)
        null = v
    elif "p0" in a:
        p = np.array([a["p11"], a["p12"]])
        truth, v, null = np.log(a["p0"] / p), 1 / a["p0"] + 1 / p - 2, 2 * (2 / (a["p0"] + p) - 1)
    else:
        truth, v, null = np.array([a["Delta1"], a["Delta2"]]), np.full(2, 2), np.full(2, 2)
    y = truth[:, None] + np.sqrt(v / (size / 3))[:, None] * correlated(0.5, rng)
    goes = y >= benefit(a, threshold)
    if a["strategy"] == 1:
        goes &= y == y.max(axis=0)
    treatments = goes.sum(axis=0)
    sizing = np.where(goes, y, np.inf).argmin(axis=0)
    critical = np.where(treatments == 2, DUNNETT[a["alpha"]], norm.isf(a["alpha"]))
    arm = (
        (critical * np.sqrt(null[sizing]) + norm.isf(a["beta"]) * np.sqrt(v[sizing])) / np.choose(sizing, y)
    ) ** 2
    bounds = truth[:, None] + np.sqrt(v[sizing] / arm) * (correlated(0.5, rng) - critical)
    category = grade(a, np.where(goes, bounds, -np.inf).max(axis=0))
    return {
        "pgo": treatments > 0,
        "size": (treatments > 0) * (treatments + 1) * arm,
        "sProg": category > 0,
        "sProg2": (category > 0) & (treatments == 1),
        "sProg3": (category > 0) & (treatments == 2),
        **by_effect(category),
        "gain": np.array([0, a["b1"], a["b2"], a["b3"]])[category],
    }


def two_endpoints(a, size, threshold, rng):
    survival = "hr1" in a
    if survival:
        truth, r = (
            -np.log([[a["hr1"]], [a["hr2"]]]),
            np.array([[a.get(f"r{k}", a[f"hr{k}"])] for k in (1, 2)]),
        )
    else:
        truth, r = np.array([[a[f"Delta{k}"] / a[f"sigma{k}"]] for k in (1, 2)]), np.ones((2, 1))
    if not a["fixed"]:
        information = np.array([[a[f"{'id' if survival else 'in'}{k}"]] for k in (1, 2)])
        truth = truth + 2 / np.sqrt(information) * correlated(a["rho"], rng)
    y = truth + 2 / np.sqrt(r * size) * correlated(a["rho"], rng)
    sizing = y.argmax(axis=0) if survival else y.argmin(axis=0)
    go = np.choose(sizing, y) >= benefit(a, threshold)
    z_alpha = norm.isf(a["alpha"])
    n3 = 4 * ((z_alpha + norm.isf(a["beta"])) / np.choose(sizing, y)) ** 2 / r[sizing, 0]
    bounds = truth + 2 / np.sqrt(r * n3) * (correlated(a["rho"], rng) - z_alpha)
    worse, better = go * grade(a, bounds.min(axis=0)), go * grade(a, bounds.max(axis=0))
    if survival:
        category, first = better, bounds[0] > 0
        gains = [np.array([0, a[f"b1{k}"], a[f"b2{k}"], a[f"b3{k}"]])[category] for k in (1, 2)]
        found = {"gain": np.where(first, *gains), "OS": first[category > 0], **by_effect(category)}
    else:
        category = (worse > 0) * better if a["relaxed"] else worse
        found = {"gain": np.array([0, a["b1"], a["b2"], a["b3"]])[category], "sProg1": category == SMALL}
    parts = {"sProg": category > 0, "sProg2": category == MEDIUM, "sProg3": category == LARGE}
    return found | parts | {"pgo": go, "size": go * n3}
