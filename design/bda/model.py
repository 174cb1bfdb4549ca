"""Expected harm of a balanced survival trial, in burden-adjusted life-years.

Equation numbers are those of the supplement to Montazerhodjat, Chaudhuri, Sargent and Lo, JAMA
Oncology 2017 (doi 10.1001/jamaoncol.2017.0123). `n` is the size of one arm, and may be an array.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import gammainc, ndtr, ndtri

Values: TypeAlias = Any  # a float, or an array of them


class Counts(NamedTuple):
    """Expected numbers of patients."""

    # Given a wrongly approved drug (equations 4 to 8):
    exposed_alive_now: Values
    exposed_diagnosed_during: Values
    exposed_diagnosed_later: Values
    # Dying without an effective therapy (equations 10 to 15):
    lost_to_rejection: Values
    lost_to_delay_alive_now: Values
    lost_to_delay_diagnosed_during: Values

    @property
    def delayed(self) -> Values:
        return self.lost_to_delay_alive_now + self.lost_to_delay_diagnosed_during


class Harm(NamedTuple):
    """Two parts if the drug is ineffective, then two if it is effective."""

    toxicity_in_trial: Values
    wrong_approval: Values
    wrong_rejection: Values
    delay: Values


@dataclass(frozen=True)
class Model:
    """The arguments of `bda_design` that describe the disease, the drug and the conduct of the trial."""

    mean_survival_years: float
    disease_burden: float
    prevalence: float
    incidence_per_year: float
    accrual_per_year: float
    prob_effective: float
    survival_gain_fraction: float
    max_survival_gain_years: float
    effective_burden_relief: float
    toxic_life_loss_years: float
    toxic_burden: float
    startup_years: float
    follow_up_years: float
    years_to_new_therapy: float
    years_to_withdrawal: float
    post_trial_exposure: str

    @property
    def survival_gain(self) -> float:
        return min(self.survival_gain_fraction * self.mean_survival_years, self.max_survival_gain_years)

    @property
    def harm_of_toxic_drug(self) -> float:
        """To one patient who gets it (equation 2)."""
        lost = self.toxic_life_loss_years
        return (self.mean_survival_years - lost) * self.toxic_burden + lost * (1 - self.disease_burden)

    @property
    def harm_of_missed_drug(self) -> float:
        """To one patient who is denied an effective drug (equation 3)."""
        relief = self.effective_burden_relief
        return self.mean_survival_years * relief + self.survival_gain * (1 - self.disease_burden + relief)

    @property
    def years_of_exposure(self) -> float:
        """Mean time on the market of a wrongly approved drug (equation 8).

        As published, it counts only the histories in which a new therapy arrives before the drug is
        withdrawn. The complete reading counts the others too.
        """
        ratio = self.years_to_withdrawal / self.years_to_new_therapy
        share = gammainc(2, ratio) if self.post_trial_exposure == "published" else -math.expm1(-ratio)
        return self.years_to_new_therapy * float(share)

    @property
    def dies_before_new_therapy(self) -> float:
        return self.years_to_new_therapy / (self.years_to_new_therapy + self.mean_survival_years)

    def trial_years(self, n: Values) -> Values:
        return self.startup_years + 2 * n / self.accrual_per_year + self.follow_up_years

    def counts(self, n: Values) -> Counts:
        survival, wait = self.mean_survival_years, self.years_to_new_therapy
        incidence, dies_first, years = (
            self.incidence_per_year,
            self.dies_before_new_therapy,
            self.trial_years(n),
        )
        no_new_therapy = np.exp(-years / wait)
        diagnosed_and_waiting = -incidence * survival * np.expm1(-years / survival) * no_new_therapy
        diagnosed_before_new_therapy = -incidence * wait * np.expm1(-years / wait)
        both_rates = 1 / survival + 1 / wait
        return Counts(
            exposed_alive_now=self.prevalence * np.exp(-years * both_rates),
            exposed_diagnosed_during=diagnosed_and_waiting,
            exposed_diagnosed_later=incidence * self.years_of_exposure * no_new_therapy,
            lost_to_rejection=dies_first * (self.prevalence + incidence * wait),
            lost_to_delay_alive_now=-dies_first * self.prevalence * np.expm1(-years * both_rates),
            lost_to_delay_diagnosed_during=dies_first
            * (diagnosed_before_new_therapy - diagnosed_and_waiting),
        )

    def expected_events(self, n: Values) -> Values:
        """Deaths if the drug is effective: equation 17's sum over evenly spaced entries, in closed form."""
        spacing = 2 * n / self.accrual_per_year / (2 * n - 1)
        survivors = 0
        for arm, mean in enumerate((self.mean_survival_years, self.mean_survival_years + self.survival_gain)):
            geometric = np.expm1(-2 * n * spacing / mean) / np.expm1(-2 * spacing / mean)
            survivors += np.exp(-(self.follow_up_years + arm * spacing) / mean) * geometric
        return np.maximum(2 * n - survivors, 1e-300)

    def drift(self, n: Values) -> Values:
        """Mean of the log-rank statistic if the drug is effective."""
        return (
            math.log1p(self.survival_gain / self.mean_survival_years) / 2 * np.sqrt(self.expected_events(n))
        )

    def harm(self, n: Values, drift: Values, critical_value: Values) -> Harm:
        """Equations 9 and 16, term by term."""
        counts = self.counts(n)
        exposed = counts.exposed_alive_now + counts.exposed_diagnosed_during + counts.exposed_diagnosed_later
        missed = ndtr(critical_value - drift)
        return Harm(
            toxicity_in_trial=self.harm_of_toxic_drug * n,
            wrong_approval=self.harm_of_toxic_drug * ndtr(-critical_value) * exposed,
            wrong_rejection=self.harm_of_missed_drug * missed * counts.lost_to_rejection,
            delay=self.harm_of_missed_drug * (1 - missed) * counts.delayed,
        )

    def weighted(self, harm: Harm) -> Harm:
        """Each part times its prior probability, so that they add up to the expected harm (equation 1)."""
        priors = (1 - self.prob_effective,) * 2 + (self.prob_effective,) * 2
        return Harm(*(prior * part for prior, part in zip(priors, harm, strict=True)))

    def most_harm_added(self, smaller: Values, larger: Values) -> Values:
        """A bound on what is lost by growing a trial from any size in this range to the larger.

        The larger trial can match the other's power and alpha. It then adds only its extra patients, the
        deaths during its extra time, and the patients diagnosed in that time who get a toxic drug.
        """
        before, after = self.counts(smaller), self.counts(larger)
        start, end = self.trial_years(smaller), self.trial_years(larger)
        diagnosed = self.incidence_per_year * (end - start) * np.exp(-start / self.years_to_new_therapy)
        toxic = self.harm_of_toxic_drug * (larger - smaller + diagnosed)
        missed = self.harm_of_missed_drug * (after.delayed - before.delayed)
        return (1 - self.prob_effective) * toxic + self.prob_effective * missed

    def best_critical_value(self, n: Values, drift: Values, max_power: float) -> Values:
        """Where the derivative of the harm is zero, unless the power would then pass `max_power`."""
        at_power_limit = drift - ndtri(max_power)
        if self.harm_of_toxic_drug == 0:
            return at_power_limit
        # The chance of no new therapy is cancelled from this ratio, to keep it finite in a long trial.
        stakes: Values = (1 - self.prob_effective) * self.harm_of_toxic_drug
        stakes /= self.prob_effective * self.harm_of_missed_drug * self.dies_before_new_therapy
        if incidence := self.incidence_per_year:
            decay = -self.trial_years(n) / self.mean_survival_years
            waiting = self.prevalence * np.exp(decay) - incidence * self.mean_survival_years * np.expm1(decay)
            stakes *= waiting + incidence * self.years_of_exposure
            stakes /= waiting + incidence * self.years_to_new_therapy
        return np.maximum(drift / 2 + np.log(stakes) / drift, at_power_limit)
