"""Invented diseases."""

from hypothesis import strategies as st

SMALL = {
    "mean_survival_years": 2.4,
    "disease_burden": 0.1,
    "prevalence": 2500,
    "incidence_per_year": 500,
    "accrual_per_year": 102,
}
ANY = st.fixed_dictionaries(
    {
        "mean_survival_years": st.floats(0.4, 15),
        "disease_burden": st.floats(0.05, 0.8),
        "prevalence": st.floats(10, 1e6),
        "incidence_per_year": st.just(0) | st.floats(1, 1e5),
        "accrual_per_year": st.floats(20, 2000),
        "prob_effective": st.floats(0.05, 0.9),
        "effective_burden_relief": st.floats(0, 0.05),
        "startup_years": st.floats(0, 3),
        "follow_up_years": st.none() | st.floats(0, 5),
        "years_to_new_therapy": st.floats(1, 30),
        "years_to_withdrawal": st.floats(0.5, 30),
        "post_trial_exposure": st.sampled_from(["published", "complete"]),
    }
)
