# ---- Dated events and visits ----

# For each patient, the first of the days on which the condition holds.
first_day <- function(rows, days, condition = TRUE) {
  counts <- which(condition & floor(days) <= cutoff)
  counts <- counts[order(days[counts])]
  days[counts][match(patients$subject, rows$subject[counts])]
}

earliest <- function(d, columns) do.call(pmin, c(unname(d[columns]), list(rep(NA, nrow(d)), na.rm = TRUE)))

# The time to the first of some events, whose statuses are given in their order of priority on one day.
# Without one, a patient is censored when last seen, at the cut-off or at the first of `stops`.
time_until <- function(d, statuses, stops, origin, last_seen) {
  first <- earliest(d, names(statuses))
  stopped <- earliest(d, stops)
  counts <- !is.na(first) & !holds(stopped < first)
  end <- ifelse(counts, first, pmin(pmin(d[[last_seen]], cutoff), stopped, na.rm = TRUE))
  d$time <- (end - d[[origin]] + first_day_number) / days_in_unit
  d$status <- rep(0, nrow(d))
  for (event in rev(names(statuses))) d$status[counts & holds(d[[event]] == first)] <- statuses[[event]]
  d
}

# A visit is expected once its window has closed, unless observation had ended by then.
# Gives a row for each patient and visit.
assessments <- function(d, form_subject, form_visit, closes, stops) {
  stopped <- floor(earliest(d, stops))
  do.call(rbind, unname(Map(function(visit, last_day) {
    ended <- !is.na(stopped) & !holds(stopped > last_day)
    data.frame(d[c("subject", "arm")], visit = factor(rep(visit, nrow(d)), levels(form_visit)), last_day,
               ended, expected = holds(last_day <= end_of_data) & !ended,
               received = d$subject %in% form_subject[holds(form_visit == visit)])
  }, levels(form_visit), closes)))
}
