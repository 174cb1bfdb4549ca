# ---- Adverse events ----

# The events of a population's patients. A missing term or class is "Not coded".
adverse_events <- function(d, subject, wanted, term, organ_class = NULL, grade = NULL, declared = NULL) {
  coded <- function(x) ifelse(is.na(x), "Not coded", as.character(x))
  member <- match(subject, d$subject)
  counted <- which(wanted & !is.na(member))
  events <- data.frame(subject = subject[counted], arm = d$arm[member[counted]], term = coded(term[counted]))
  events$class <- if (is.null(organ_class)) character(length(counted)) else coded(organ_class[counted])
  grade <- if (is.null(grade)) factor(rep(NA, length(counted)), character()) else grade[counted]
  if (!is.factor(grade)) {
    scale <- sort(unique(c(grade, as.numeric(declared))))
    grade <- factor(grade, scale, sprintf("%.15g", scale))
  }
  events$grade <- grade
  record("adverse_events", c(outside_population = sum(holds(wanted) & is.na(member)),
                             undecided = sum(is.na(wanted) & !is.na(member))))
  events
}

count_patients <- function(events) length(unique(events$subject))

# Patients, events, and patients by their worst grade. An ungraded event ranks below any grade.
record_event_line <- function(events, sizes, ...) {
  grades <- c("ungraded", sprintf("grade_%s", levels(events$grade)))
  for (i in seq_along(sizes)) {
    own <- in_arm(events, names(sizes)[i])
    worst <- tapply(ifelse(is.na(own$grade), 0, as.integer(own$grade)), own$subject, max)
    n <- tabulate(worst + 1, length(grades))
    record("adverse_events", c(n = sum(n), percent = percent(sum(n), sizes[[i]]), events = nrow(own),
                               setNames(n, paste0("n_", grades)),
                               setNames(percent(n, sizes[[i]]), paste0("percent_", grades))),
           arm = names(sizes)[i], ...)
  }
}

record_adverse_events <- function(events, d, min_percent, differences) {
  sizes <- setNames(c(table(d$arm), nrow(d)), c(arms, ALL_ARMS))
  affected <- function(events) vapply(names(sizes), function(a) count_patients(in_arm(events, a)), 0)
  count_by_arm("adverse_events", d)
  record_event_line(events, sizes)
  none <- sizes - affected(events)
  for (i in seq_along(sizes)) {
    record("adverse_events", c(n_none = none[[i]], percent_none = percent(none[[i]], sizes[[i]])),
           arm = names(sizes)[i])
  }
  hidden <- events[0, ]
  for (class in unique(events$class)) {
    in_class <- rows_where(events, events$class == class)
    if (class != "") record_event_line(in_class, sizes, variable = class)
    for (term in unique(in_class$term)) {
      own <- rows_where(in_class, in_class$term == term)
      n <- affected(own)
      listed <- any(n > 0 & round(percent(n, sizes) - min_percent, 9) >= 0)
      record("adverse_events", c(listed = listed), variable = class, level = term)
      record_event_line(own, sizes, variable = class, level = term)
      if (!listed) hidden <- rbind(hidden, own)
      for (i in if (listed && differences) seq_along(arms)[-1]) {
        record("adverse_events", risk_difference(n[c(i, 1)], sizes[c(i, 1)])[1:3],
               arm = arms[i], variable = class, level = term)
      }
    }
  }
  record("adverse_events", c(hidden_terms = nrow(unique(hidden[c("class", "term")])),
                             hidden_events = nrow(hidden), hidden_patients = count_patients(hidden)))
}
