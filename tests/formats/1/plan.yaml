format: 1
title: A sample of format 1
synthetic: true
time_unit: years
tables: {subjects: {file: subjects.csv, id: id, date: entered}}
arms: {column: arm, control: A, experimental: B}
variables:
  age: {type: number, min: 18}
  stage: {type: category, levels: [I, II]}
  doses: {type: integer, reveals_arm: true}
  seen: {type: date}
  died: {type: date, required: false}
  pain: {type: number, required: false}
populations:
  per_protocol: {exclude: {Untreated: doses == 0}}
events: {death: {date: died}}
follow_up: {last_seen: seen}
baseline: [age, stage]
endpoints:
  survival: {dates: {event: death}, populations: [itt, per_protocol], margin: 1.5, landmarks: [2]}
  pain: {type: continuous, outcome: pain}
