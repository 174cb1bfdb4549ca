# The probability with which a running SAFER trial randomises its next patients.
label: Synthetic data  # marks every page of the report; delete it with the rows below

date: 2025-10-01       # of this update; later events are not counted
eta: 5                 # as in the protocol, like the next four
design: safer
weight_model: exponential
follow_up_months: 12
burn_in_months: 3      # from the first randomisation, or from the date under opened

control: C             # the values of arm
experimental: E

# Rows as below, or a file with these columns: patients: patients.csv
#   safety_event  first dose reduction or discontinuation, if any
#   progression   progression or death, if any
#   last_contact  last known alive without progression; needed where there is no progression
patients:
  - {id: P01, arm: C, randomised: 2025-01-06, safety_event: 2025-02-03, progression: 2025-05-12}
  - {id: P02, arm: E, randomised: 2025-01-14, safety_event: 2025-06-20, last_contact: 2025-09-22}
  - {id: P03, arm: E, randomised: 2025-01-29, progression: 2025-08-18}
  - {id: P04, arm: C, randomised: 2025-02-11, safety_event: 2025-03-24, last_contact: 2025-09-15}
  - {id: P05, arm: C, randomised: 2025-02-26, progression: 2025-04-21}
  - {id: P06, arm: E, randomised: 2025-03-10, safety_event: 2025-05-19, last_contact: 2025-09-29}
  - {id: P07, arm: C, randomised: 2025-03-27, safety_event: 2025-05-29, progression: 2025-08-04}
  - {id: P08, arm: E, randomised: 2025-04-15, last_contact: 2025-09-24}
  - {id: P09, arm: E, randomised: 2025-05-06, safety_event: 2025-08-12, progression: 2025-09-09}
  - {id: P10, arm: C, randomised: 2025-05-28, safety_event: 2025-06-18, last_contact: 2025-09-26}
  - {id: P11, arm: C, randomised: 2025-06-19, safety_event: 2025-08-21, progression: 2025-09-17}
  - {id: P12, arm: E, randomised: 2025-07-22, last_contact: 2025-09-30}

# columns: {id: USUBJID, randomised: RANDDT}  # if the file has other names
# read: {date_format: DD/MM/YYYY}             # how the file is written, as under tables in a plan
