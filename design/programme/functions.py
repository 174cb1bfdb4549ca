"""The fourteen searches, with the argument names and defaults of drugdevelopR."""

from math import inf
from typing import TypeAlias

from design.programme.endpoints import DIFFERENCE, HAZARD_RATIO, RISK_RATIO
from design.programme.result import ProgrammeResult, optimise
from design.programme.settings import basic, bias, multiarm, multiple_endpoints, multitrial

Maybe: TypeAlias = float | None

# Related arguments share a line.
# fmt: off


def optimal_tte(
    *, hr1: float, hr2: Maybe = None, w: Maybe = None, id1: Maybe = None, id2: Maybe = None,
    fixed: bool = False, xi2: float, xi3: float,
    d2min: int, d2max: int, stepd2: int, hrgomin: float, hrgomax: float, stephrgo: float,
    steps1: float = 1, stepm1: float = 0.95, stepl1: float = 0.85, gamma: float = 0, skipII: bool = False,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """Phase II and one phase III trial with a time-to-event endpoint.

    The hazard ratio is `hr1` if `fixed`. Otherwise it has a prior with weight `w` on `hr1`, worth `id1`
    events, and the rest on `hr2`, worth `id2`. The search is over phase II events d2 and thresholds HRgo.
    `xi2` and `xi3` are the fractions of patients with an event. `gamma` is added to −ln HR in phase III,
    and `skipII` adds a row for going straight to phase III.

    In every function, `alpha` is one-sided and `beta` is the type II error of phase III. `c02` and `c03` are
    the fixed costs of a trial in each phase, and `c2` and `c3` those of a patient. `b1`, `b2` and `b3` are
    earned when the confidence bound passes `steps1`, `stepm1` and `stepl1`. `K` and `N` limit the expected
    cost and patients, and `S` is the least probability of success. `num_cl` is the number of cores.
    `as_published` reproduces drugdevelopR where it departs from its own model.
    """
    return optimise(basic, HAZARD_RATIO, locals())


def optimal_normal(
    *, Delta1: float, Delta2: Maybe = None, w: Maybe = None, in1: Maybe = None, in2: Maybe = None,
    a: Maybe = None, b: Maybe = None, fixed: bool = False,
    n2min: int, n2max: int, stepn2: int, kappamin: float, kappamax: float, stepkappa: float,
    steps1: float = 0, stepm1: float = 0.5, stepl1: float = 0.8, gamma: float = 0, skipII: bool = False,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_tte`, with a normal endpoint.

    Effects are standardised differences. The prior's parts are worth `in1` and `in2` patients and are
    truncated to [`a`, `b`]. The search is over even numbers of patients n2 and thresholds Kappa.
    """
    return optimise(basic, DIFFERENCE, locals())


def optimal_binary(
    *, p0: float, p11: float, p12: Maybe = None, w: Maybe = None, in1: Maybe = None, in2: Maybe = None,
    fixed: bool = False,
    n2min: int, n2max: int, stepn2: int, rrgomin: float, rrgomax: float, steprrgo: float,
    steps1: float = 1, stepm1: float = 0.95, stepl1: float = 0.85, gamma: float = 0, skipII: bool = False,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_tte`, with a harmful binary event.

    Its rate is `p0` on control, and `p11` or `p12` on treatment, worth `in1` and `in2` patients. The search
    is over even numbers of patients n2 and risk ratios RRgo. `gamma` is added to the rate in phase III.
    """
    return optimise(basic, RISK_RATIO, locals())


def optimal_bias(
    *, hr1: float, hr2: Maybe = None, w: Maybe = None, id1: Maybe = None, id2: Maybe = None,
    fixed: bool = False, xi2: float, xi3: float,
    d2min: int, d2max: int, stepd2: int, hrgomin: float, hrgomax: float, stephrgo: float,
    steps1: float = 1, stepm1: float = 0.95, stepl1: float = 0.85,
    adj: str = "both", lambdamin: Maybe = None, lambdamax: Maybe = None, steplambda: Maybe = None,
    alphaCImin: Maybe = None, alphaCImax: Maybe = None, stepalphaCI: Maybe = None,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_tte`, with phase III planned on a discounted estimate; one row a method.

    `adj` is "multiplicative" (a retention factor lambda), "additive" (a lower confidence bound at level
    alphaCI), "both", or "all", which adds the two methods that discount the go decision too.
    """
    return optimise(bias, HAZARD_RATIO, locals())


def optimal_bias_normal(
    *, Delta1: float, Delta2: Maybe = None, w: Maybe = None, in1: Maybe = None, in2: Maybe = None,
    a: Maybe = None, b: Maybe = None, fixed: bool = False,
    n2min: int, n2max: int, stepn2: int, kappamin: float, kappamax: float, stepkappa: float,
    steps1: float = 0, stepm1: float = 0.5, stepl1: float = 0.8,
    adj: str = "both", lambdamin: Maybe = None, lambdamax: Maybe = None, steplambda: Maybe = None,
    alphaCImin: Maybe = None, alphaCImax: Maybe = None, stepalphaCI: Maybe = None,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_bias`, with the endpoint of `optimal_normal`."""
    return optimise(bias, DIFFERENCE, locals())


def optimal_bias_binary(
    *, p0: float, p11: float, p12: Maybe = None, w: Maybe = None, in1: Maybe = None, in2: Maybe = None,
    fixed: bool = False,
    n2min: int, n2max: int, stepn2: int, rrgomin: float, rrgomax: float, steprrgo: float,
    steps1: float = 1, stepm1: float = 0.95, stepl1: float = 0.85,
    adj: str = "both", lambdamin: Maybe = None, lambdamax: Maybe = None, steplambda: Maybe = None,
    alphaCImin: Maybe = None, alphaCImax: Maybe = None, stepalphaCI: Maybe = None,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_bias`, with the endpoint of `optimal_binary`."""
    return optimise(bias, RISK_RATIO, locals())


def optimal_multitrial(
    *, hr1: float, hr2: Maybe = None, w: Maybe = None, id1: Maybe = None, id2: Maybe = None,
    fixed: bool = False, xi2: float, xi3: float,
    d2min: int, d2max: int, stepd2: int, hrgomin: float, hrgomax: float, stephrgo: float,
    case: int, strategy: int | bool = True, t_min: float = 0.8,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_tte`, when approval needs `case` significant trials; one row a strategy.

    `strategy` is the number of trials run, or True for every strategy of the case. Strategy 23 runs two,
    and if needed a third that is powered for the hazard ratio `t_min`.
    """
    return optimise(multitrial, HAZARD_RATIO, locals())


def optimal_multitrial_normal(
    *, Delta1: float, Delta2: Maybe = None, w: Maybe = None, in1: Maybe = None, in2: Maybe = None,
    a: Maybe = None, b: Maybe = None, fixed: bool = False,
    n2min: int, n2max: int, stepn2: int, kappamin: float, kappamax: float, stepkappa: float,
    case: int, strategy: int | bool = True, t_min: float = 0.8,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_multitrial`, with the endpoint of `optimal_normal`."""
    return optimise(multitrial, DIFFERENCE, locals())


def optimal_multitrial_binary(
    *, p0: float, p11: float, p12: Maybe = None, w: Maybe = None, in1: Maybe = None, in2: Maybe = None,
    fixed: bool = False,
    n2min: int, n2max: int, stepn2: int, rrgomin: float, rrgomax: float, steprrgo: float,
    case: int, strategy: int | bool = True, t_min: float = 0.8,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_multitrial`, with the endpoint of `optimal_binary`."""
    return optimise(multitrial, RISK_RATIO, locals())


def optimal_multiarm(
    *, hr1: float, hr2: float, ec: float, strategy: int,
    n2min: int, n2max: int, stepn2: int, hrgomin: float, hrgomax: float, stephrgo: float,
    steps1: float = 1, stepm1: float = 0.95, stepl1: float = 0.85,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """Two treatments with hazard ratios `hr1` and `hr2` against one control with event fraction `ec`.

    With `strategy` 1 the best treatment goes on, with 2 every promising one, and 3 gives both rows.
    sProg2 and sProg3 are the successes with two and with three arms. See `optimal_tte` for the rest.
    """
    return optimise(multiarm, HAZARD_RATIO, locals())


def optimal_multiarm_normal(
    *, Delta1: float, Delta2: float, strategy: int,
    n2min: int, n2max: int, stepn2: int, kappamin: float, kappamax: float, stepkappa: float,
    steps1: float = 0, stepm1: float = 0.5, stepl1: float = 0.8,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_multiarm`, with standardised differences `Delta1` and `Delta2`."""
    return optimise(multiarm, DIFFERENCE, locals())


def optimal_multiarm_binary(
    *, p0: float, p11: float, p12: float, strategy: int,
    n2min: int, n2max: int, stepn2: int, rrgomin: float, rrgomax: float, steprrgo: float,
    steps1: float = 1, stepm1: float = 0.95, stepl1: float = 0.85,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """As `optimal_multiarm`, with rates of a harmful event: `p0` on control, `p11` and `p12` on treatment."""
    return optimise(multiarm, RISK_RATIO, locals())


def optimal_multiple_tte(
    *, hr1: float, hr2: float, rho: float, id1: Maybe = None, id2: Maybe = None, fixed: bool = True,
    r1: Maybe = None, r2: Maybe = None, steps1: float = 1, stepm1: float = 0.95, stepl1: float = 0.85,
    n2min: int, n2max: int, stepn2: int, hrgomin: float, hrgomax: float, stephrgo: float,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float,
    b11: float, b21: float, b31: float, b12: float, b22: float, b32: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """Two time-to-event endpoints with correlation `rho`, of which at least one must be significant.

    `b11`, `b21` and `b31` are earned when endpoint 1 is significant, otherwise `b12`, `b22` and `b32`. `r1`
    and `r2` are the fractions of patients with each event; left out, they are `hr1` and `hr2`, as in
    drugdevelopR. Each endpoint is tested at `alpha`. See `optimal_tte` for the rest.
    """
    return optimise(multiple_endpoints, HAZARD_RATIO, locals())


def optimal_multiple_normal(
    *, Delta1: float, Delta2: float, sigma1: float, sigma2: float, rho: float,
    in1: Maybe = None, in2: Maybe = None, fixed: bool, relaxed: bool = False,
    n2min: int, n2max: int, stepn2: int, kappamin: float, kappamax: float, stepkappa: float,
    steps1: float = 0, stepm1: float = 0.5, stepl1: float = 0.8,
    alpha: float, beta: float, c02: float, c03: float, c2: float, c3: float, b1: float, b2: float, b3: float,
    K: Maybe = inf, N: Maybe = inf, S: Maybe = -inf, num_cl: int = 1, as_published: bool = False,
) -> ProgrammeResult:
    """Two normal endpoints with correlation `rho`, which must both be significant.

    `Delta1` and `Delta2` are differences in means, and `sigma1` and `sigma2` standard deviations. The smaller
    confidence bound sets the gain, or the larger if `relaxed`. See `optimal_tte` for the rest.
    """
    return optimise(multiple_endpoints, DIFFERENCE, locals())
