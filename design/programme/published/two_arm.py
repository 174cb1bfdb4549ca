"""Two-arm programmes as drugdevelopR computes them. Each function alters the correct programme."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from design.errors import DesignError
from design.programme import gaussian, settings
from design.programme.arguments import Arguments
from design.programme.economics import Appraisal, Economics, Forecast
from design.programme.endpoints import Binary, Endpoint, TimeToEvent, even
from design.programme.priors import Fixed, Mixture, Prior
from design.programme.quadrature import Array, root
from design.programme.search import Programme
from design.programme.strategies import Success, Trial
from design.programme.two_arm import LEAST_THRESHOLD, SkipPhase2, TwoArm, t_panels

Given = Mapping[str, Any]


def recast(part: Any, kind: type, **changes: Any) -> Any:
    """A part of the engine as one of its subclasses."""
    return kind(**vars(part) | changes)


def _with_model(programme: Programme, **changes: Any) -> Programme:
    model: Any = programme.model
    return replace(programme, model=replace(model, **changes))


def _model(programme: Programme) -> TwoArm:
    assert isinstance(programme.model, TwoArm)
    return programme.model


def _with_rules(programme: Programme, **rules: Any) -> Programme:
    return _with_model(programme, strategy=replace(_model(programme).strategy, **rules))


def exchanged(prior: Prior) -> Prior:
    if isinstance(prior, Fixed):
        return prior
    first, second = prior.components
    return replace(prior, components=(first._replace(mean=second.mean), second._replace(mean=first.mean)))


def exchange_means(programme: Programme, given: Given) -> Programme:
    return _with_model(programme, prior=exchanged(_model(programme).prior))


class _SkipOnAverage(SkipPhase2):
    def planned(self) -> float:
        """The median of w·X₁ + (1 − w)·X₂, which is its mean unless the components are truncated."""
        prior = self.prior
        assert isinstance(prior, Mixture)
        if not prior.truncated:
            return round(prior.centre, 2)
        minor, major = sorted(prior.components)
        alone = replace(prior, components=(minor._replace(weight=1),))
        x, probability = alone.nodes(lambda edges: self.endpoint.rule(edges, 1e5, 0), np.empty(0))

        def excess(median: float) -> float:
            limits = np.clip((median - minor.weight * x) / major.weight, prior.low, prior.high)
            below = [major.log_mass(prior.low, limit) for limit in limits]
            return np.exp(np.array(below) - major.log_mass(prior.low, prior.high)) @ probability - 0.5

        return round(root(excess, max(prior.low, -50), min(prior.high, 50)), 2)


def plan_on_average(programme: Programme, given: Given) -> Programme:
    return settings.skipping(programme, recast(programme.model, _SkipOnAverage))


def drop_bounds_above_one(programme: Programme, given: Given) -> Programme:
    def rule(trial: Trial) -> Success:
        (q, s, _, g), lost = trial.grades, trial.exceeds(1)
        return Success(q - lost, s, g - lost)

    return _with_rules(programme, rule=rule)


class _ControlVariance(TwoArm):
    def discount_terms(self, adjustment: Array, size: Array) -> tuple[Array, Array]:
        return self.discount.terms(adjustment, self.endpoint.variance(1.0), size)


class _OverlappingCategories(_ControlVariance):
    """For a fixed effect. The kernel depends on the discount, so it is tabulated for each design."""

    def expectations(self, adjustments: Array, kappa: Array, sizes: Array) -> dict[str, Array]:
        x, adjustment = self.prior.centre, adjustments[:, None, None]
        law = self.planning(adjustment, sizes[:, None], np.array([x]))
        _, shift = self.discount_terms(adjustment, sizes)
        tau = kappa[:, None] - shift
        panels = t_panels(tau, law, np.ones(1))
        t, steps = panels.nodes, self.standard.steps
        trial, density = self.trial(x, t), gaussian.density(t, law.mean, law.sd)[:, None]
        upper = [trial.exceeds(steps[1]), trial.exceeds(steps[2]), 0]
        means = super().expectations(adjustments, kappa, sizes)
        for i in range(3):
            category = trial.exceeds(steps[i] * t / (t + shift[..., None])) - upper[i]
            mean = panels.beyond(density * category, tau)
            means[f"sProg{i + 1}"] = np.where(tau > LEAST_THRESHOLD, mean, np.nan)
        return means


def shrink_discount(programme: Programme, given: Given) -> Programme:
    model = _model(programme)
    overlapping = isinstance(model.prior, Fixed) and not model.discount.decides_on_discounted
    return replace(
        programme, model=recast(model, _OverlappingCategories if overlapping else _ControlVariance)
    )


class _Rate(Binary):
    def effect(self, x: Array) -> Array:
        return x

    def unknown(self, effect: Array) -> Array:
        return effect


@dataclass(frozen=True)
class _ConstantVariance(Endpoint):
    value: float

    def variance(self, x: Array) -> Array:
        return np.full(np.shape(x), self.value)


class _RateAsEffect(TwoArm):
    def expectations(self, adjustments: Array, kappa: Array, sizes: Array) -> dict[str, Array]:
        mistaken = recast(self, TwoArm, endpoint=recast(self.endpoint, _Rate))
        success = mistaken.expectations(adjustments, kappa, sizes)
        means = super().expectations(adjustments, kappa, sizes)
        means |= {name: mean for name, mean in success.items() if name.startswith("sProg")}
        if self.strategy.third_effect is not None:
            means["pgo3"] = self._third_needed(adjustments, np.exp(-kappa), sizes)
            third_size = self.standard.size_constant(4, 4) / self.strategy.third_effect**2
            means["third_size"] = means["pgo3"] * third_size
            means["sProg23"] += means["sProg13"] + means["sProg33"] - means["sProg1"] - means["sProg3"]
        return means

    def _third_needed(self, adjustments: Array, ratio: Array, sizes: Array) -> Array:
        assert isinstance(self.prior, Mixture)
        endpoint = _ConstantVariance(self.endpoint.variance(self.prior.components[0].mean))
        return recast(self, TwoArm, endpoint=endpoint).expectations(adjustments, ratio, sizes)["pgo3"]


def take_rate_as_effect(programme: Programme, given: Given) -> Programme:
    return replace(programme, model=recast(programme.model, _RateAsEffect))


class _UnevenArms(TimeToEvent):
    def phase2_counts(self, size: Array) -> dict[str, Array]:
        return {"n": np.ceil(size * (1 / self.xi2)), "d": size}

    def whole(self, unit: str, count: Array) -> Array:
        return np.ceil(count)


class _EvenThirdTrial(TwoArm):
    def forecast(self, adjustments: Array, kappa: Array, sizes: Array) -> Forecast:
        forecast = super().forecast(adjustments, kappa, sizes)
        n3, n33 = forecast.columns["n3"], even(forecast.columns["n33"])
        return replace(forecast, columns={**forecast.columns, "n33": n33}, patients=n3 + n33)


class _ShiftedCosts(Economics):
    def appraise(self, forecast: Forecast) -> Appraisal:
        appraisal, columns = super().appraise(forecast), forecast.columns
        third = self.c03 * columns["pgo3"] + self.c3 * columns["n33"]
        shifted = {"K2": appraisal.columns["K3"] - third, "K3": third}
        return replace(appraisal, columns={**appraisal.columns, **shifted})


def spoil_two_plus_one(programme: Programme, given: Given) -> Programme:
    try:
        prior = settings.assumptions(Arguments({**given, "fixed": False}), programme.scale).prior
    except DesignError as error:
        if given[error.argument] is not None:
            raise
        problem = "is required with as_published, because drugdevelopR's strategy 23 always uses the prior"
        raise DesignError(error.argument, problem) from None
    model = replace(_model(programme), prior=prior)
    if isinstance(model.endpoint, TimeToEvent):
        model = recast(model, _EvenThirdTrial, endpoint=recast(model.endpoint, _UnevenArms))
    economics = recast(programme.economics, _ShiftedCosts, limits={})
    return replace(programme, model=model, economics=economics)


def count_only_three_small(programme: Programme, given: Given) -> Programme:
    rule = _model(programme).strategy.rule
    return _with_rules(programme, rule=lambda trial: rule(trial)._replace(small=trial.grades[1] ** 3))


def lose_integrals(programme: Programme, given: Given) -> Programme:
    strategy = _model(programme).strategy

    def rule(trial: Trial) -> Success:
        return strategy.rule(trial)._replace(large=0.0)

    def third_rule(first: Trial, third: Trial) -> Success:
        return strategy.third_rule(first, third)._replace(small=0.0, large=0.0)

    if strategy.third_effect is None:
        return _with_rules(programme, rule=rule)
    return _with_rules(programme, third_rule=third_rule)


class _ThreeOfFourCosts(Economics):
    def appraise(self, forecast: Forecast) -> Appraisal:
        appraisal = super().appraise(forecast)
        cost = appraisal.columns["K2"] + 0.75 * appraisal.columns["K3"]
        return replace(appraisal, demands={**appraisal.demands, "K": cost})


def cost_three_trials(programme: Programme, given: Given) -> Programme:
    return replace(programme, economics=recast(programme.economics, _ThreeOfFourCosts))


class _FloatingPoint(TimeToEvent):
    def phase2_counts(self, size: Array) -> dict[str, Array]:
        return {"n": even(size * (1 / self.xi2)), "d": size}


def trust_floating_point(programme: Programme, given: Given) -> Programme:
    return _with_model(programme, endpoint=recast(_model(programme).endpoint, _FloatingPoint))


def has_rounding_error(programme: Programme) -> bool:
    endpoint, sizes = _model(programme).endpoint, programme.grid.sizes.values
    counts = recast(endpoint, _FloatingPoint).phase2_counts(sizes)
    return bool(np.any(counts["n"] != endpoint.phase2_counts(sizes)["n"]))
