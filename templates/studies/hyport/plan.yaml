# The statistical analysis plan (SAP) of HYPORT-Adjuvant, revision 2.0 of 3 December 2018.
# Headings in capitals name the SAP's sections. A1 to A30 point to `readings`, at the end.
#
#   design, monitoring                     the trial and its looks
#   methods, tables, arms, variables       conventions, the data, and what is derived from them
#   visits, populations, events            when, in whom and what is measured
#   flow, conduct, baseline                the patients
#   endpoints … missing_data               the analyses
#   claims, readings                       the SAP's own figures, and where it is wrong or unclear
format: 1
title: "HYPORT-Adjuvant: one week against three weeks of radiotherapy for breast cancer"
version: "2.0"
synthetic: true             # the data are simulated: no result here is the trial's
seed: 2018
time_unit: years

# TRIAL DESIGN, RANDOMIZATION, SAMPLE SIZE
design:
  description: >-
    Two parallel arms, allocated 1:1 by permuted blocks within strata, and open label. The trial tests
    non-inferiority: the null hypothesis is that one week is worse than three.
  strata: [surgery, nodes_irradiated, site]
  endpoint: lrr
  patients: 2100
  events: 140
  longest_duration: 15      # short of 140 events at 10 years, follow-up goes on for up to 5 more
  arguments:
    control_event_risk: 0.05
    null_event_risk: 0.08   # a hazard ratio of 1.6256, which the SAP rounds to 1.63 (A8)
    risk_time: 5
    hazard_ratio: 1
    dropout_risk: 0.02
    accrual_durations: [0.5, 0.5, 4]
    accrual_weights: [0.4, 0.5, 1]  # the SAP gives no ramp; this one reproduces its sizes (A8)
    study_duration: 10
    alpha: 0.025
    power: 0.8
    information_fractions: [0.11, 1]
    efficacy_spending: hwang_shih_decani  # the bounds as tabled, not as worded (A6)
    efficacy_parameter: -4
    futility_spending: hwang_shih_decani
    futility_parameter: -2
    binding_futility: true

# STATISTICAL INTERIM ANALYSIS
monitoring:
  description: >-
    An independent Data Safety and Monitoring Committee holds the interim analyses and advises whether
    recruitment or follow-up should continue. Recruitment stops, in all patients or in a subgroup, only on
    evidence likely to convince a broad range of clinicians. The committee has access to the data at each
    interim analysis and whenever it or the ethics board requires.
  site: site
  site_targets: {Central: 700, North: 500, East: 400, South: 300, West: 200}  # synthetic; the SAP sets none
  looks:
    1:                      # A11
      label: Acute skin toxicity
      trigger: {patients: 100, wait_days: 120}  # the wait lets the last of them be treated and assessed
      shows: [accrual, baseline, conduct, safety]
      thresholds:
        acute_skin:
          label: Acute skin toxicity of grade 3 or more
          outcome: acute_skin_grade3
          population: safety
          patients: 100
          limit: 0.10
          target: 0.05
          references: {"FAST-Forward, at most": 0.03}
      held: true            # a real trial records the look: {cutoff: 2020-01-31}
    2:                      # A7, A12
      label: Is one week clearly worse?
      trigger: {time: 3}    # whether or not the 16 expected events have occurred
      held: true            # a real trial records the look: {cutoff: 2022-03-31, events: 16, z: 0.9}
    extra:                  # on request: --look extra --cutoff DATE
      label: Safety review on request
      shows: [accrual, baseline, conduct, safety]

# STATISTICAL PRINCIPLES: confidence intervals, p values and precision (A5, A21, A23)
methods: {confidence: 0.95, ties: efron, survival_ci: log-log, continuity_correction: true}

