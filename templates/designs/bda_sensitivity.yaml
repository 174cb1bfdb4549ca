# The design of least harm as accrual, the prior and two kinds of toxicity are varied in turn.
# The diseases are illustrative, not registry data: replace them with your own.
label: Illustrative inputs  # marks every page of the report; delete it with them

# Rows as below, or a file with these columns: diseases: diseases.csv
# Any other key of bda_design may be a column too. For one disease, leave out diseases and
# write its five inputs as keys of this file.
diseases:
  - disease: Short survival, common
    mean_survival_years: 0.8
    disease_burden: 0.25
    prevalence: 20000
    incidence_per_year: 25000
    accrual_per_year: 300
  - disease: Middling survival
    mean_survival_years: 2
    disease_burden: 0.15
    prevalence: 12000
    incidence_per_year: 5000
    accrual_per_year: 200
  - disease: Long survival, rare
    mean_survival_years: 6
    disease_burden: 0.08
    prevalence: 5000
    incidence_per_year: 700
    accrual_per_year: 120

post_trial_exposure: published  # a key of bda_design here holds for every disease