# DATA HANDLING AND CLEANING
# A cut-off drops the rows whose `date` is later, and blanks the values whose `known_on` is later.
tables:
  subjects:
    file: subjects.csv
    id: subject_id
    date: randomised_on
  screening:
    label: Screening log
    file: screening.csv
    id: subject_id
    date: decided_on        # for those randomised, the day of randomisation
    linked: false
    one_row_per: subject
    columns:
      eligible: {label: Eligible, type: category, levels: [No, Yes]}
      randomised: {label: Randomised, type: category, levels: [No, Yes]}
      why_ineligible:
        label: Reason for ineligibility
        type: category
        levels: [Metastatic disease, Previous cancer, Bilateral disease, Involved margins]
        required: false
      why_not_randomised:
        label: Reason for not randomising
        type: category
        levels: [Declined, Treated elsewhere, Clinician's decision]
        required: false
  treatment:
    label: Radiotherapy
    file: treatment.csv
    id: subject_id
    one_row_per: subject
  events:
    label: Recurrences and second cancers
    file: events.csv
    id: subject_id
    date: event_date
    one_row_per: [subject, event_date, event, location]
    columns:
      event_date: {type: date, not_before: randomised_on, not_after: died_on}
      event: {type: category, levels: [Locoregional recurrence, Distant metastasis, Second cancer]}
      location:
        type: category
        levels: [Breast, Chest wall, Axillary nodes, Supraclavicular nodes, Internal mammary nodes,
                 Bone, Lung, Liver, Brain, Opposite breast, Other organ]
      invasive: {type: category, levels: [No, Yes]}
  acute_visits:
    label: Acute toxicity assessments
    file: acute_visits.csv
    id: subject_id
    date: assessed_on
    one_row_per: [subject, assessed_on]
    schedule: acute
    columns:
      assessed_on: {type: date, not_before: randomised_on, not_after: died_on}
  follow_up_visits:
    label: Follow-up and adverse-event assessments
    file: follow_up_visits.csv
    id: subject_id
    date: visit_date
    one_row_per: [subject, visit_date]
    schedule: follow_up
    columns:
      visit_date: {type: date, not_before: randomised_on, not_after: died_on}
  adverse_events:           # one row for each episode, however many visits it lasts (A20)
    label: Adverse events
    file: adverse_events.csv
    id: subject_id
    date: onset
    one_row_per: [subject, onset, term]
    columns:
      onset: {type: date, not_before: randomised_on, not_after: died_on}
      term:
        label: Adverse event
        type: category
        levels: [Radiation dermatitis, Fatigue, Breast or chest wall pain, Dysphagia, Infection,
                 Breast shrinkage, Fibrosis, Telangiectasia, Arm oedema, Shoulder stiffness, Pneumonitis,
                 Rib fracture, Ischaemic heart disease]
      organ_class:
        label: Organ class
        type: category
        levels: [Breast, Cardiac, Gastrointestinal, General, Infections, Musculoskeletal, Respiratory,
                 Skin, Vascular]
      grade: {label: CTCAE grade, type: integer, min: 1, max: 5}
      related: {label: Related to radiotherapy, type: category, levels: [No, Yes]}
      serious: {label: Serious, type: category, levels: [No, Yes]}
      late: {label: Late, formula: holds(onset - rt_start > 90)}  # A19
      late_related: {label: Late and related to radiotherapy, formula: late and related == "Yes"}
      is_serious: {label: Recorded as serious, formula: serious == "Yes"}
      # The site's record of lateness, which needs no treatment date and so can stand in open reports.
      period: {label: Period, type: category, levels: [Acute, Late]}
  qlq_c30:
    label: EORTC QLQ-C30
    file: qlq_c30.csv
    id: subject_id
    date: qlq_date
    one_row_per: [subject, qlq_date]
    instrument: qlq_c30
    schedule: questionnaires
    columns:
      qlq_date: {type: date, not_after: died_on, reveals_arm: true}  # one form dates the end of treatment
  fact_b:
    label: FACT-B
    file: fact_b.csv
    id: subject_id
    date: fact_date
    one_row_per: [subject, fact_date]
    instrument: fact_b
    schedule: questionnaires
    columns:
      fact_date: {type: date, not_after: died_on, reveals_arm: true}

# TRIAL DESIGN
arms:
  column: allocation
  control: 3 weeks
  experimental: 1 week

variables:
  # RANDOMIZATION: the strata are site, surgery and whether the nodes are irradiated
  randomised_on: {label: Date of randomisation, type: date}
  site: {label: Institution, type: category, levels: [Central, North, East, South, West]}
  surgery: {label: Surgery, type: category, levels: [Mastectomy, Conservation]}
  nodal_radiation:
    label: Nodal radiation
    type: category
    levels: [None, SCF, IMN + SCF]
    labels: {SCF: Supraclavicular only, IMN + SCF: Internal mammary and supraclavicular}
  nodes_irradiated: {label: Nodes irradiated, formula: nodal_radiation != "None"}

  # BASELINE PATIENT CHARACTERISTICS
  age: {label: Age (years), type: integer, min: 18, max: 100}
  menopause: {label: Menopausal status, type: category, levels: [Premenopausal, Postmenopausal]}
  ecog: {label: ECOG performance status, type: category, levels: [0, 1, 2, 3]}
  t_stage: {label: T stage, type: category, levels: [T1, T2, T3, T4]}
  n_stage: {label: N stage, type: category, levels: [N0, N1, N2, N3]}
  nodes_dissected: {label: Nodes dissected, type: integer, min: 0, max: 80}
  nodes_involved: {label: Nodes involved, type: integer, min: 0, max: 80}
  tumour_grade: {label: Grade, type: category, levels: [1, 2, 3], required: false}
  er_allred: {label: ER Allred score, type: integer, min: 0, max: 8}
  pr_allred: {label: PR Allred score, type: integer, min: 0, max: 8}
  er: {label: ER status, from: er_allred, breaks: [2], levels: [Negative, Positive]}
  pr: {label: PR status, from: pr_allred, breaks: [2], levels: [Negative, Positive]}
  her2: {label: HER2 status, type: category, levels: [Negative, Positive], required: false}
  lvi: {label: Lymphovascular invasion, type: category, levels: [Absent, Present], required: false}
  pni: {label: Perineural invasion, type: category, levels: [Absent, Present], required: false}
  chemotherapy: {label: Chemotherapy, type: category, levels: [None, Neoadjuvant, Adjuvant, Both]}
  taxane: {type: category, levels: [No, Yes], required: false}
  regimen:
    label: Regimen
    cases:
      No chemotherapy: chemotherapy == "None"
      Without a taxane: taxane == "No"
      With a taxane: taxane == "Yes"
  cycles: {type: integer, min: 1, max: 20, required: false}
  cycle_count: {label: Cycles of chemotherapy (0 if none), formula: 0 if chemotherapy == "None" else cycles}
  targeted_therapy: {label: Targeted therapy, type: category, levels: [No, Yes]}

  # ADJUSTMENT FOR COVARIATES
  ecog_group: {label: ECOG performance status, cases: {0-1: "ecog in [0, 1]"}, otherwise: 2-3}
  grade_group: {label: Grade, cases: {1-2: "tumour_grade in [1, 2]"}, otherwise: 3}
  ki67: {label: Ki67 (%), type: number, min: 0, max: 100, required: false}
  dose_intensity_given: {type: number, min: 0, max: 120, required: false}
  dose_intensity:
    label: Chemotherapy dose intensity (%)
    formula: 100 if chemotherapy == "None" else dose_intensity_given
  boost: {label: Planned boost, type: category, levels: [None, Integrated, Sequential]}  # A24

  # SUBGROUP ANALYSIS
  node_group: {label: Positive nodes, from: nodes_involved, breaks: [0, 3], levels: [0, 1-3, over 3]}
  subtype:                  # A29
    label: Subtype
    cases:
      Luminal: er == "Positive" or pr == "Positive"
      HER2-enriched: her2 == "Positive"
    otherwise: Triple negative
  boost_type:               # missing without a boost (A24)
    label: Type of boost, if any
    cases: {Integrated: boost == "Integrated", Sequential: boost == "Sequential"}

  # ELIGIBILITY: randomised, and later found ineligible
  found_ineligible_on: {type: date, required: false, not_before: randomised_on}
  ineligible_reason:
    label: Reason for ineligibility
    type: category
    levels: [Metastatic disease, Previous cancer, Bilateral disease, Involved margins]
    required: false
    known_on: found_ineligible_on
  ineligible: {label: Randomised although ineligible, formula: present(found_ineligible_on)}

  # ADHERENCE AND PROTOCOL DEVIATIONS
  # What would tell the arm is marked. Status and deviations do without it, so open reports can pool them.
  rt_start:
    label: First fraction
    table: treatment
    type: date
    required: false
    not_before: randomised_on
    not_after: died_on
    reveals_arm: true
  rt_end:
    label: Last fraction, or the decision not to start
    table: treatment
    type: date
    required: false
    not_before: [randomised_on, rt_start]
    not_after: died_on
    reveals_arm: true
  schedule_given:
    label: Schedule given
    table: treatment
    type: category
    levels: [3 weeks, 1 week]
    required: false
    known_on: rt_start
    reveals_arm: true
  fractions:
    {label: Fractions given, table: treatment, type: integer, min: 0, max: 15, required: false,
     known_on: rt_end, reveals_arm: true}
  rt_started: {table: treatment, type: category, levels: [No, Yes], required: false, known_on: rt_start}
  rt_status:
    label: Radiotherapy
    table: treatment
    type: category
    levels: [Completed, Discontinued, Not started]
    required: false
    known_on: rt_end
  why_not_started:
    label: Reason for not starting
    table: treatment
    type: category
    levels: [Patient's choice, Progression, Treated elsewhere]
    required: false
    known_on: rt_end
  why_switched:
    label: Reason for the other schedule
    table: treatment
    type: category
    levels: [Patient's choice, Clinician's decision, Machine unavailable]
    required: false
    known_on: rt_start
  why_discontinued:
    label: Reason for discontinuing
    table: treatment
    type: category
    levels: [Toxicity, Patient's choice, Other illness]
    required: false
    known_on: rt_end
  days_late:
    {label: Days past the planned last fraction, table: treatment, type: integer, required: false,
     known_on: rt_end}
  heart_limit_exceeded:
    {table: treatment, type: category, levels: [No, Yes], required: false, known_on: rt_start}
  lung_limit_exceeded:
    {table: treatment, type: category, levels: [No, Yes], required: false, known_on: rt_start}
  # holds() is false while a value is unknown, so each of these is decided at any cut-off.
  treated: {label: Given at least one fraction, formula: holds(rt_started == "Yes")}
  crossed_over: {label: Given the other schedule, formula: holds(schedule_given != arm)}
  completed: {label: Completed radiotherapy, formula: holds(rt_status == "Completed")}
  discontinued: {label: Discontinued radiotherapy, formula: holds(rt_status == "Discontinued")}
  timing_deviation:         # A14
    label: Radiotherapy not finished within a week of the planned time
    formula: holds(rt_status != "Completed" or days_late > 7)
  dose_deviation:
    label: Mandatory heart or lung dose limit not met
    formula: holds(heart_limit_exceeded == "Yes" or lung_limit_exceeded == "Yes")
  any_deviation: {label: Any major deviation, formula: timing_deviation or dose_deviation}
  why_not_received:
    cases:
      "Not started: patient's choice": holds(why_not_started == "Patient's choice")
      "Not started: progression": holds(why_not_started == "Progression")
      "Not started: treated elsewhere": holds(why_not_started == "Treated elsewhere")
      "Other schedule: patient's choice": holds(why_switched == "Patient's choice")
      "Other schedule: clinician's decision": holds(why_switched == "Clinician's decision")
      "Other schedule: machine unavailable": holds(why_switched == "Machine unavailable")
      Waiting to start: missing(rt_status) and not treated  # only at an interim cut-off

  # LEVEL OF WITHDRAWAL, TIMING OF WITHDRAWAL
  withdrawn_on: {type: date, required: false, not_before: randomised_on, not_after: died_on}
  withdrawal:
    label: Withdrawal of consent
    type: category
    levels: [1, 2, 3]
    labels: {1: Follow-up and data collection continue, 2: Data collection only, 3: Complete withdrawal}
    required: false
    known_on: withdrawn_on
  left_on:
    {label: Date of loss or complete withdrawal, type: date, required: false, not_before: randomised_on}
  left_reason:
    label: Reason for loss to follow-up
    type: category
    levels: [Logistics, Unknown, Toxicity, Recurrence, Safety concern]
    labels: {Safety concern: Investigator's safety concern}
    required: false
    known_on: left_on
  lost: {label: Lost to follow-up or withdrawn completely, formula: present(left_on)}  # not deaths (A15)
  died_on: {label: Date of death, type: date, required: false, not_before: randomised_on}
  died: {label: Died, formula: present(died_on)}
  cause_of_death:
    label: Cause of death
    type: category
    levels: [Breast cancer, Other cancer, Cardiac, Other, Unknown]
    required: false
    known_on: died_on
  last_seen: {label: Date of last follow-up, type: date, not_before: randomised_on, not_after: died_on}
  last_visit_due: {formula: randomised_on + 1917}  # the window of month 60 closes

  # ANALYSIS METHODS: adverse events (A19, A20)
  worst_grade: {label: Worst grade, of: adverse_events, take: max, value: grade, default: 0}
  any_grade3: {label: Any event of grade 3 or more, of: adverse_events, take: any, where: grade >= 3}
  late_related_grade3:
    label: Late radiation-related event of grade 3 or more
    of: adverse_events
    take: any
    where: late_related and grade >= 3
  late_grade2:
    {label: Late toxicity of grade 2 or more, of: adverse_events, take: any, where: late and grade >= 2}
  grade2_count: {label: Events of grade 2 or more, of: adverse_events, take: count, where: grade >= 2}
  acute_skin_grade3:        # INTERIM ANALYSIS 1 (A11)
    label: Acute skin toxicity of grade 3 or more
    of: adverse_events
    take: any
    where: period == "Acute" and organ_class == "Skin" and grade >= 3

  # ANALYSIS METHODS: quality of life (A2, A3, A17)
  summary_baseline: {label: QLQ-C30 summary score at baseline, of: qlq_c30, visit: baseline, value: summary}
  summary_12m: {label: QLQ-C30 summary score at 12 months, of: qlq_c30, visit: month_12, value: summary}
  summary_maintained:
    label: QLQ-C30 summary score at 12 months equal to or better than baseline
    formula: summary_12m >= summary_baseline
  bcs_baseline: {label: FACT-B breast cancer subscale at baseline, of: fact_b, visit: baseline, value: bcs}
  bcs_12m: {label: FACT-B breast cancer subscale at 12 months, of: fact_b, visit: month_12, value: bcs}

  # MISSING DATA: earlier scores help to impute those at 12 months
  summary_6m: {label: QLQ-C30 summary score at 6 months, of: qlq_c30, visit: month_6, value: summary}
  bcs_6m: {label: FACT-B breast cancer subscale at 6 months, of: fact_b, visit: month_6, value: bcs}
  toxicity_incomplete:
    label: Visits stopped early, by loss or withdrawal
    formula: holds(left_on < last_visit_due) or holds(withdrawal == 2 and withdrawn_on < last_visit_due)
  # An event that was seen stands. A patient whose visits stopped early without one may have had it since.
  late_related_grade3_unknown:
    label: &unseen Visits stopped early, with no such event
    formula: toxicity_incomplete and not late_related_grade3
  any_grade3_unknown: {label: *unseen, formula: toxicity_incomplete and not any_grade3}
  late_grade2_unknown: {label: *unseen, formula: toxicity_incomplete and not late_grade2}

# TIMING OF OUTCOME ASSESSMENTS. The SAP gives no windows; these are days from the target.
visits:
  acute:
    week_1: {label: Week 1, from: rt_start, days: 4, window: [-3, 3]}
    week_2: {label: Week 2, from: rt_start, days: 11, window: [-3, 3]}
    week_3: {label: Week 3, from: rt_start, days: 18, window: [-3, 3]}
  follow_up:
    month_3: {label: 3 months, from: randomised_on, months: 3, window: [-45, 45]}
    month_6: {label: 6 months, from: randomised_on, months: 6, window: [-45, 45]}
    month_9: {label: 9 months, from: randomised_on, months: 9, window: [-45, 45]}
    month_12: {label: 12 months, from: randomised_on, months: 12, window: [-45, 91]}
    month_18: {label: 18 months, from: randomised_on, months: 18, window: [-91, 91]}
    month_24: {label: 24 months, from: randomised_on, months: 24, window: [-91, 91]}
    month_30: {label: 30 months, from: randomised_on, months: 30, window: [-91, 91]}
    month_36: {label: 36 months, from: randomised_on, months: 36, window: [-91, 91]}
    month_42: {label: 42 months, from: randomised_on, months: 42, window: [-91, 91]}
    month_48: {label: 48 months, from: randomised_on, months: 48, window: [-91, 91]}
    month_54: {label: 54 months, from: randomised_on, months: 54, window: [-91, 91]}
    month_60: {label: 60 months, from: randomised_on, months: 60, window: [-91, 91]}
  questionnaires:           # counted from the end of radiotherapy (A17)
    baseline: {label: Baseline, from: randomised_on, window: [-28, 0]}
    end_of_rt: {label: End of radiotherapy, from: rt_end, window: [-3, 28]}
    month_6: {label: 6 months, from: rt_end, months: 6, window: [-91, 91]}
    month_12: {label: 12 months, from: rt_end, months: 12, window: [-91, 91]}
    month_18: {label: 18 months, from: rt_end, months: 18, window: [-91, 91]}

# ANALYSIS POPULATIONS
populations:
  itt:
    label: Intention to treat
    description: Everyone randomised, eligible or not, in the arm allocated.
  per_protocol:             # A14
    label: Per protocol
    description: Those given their allocated schedule, with neither major deviation.
    exclude:
      Radiotherapy not started: not treated
      Given the other schedule: crossed_over
      Not finished within a week of the planned time: timing_deviation
      Heart or lung dose limit not met: dose_deviation
  safety:
    label: Safety
    description: Everyone given at least one fraction, by the schedule given.
    exclude:
      Radiotherapy not started: not treated
    arm: schedule_given

# OUTCOME DEFINITIONS. On the same day, the event listed first takes priority (A18).
events:
  distant: {label: Distant metastasis, table: events, where: event == "Distant metastasis"}
  locoregional:
    label: Locoregional recurrence
    table: events
    where: event == "Locoregional recurrence" and invasive == "Yes"
  second_cancer:
    label: Second invasive cancer
    table: events
    where: event == "Second cancer" and invasive == "Yes"
  pre_invasive:
    label: Pre-invasive recurrence
    table: events
    where: event == "Locoregional recurrence" and invasive == "No"
  late_toxicity: {label: Late toxicity of grade 2 or more, table: adverse_events, where: late and grade >= 2}
  death: {label: Death, date: died_on}
  consent_withdrawn:
    {label: Complete withdrawal of consent, date: withdrawn_on, where: holds(withdrawal == 3)}
  visits_declined: {label: Withdrawal from visits, date: withdrawn_on, where: holds(withdrawal == 2)}
  visits_ended: {label: End of scheduled visits, date: last_visit_due}
  loss: {label: Loss to follow-up or complete withdrawal, date: left_on}

follow_up:                  # A23
  origin: randomised_on
  last_seen: last_seen
  censor: consent_withdrawn

# SCREENING DATA, ELIGIBILITY, RECRUITMENT, LEVEL AND TIMING OF WITHDRAWAL
flow:
  screening:
    table: screening
    eligible: eligible == "Yes"
    randomised: randomised == "Yes"
    why_ineligible: why_ineligible
    why_not_randomised: why_not_randomised
  ineligible: {where: ineligible, reason: ineligible_reason}
  not_received: {where: not treated or crossed_over, reason: why_not_received}
  discontinued: {where: discontinued, reason: why_discontinued}
  lost: {where: lost, reason: left_reason}
  withdrawal: withdrawal
  follow_up: {death: death, loss: loss}  # A15

# ADHERENCE AND PROTOCOL DEVIATIONS
conduct:
  adherence: rt_status
  assessments: [acute_visits, follow_up_visits, qlq_c30, fact_b]
  expected_until: [death, visits_declined]  # and complete withdrawal; those lost are still expected
  deviations: [timing_deviation, dose_deviation]  # A14, A21
  tables:
    deaths: {label: Cause of death, variables: cause_of_death, where: died}
  imbalance: {above: 0.1}   # add `remark:` for any imbalance of clinical importance

# BASELINE PATIENT CHARACTERISTICS: described, never tested
baseline: [age, menopause, ecog, surgery, t_stage, n_stage, nodes_dissected, nodes_involved, tumour_grade,
           er, pr, her2, lvi, pni, chemotherapy, regimen, cycle_count, targeted_therapy]

# OUTCOME DEFINITIONS, ANALYSIS METHODS, ADJUSTMENT FOR COVARIATES, SUBGROUP ANALYSIS
endpoints:
  lrr:
    label: Locoregional recurrence
    role: primary
    description: >-
      Invasive recurrence on the treated side, in the breast, the chest wall, or the axillary,
      supraclavicular or internal mammary nodes.
    estimand:
      population: &patients Patients due for adjuvant radiotherapy after surgery for breast cancer.
      treatment: &schedules Radiotherapy over one week against radiotherapy over three weeks.
      variable: Time from randomisation to locoregional recurrence.
      intercurrent_events:
        Radiotherapy not started, changed, delayed or stopped: &policy Ignored (treatment policy).
        Distant metastasis or second cancer: Ignored; a recurrence on that day or later still counts.
        Death: Competes with recurrence (while alive).
      summary: The unadjusted cause-specific hazard ratio, and the 5-year difference in cumulative incidence.
    dates: {event: locoregional, competing: death}  # A16
    populations: [itt, per_protocol]
    margin: 1.63            # non-inferior when the upper limit is below it (A1)
    landmarks: [5]
    rmst_horizon: 5
    adjust: &covariates     # A22. Another covariate needs the committees' word and a new `version`.
      [age, menopause, ecog_group, nodes_involved, grade_group, er_allred, pr_allred, her2, ki67, lvi, pni,
       dose_intensity, boost]
    subgroups: &subgroups [menopause, node_group, subtype, nodal_radiation, boost_type]
    # MODEL ASSUMPTIONS CHECKS AND ALTERNATIVE METHODS, and the nomogram of SUBGROUP ANALYSIS (A25 to A27)
    diagnostics: &diagnostics
      residuals: true
      # If a report asks for the Q-Q plot to be judged, give that endpoint its own copy of this block,
      # with `weibull_fit: {1 week: adequate}` or `poor` under `fallback`.
      fallback: {alpha: 0.05}
      linearity: {knots: 3, alpha: 0.05}
      imputation: {imputations: 20}  # beyond the SAP (A22)
      validation: {resamples: 500}
      nomogram: true
      horizon: 5
  lrr_stratified:           # A22
    label: Locoregional recurrence, stratified as randomised
    role: sensitivity
    of: lrr
    dates: {event: locoregional, competing: death}
    strata: [surgery, nodes_irradiated, site]
    margin: 1.63
  lrr_before_distant:       # A16
    label: Locoregional recurrence, with distant metastasis competing
    role: sensitivity
    of: lrr
    dates: {event: locoregional, competing: [distant, death], same_day: locoregional}
    margin: 1.63
    landmarks: [5]

  os:                       # no margin is given for the secondary endpoints (A13)
    label: Overall survival
    description: Deaths from every cause count.
    estimand:
      population: *patients
      treatment: *schedules
      variable: Time from randomisation to death.
      intercurrent_events:
        Radiotherapy not started, changed, delayed or stopped: *policy
        Recurrence and its treatment: *policy
      summary: The unadjusted hazard ratio, and survival at 5 years.
    dates: {event: death}
    populations: [itt, per_protocol]
    landmarks: [5]
    rmst_horizon: 5
    adjust: *covariates
    subgroups: *subgroups
    diagnostics: *diagnostics

  idfs:
    label: Invasive disease-free survival
    description: Only invasive disease counts, and second cancers include those of the breast.
    estimand:
      population: *patients
      treatment: *schedules
      variable: Time from randomisation to invasive disease or death.
      intercurrent_events:
        Radiotherapy not started, changed, delayed or stopped: *policy
        Pre-invasive recurrence: *policy
        Death: Counts as the event (composite).
      summary: The unadjusted hazard ratio, and invasive disease-free survival at 5 years.
    dates: {event: [distant, locoregional, second_cancer, death]}
    components: true        # A18
    populations: [itt, per_protocol]
    landmarks: [5]
    rmst_horizon: 5
    adjust: *covariates
    subgroups: *subgroups
    diagnostics: *diagnostics
  idfs_with_pre_invasive:   # A4
    label: Disease-free survival, counting pre-invasive recurrence
    role: sensitivity
    of: idfs
    dates: {event: [distant, locoregional, second_cancer, pre_invasive, death]}
    landmarks: [5]
  distant_metastasis:
    label: Distant metastasis
    of: idfs
    dates: {event: distant, competing: death}
    compare: false
    landmarks: [5]
  second_cancer:
    label: Second cancer, breast included
    of: idfs
    dates: {event: second_cancer, competing: death}
    compare: false
    landmarks: [5]
  distant_without_lrr:
    label: Distant metastasis without locoregional recurrence
    of: idfs
    dates: {event: distant, competing: [locoregional, death], same_day: locoregional}
    compare: false
    landmarks: [5]

  # ANALYSIS METHODS: adverse events (A19, A20, A21)
  severe_late_toxicity:     # A19: this answers the objective
    type: binary
    label: Late radiation-related event of grade 3 or more
    chapter: Toxicity
    description: A related event of CTCAE grade 3 or more that begins over 90 days after the first fraction.
    outcome: late_related_grade3
    better: lower
    populations: [safety]
    test: fisher
  severe_toxicity:          # A19
    type: binary
    label: Any adverse event of grade 3 or more
    of: severe_late_toxicity
    outcome: any_grade3
    better: lower
    populations: [safety]
    test: fisher
  late_toxicity:            # A20
    type: binary
    label: Late toxicity of grade 2 or more
    of: severe_late_toxicity
    outcome: late_grade2
    better: lower
    populations: [safety]
    test: chi_square
    adjust: [age, surgery, nodal_radiation, boost, chemotherapy]  # optional in the SAP, which lists none
  time_to_late_toxicity:    # A20
    label: Time to late toxicity of grade 2 or more
    of: severe_late_toxicity
    description: Timed from randomisation. Toxicity is late over 90 days after the first fraction.
    dates: {event: late_toxicity, competing: death, censor: [visits_declined, visits_ended]}
    populations: [safety]
    landmarks: [5]
  toxicity_burden:          # A20
    type: continuous
    label: Toxicity burden
    of: severe_late_toxicity
    description: Each patient's number of episodes of grade 2 or more, zeros included.
    outcome: grade2_count
    better: lower
    populations: [per_protocol, safety]
    test: mann_whitney
    decimals: 2

  # ANALYSIS METHODS: quality of life (A2, A3, A17)
  quality_maintained:
    type: binary
    label: QLQ-C30 summary score maintained at 12 months
    chapter: Quality of life
    description: The score at 12 months equals or exceeds that at baseline, among patients with both.
    outcome: summary_maintained
    better: higher
    test: chi_square
  summary_score:
    type: continuous
    label: QLQ-C30 summary score at 12 months
    of: quality_maintained
    outcome: summary_12m
    baseline: summary_baseline  # beyond the SAP: analysis of covariance
    better: higher
    range: [0, 100]
  breast_symptoms:
    type: continuous
    label: FACT-B breast cancer subscale at 12 months
    of: quality_maintained
    outcome: bcs_12m
    baseline: bcs_baseline  # beyond the SAP: an adjusted difference beside its test
    better: higher
    range: [0, 40]
    test: mann_whitney

# ANALYSIS METHODS: adverse events by term and worst grade (A19). Their tests are under `endpoints`.
adverse_events:
  all:
    label: All adverse events
    of: severe_late_toxicity
    table: adverse_events
    population: safety
    term: term
    organ_class: organ_class
    grade: grade
  late_related:
    label: Late radiation-related events
    of: severe_late_toxicity
    table: adverse_events
    where: late_related
    population: safety
    term: term
    grade: grade
    plot: false
  serious:
    label: Serious adverse events
    of: severe_late_toxicity
    table: adverse_events
    where: is_serious
    population: safety
    term: term
    plot: false

# ANALYSIS METHODS: every scale at the five time points, described and not tested
quality_of_life:
  qlq_c30: {table: qlq_c30, of: quality_maintained}
  fact_b: {table: fact_b, of: quality_maintained}

# MISSING DATA (A28). Multiple imputation and the tipping points go beyond the SAP.
missing_data:
  death: died_on            # nothing is imputed after death
  trigger:
    above: 10%
    lost: lost
    forms: {qlq_c30: month_12, fact_b: month_12}
    force: true             # shown either way, and labelled as triggered or not
  patterns: {acute_visits: [], follow_up_visits: [], qlq_c30: summary, fact_b: bcs}
  endpoints:
    severe_late_toxicity: {unknown: late_related_grade3_unknown, analyses: &counted [extremes, tipping_point]}
    severe_toxicity: {unknown: any_grade3_unknown, analyses: *counted}
    late_toxicity: {unknown: late_grade2_unknown, analyses: *counted}
    toxicity_burden: {unknown: toxicity_incomplete, analyses: []}  # a count has no worst value
    quality_maintained: {auxiliary: [summary_baseline, summary_6m, age]}
    summary_score: {auxiliary: [summary_6m, age]}
    breast_symptoms: {auxiliary: [bcs_6m, age]}

# The SAP's figures as it prints them. `sap check` recomputes each. A claim without a calculator amends
# the design's arguments.
claims:
  table_as_worded:
    label: Design table, by O'Brien-Fleming spending as the SAP says
    arguments: {efficacy_spending: obrien_fleming, efficacy_parameter: null,
                futility_spending: obrien_fleming, futility_parameter: null}
    figures: &design_table
      efficacy_z: [3.47, 1.96]
      futility_z: [-1.48, 1.96]
      required_sample_size_rounded: 2100
      required_events_rounded: 140
      null_hazard_ratio: 1.63
      look_sample_sizes: [1184, null]
      look_events: [16, 140]
      look_times: [3, 10]
      efficacy_p: [0.0003, 0.025]
      efficacy_hazard_ratio: [0.28, 1.17]
      efficacy_crossing_null: [0.0003, 0.025]
      efficacy_crossing_alternative: [0.0056, 0.800]
      futility_p: [0.9318, 0.025]
      futility_hazard_ratio: [3.47, 1.17]
      futility_crossing_null: [0.07, 0.975]
      futility_crossing_alternative: [0.008, 0.200]
  table_as_followed:
    label: Design table, by Hwang-Shih-DeCani spending as followed here
    figures: *design_table

  # SIMULATIONS FOR ALTERNATIVE EVENT RATES, POWER SIMULATION FOR SECONDARY ENDPOINTS (A9)
  # Each is recomputed twice: on the design's assumptions, and on the simpler ones that reproduce it.
  risk_3:
    label: Recurrence of 3% against 4.85%, on the design's assumptions
    arguments: {control_event_risk: 0.03, null_event_risk: 0.0485}
    figures: {null_hazard_ratio: 1.63, required_sample_size_rounded: 3069}
  risk_4:
    label: Recurrence of 4% against 6.5%, on the design's assumptions
    arguments: {control_event_risk: 0.04, null_event_risk: 0.065}
    figures: {null_hazard_ratio: 1.62, required_sample_size_rounded: 2307}
  risk_6:
    label: Recurrence of 6% against 9.5%, on the design's assumptions
    arguments: {control_event_risk: 0.06, null_event_risk: 0.095}
    figures: {null_hazard_ratio: 1.61, required_sample_size_rounded: 1546}
  risk_7:
    label: Recurrence of 7% against 11%, on the design's assumptions
    arguments: {control_event_risk: 0.07, null_event_risk: 0.11}
    figures: {null_hazard_ratio: 1.61, required_sample_size_rounded: 1328}
  risk_3_simple:
    label: Recurrence of 3%, with margin 1.63 and no dropout, ramp or interim
    calculator: survival_design
    arguments:
      <<: &simple {risk_time: 5, hazard_ratio: 1, accrual_durations: [5], study_duration: 10,
                   alpha: 0.025, power: 0.8}
      control_event_risk: 0.03
      null_hazard_ratio: 1.63
    figures: {required_sample_size: 3069}
  risk_4_simple:
    label: Recurrence of 4%, with margin 1.63 and no dropout, ramp or interim
    calculator: survival_design
    arguments: {<<: *simple, control_event_risk: 0.04, null_hazard_ratio: 1.63}
    figures: {required_sample_size: 2307}
  risk_6_simple:
    label: Recurrence of 6%, with margin 1.63 and no dropout, ramp or interim
    calculator: survival_design
    arguments: {<<: *simple, control_event_risk: 0.06, null_hazard_ratio: 1.63}
    figures: {required_sample_size: 1546}
  risk_7_simple:
    label: Recurrence of 7%, with margin 1.63 and no dropout, ramp or interim
    calculator: survival_design
    arguments: {<<: *simple, control_event_risk: 0.07, null_hazard_ratio: 1.63}
    figures: {required_sample_size: 1328}
  survival:
    label: Overall survival of 93% against 90%, with the design's dropout and ramp
    calculator: survival_design
    arguments:
      <<: &realistic {<<: *simple, dropout_risk: 0.02, accrual_durations: [0.5, 0.5, 4],
                      accrual_weights: [0.4, 0.5, 1], sample_size: 2100}
      control_event_risk: 0.07
      null_event_risk: 0.10
    figures: {achieved_power: 77%}
  survival_simple:
    label: Overall survival of 93% against 90%, with no dropout or ramp
    calculator: survival_design
    arguments: {<<: *simple, sample_size: 2100, control_event_risk: 0.07, null_event_risk: 0.10}
    figures: {achieved_power: 77%}
  survival_one_point:
    label: Overall survival of 93% against 92%, with the design's dropout and ramp
    calculator: survival_design
    arguments: {<<: *realistic, control_event_risk: 0.07, null_event_risk: 0.08}
    figures: {required_sample_size: 15865}
  survival_one_point_simple:
    label: Overall survival of 93% against 92%, with no dropout or ramp
    calculator: survival_design
    arguments: {<<: *simple, control_event_risk: 0.07, null_event_risk: 0.08}
    figures: {required_sample_size: 15865}
  disease_free:
    label: Invasive disease-free survival of 75% against 70%, with the design's dropout and ramp
    calculator: survival_design
    arguments: {<<: *realistic, control_event_risk: 0.25, null_event_risk: 0.30}
    figures: {achieved_power: 82%}
  disease_free_simple:
    label: Invasive disease-free survival of 75% against 70%, with no dropout or ramp
    calculator: survival_design
    arguments: {<<: *simple, sample_size: 2100, control_event_risk: 0.25, null_event_risk: 0.30}
    figures: {null_hazard_ratio: 1.23, achieved_power: 82%}
  breast_shrinkage:         # A10
    label: Breast shrinkage of 11% against 15%, in 1200 patients
    calculator: proportions_design
    arguments: {control_proportion: 0.11, experimental_proportion: 0.15, alpha: 0.025, power: 0.8,
                sample_size: 1200}
    figures: {achieved_power: at least 80%, required_sample_size_rounded: at most 1200}
  arm_oedema:
    label: Arm oedema of 3% against 6.5%, in 1200 patients
    calculator: proportions_design
    arguments: {control_proportion: 0.03, experimental_proportion: 0.065, alpha: 0.025, power: 0.8,
                sample_size: 1200}
    figures: {achieved_power: at least 80%, required_sample_size_rounded: at most 1200}
  first_interim:            # A11
    label: First interim, excluding 10% acute skin toxicity at a true 5% with 50 patients
    calculator: single_arm_design
    arguments: {null_proportion: 0.10, alternative_proportion: 0.05, alpha: 0.05, power: 0.8, sample_size: 50}
    figures: {achieved_power: 80%}

# Where the SAP is wrong or unclear. The trial statistician should confirm each before unblinding.
readings:
  A1:
    topic: The non-inferiority rule
    says: Non-inferiority is concluded if the upper confidence limit exceeds 1.63.
    reading: >-
      The rule is the wrong way round. One week is non-inferior if the unrounded upper limit of its hazard
      ratio against three weeks is below 1.63, which is what the hypotheses and the design table imply.
  A2:
    topic: The QLQ-C30 summary score
    says: The summary score has 15 items.
    reading: The questionnaire has 15 scales. Its usual summary score, the mean of 13 of them, is used.
  A3:
    topic: When quality of life is compared
    says: The comparison is made at "12 lines".
    reading: This is taken as a slip for 12 months, the time given everywhere else.
  A4:
    topic: Pre-invasive recurrence
    says: The objectives leave it out of invasive disease-free survival; the outcome table counts it.
    reading: It is left out, as the endpoint's name suggests. A sensitivity analysis counts it.
  A5:
    topic: Precision
    says: Every value is reported to one decimal.
    reading: >-
      One decimal could hide which side of the margin a limit lies on. It is kept for percentages and
      descriptive statistics; hazard ratios and mean counts have at least two, and p values three. No
      decision uses a rounded value.
  A6:
    topic: The spending function
    says: Both bounds come from O'Brien-Fleming spending, and are 3.47 and −1.48 at the interim analysis.
    reading: >-
      That function does not give those bounds; Hwang-Shih-DeCani spending with γ = −4 and −2 does. The
      sample size rests on the tabled bounds, so they are followed. The wording needs an amendment.
  A7:
    topic: The futility bound
    says: The critical Z for futility is 3.47.
    reading: >-
      The table is followed: 3.47 is its efficacy bound and −1.48 its futility bound. Z is the log of the
      margin less the log hazard ratio, over its standard error, so that harm is negative. The table's IA1
      is the second interim analysis of the text.
  A8:
    topic: Inputs of the sample size
    says: Accrual ramps up in the first year, and a margin of 1.63 needs 140 events.
    reading: >-
      The ramp is not specified, and 140 events come from the margin before rounding, 1.6256. The 2100
      patients and 140 events stand, and the analysis uses 1.63.
  A9:
    topic: Other power calculations for times to events
    says: Sizes are given for other recurrence rates, and power for the two survival endpoints.
    reading: >-
      They can be reproduced only without the main design's dropout, ramp and interim analysis, so they are
      treated as rough guides.
  A10:
    topic: Power for breast shrinkage
    says: 1200 patients give 80% power for a difference of 4 points from 11%.
    reading: >-
      They give about 54%. A difference in toxicity that is not significant does not show that the
      schedules are alike.
  A11:
    topic: The first interim analysis
    says: 50 patients an arm give 80% power to exclude 10% acute skin toxicity when the rate is 5%.
    reading: >-
      The power is about 28%, and no decision rule is given. The committee sees each arm's count with its
      exact one-sided 95% limits, out of those actually treated, and judges. The look is held 120 days after
      the 100th randomisation, so that all of them have been treated and assessed.
  A12:
    topic: The second interim and the final analysis
    says: The look is at 3 years or 16 events; futility is binding, yet the committee only advises.
    reading: >-
      The look is 3 years after the first randomisation, with bounds recomputed for the events seen out of
      140. If a futility crossing is overruled, the final bound is the non-binding one. With no event in an
      arm, the score test at the margin replaces the Wald test. The final analysis spends the alpha left.
  A13:
    topic: Non-inferiority of secondary endpoints
    says: Secondary outcomes are also tested for non-inferiority.
    reading: >-
      No margin is set for them, so they get estimates, intervals and tests of no difference, but no
      verdict. Nothing is adjusted for multiplicity.
  A14:
    topic: The per-protocol population
    says: Major deviations are excluded, in one place for the primary endpoint and in another for all three.
    reading: >-
      It holds those given their allocated schedule with neither deviation, and is used for all three
      endpoints. Finishing over 7 days late, or never, is a deviation. Intention to treat is primary, but
      non-inferiority is claimed outright only if the two agree.
  A15:
    topic: Timing of withdrawal
    says: A reverse Kaplan-Meier plot shows when patients withdrew, and death is a reason for loss.
    reading: >-
      That plot shows the length of follow-up, so the cumulative incidence of loss or withdrawal is added,
      with death competing. Deaths are listed but not counted as losses.
  A16:
    topic: Events that compete with locoregional recurrence
    says: Cumulative incidence is used, but no competing event is named.
    reading: >-
      Death competes, and censors in the Cox model. A recurrence with or after distant disease counts.
      Letting distant disease compete, and one minus Kaplan-Meier, are sensitivity analyses. The difference
      at 5 years is added because the margin was derived from it.
  A17:
    topic: Timing of questionnaires
    says: Times count from randomisation in one place and from the end of radiotherapy in others.
    reading: >-
      They count from the end of radiotherapy, or from the decision not to give it. The form nearest the
      target is used, the earlier of two equally near: within 4 weeks before randomisation at baseline, from
      3 days before to 4 weeks after the end of radiotherapy, and within 3 months later on. "Similar or
      better" is a change of zero or more, among those with both scores. The breast subscale is scored in
      the standard way.
  A18:
    topic: Components of invasive disease-free survival
    says: The components are mutually exclusive, but the three risks listed overlap.
    reading: >-
      Both are given. Among first events on one day, the order is distant metastasis, locoregional
      recurrence, second cancer, death. Only death competes with the listed risks, except that locoregional
      recurrence up to the same day also competes with distant metastasis without it.
  A19:
    topic: Adverse events of grade 3 or more
    says: The objective concerns late radiation-related events; the analysis concerns any event.
    reading: >-
      Both are reported for the safety population, and the first answers the objective. An event is late
      if it begins over 90 days after the first fraction.
  A20:
    topic: Late toxicity and toxicity burden
    says: A time to toxicity is compared by chi-square, and burden is divided by those treated per protocol.
    reading: >-
      Cumulative incidence, with death competing, is given beside the chi-square test of crude shares.
      Burden counts the episodes of each per-protocol patient, zeros included, and is repeated in the safety
      population. An episode that lasts over several visits counts once.
  A21:
    topic: Details of the tests
    says: Chi-square and Mann-Whitney tests are named without their variants.
    reading: >-
      Pearson's test has the continuity correction, and Fisher's test is added when an expected count is
      below 5. The Mann-Whitney test allows for ties.
  A22:
    topic: The adjusted models
    says: Twelve covariates are listed, with ER and PR as one, and without the strata or missing values.
    reading: >-
      ER and PR enter separately, and complete cases are used, with multiple imputation as a check. A model
      of locoregional recurrence, stratified as randomised, is a sensitivity analysis.
  A23:
    topic: Conventions for time
    says: None are given, beyond starting at randomisation.
    reading: >-
      A year is 365.25 days. Ties follow Efron, hazard ratios have Wald intervals and curves log-log ones.
      Observation ends at the cut-off or at complete withdrawal, and no curve is read beyond its follow-up.
  A24:
    topic: Patients without a boost
    says: Boost is either integrated or sequential.
    reading: >-
      The models have a third level, none, so that those patients stay in; the subgroup analysis is of
      boosted patients. The boost is the one planned before randomisation.
  A25:
    topic: When hazards are not proportional
    says: An accelerated failure time model follows, then the restricted mean, but no thresholds are given.
    reading: >-
      The treatment term is tested against log time at 5%. The next model is Weibull, its Q-Q plot is for a
      statistician to judge, and the restricted mean runs to 5 years. The margin is a hazard ratio, so the
      Cox result is always reported.
  A26:
    topic: Residuals
    says: Deviance residuals should be symmetric with a standard deviation of 1, and loess lines straight.
    reading: >-
      Heavy censoring skews them even under a correct model, so they are plotted without a pass mark, and
      dfbeta is added for influence. Linearity is tested at 5% against a spline with 3 knots.
  A27:
    topic: Validation and the nomogram
    says: Neither the model nor the time is named.
    reading: >-
      Each endpoint's adjusted model is used, with splines where linearity fails, at 5 years. The
      nomogram assumes one hazard ratio for everyone, and for locoregional recurrence it ignores competing
      deaths.
  A28:
    topic: Missing data
    says: Sensitivity analyses are run if over 10% are lost to follow-up, by a time that is not given.
    reading: >-
      They are run if over 10% of those randomised were lost or withdrew alive by the cut-off, or if over
      10% of the forms due at 12 months are missing; otherwise they are shown and marked as not triggered.
      Best and worst are the ends of the scale, and nothing is imputed after death. Adverse events are
      covered too: whether one occurred is unknown if visits stopped early without it, so complete cases
      overstate the risk. Burden has no worst value, so only its complete cases are analysed.
  A29:
    topic: Subgroups
    says: The subtypes and the interaction test are not defined.
    reading: >-
      Luminal is ER or PR positive (Allred score 3 or more). The rest are HER2-enriched if HER2 is positive
      and triple negative if not. Each factor has one unadjusted likelihood-ratio test, and no subgroup gets
      a non-inferiority verdict.
  A30:
    topic: Version and templates
    says: The version is 1.0 in one section and 2.0 in the history, and the CONSORT template is missing.
    reading: Revision 2.0 of 3 December 2018 is followed, with the usual CONSORT layout.
