# ---- The looks, and the final test that allows for them ----

date_number <- function(day) as.numeric(format(as.Date(day, origin = "1970-01-01"), "%Y%m%d"))

# The day on which each patient had the event or was censored.
day_of_outcome <- function(d, origin) {
  floor(d[[origin]]) + ceiling(round(d$time * days_in_unit - first_day_number, 6))
}

# The first of a trigger's conditions to be met, or NA.
due_on <- function(patients = NA, events = NA, time = NA, date = NA, wait_days = 0) {
  met <- c(if (!is.na(patients)) entry_days[patients], if (!is.na(events)) event_days[events],
           entry_days[1] + floor(time * days_in_unit + 0.5), date)
  sort(met)[1] + wait_days
}

record_look <- function(name, day, held) {
  record("looks", c(held = held, unrecorded = !held && holds(day < today), cutoff = date_number(day),
                    counted = held && holds(day <= today)), level = name)
}

# The endpoint as it stood on an earlier day. Without dates of last contact, times are simply cut short.
as_it_stood <- function(d, day, entry, origin, last_seen = NULL) {
  d <- rows_where(d, floor(d[[entry]]) <= day)
  later <- holds(day_of_outcome(d, origin) > day)
  end <- pmin(if (is.null(last_seen)) day else d[[last_seen]], day)
  d$time[later] <- (pmax(0, end - d[[origin]] + first_day_number) / days_in_unit)[later]
  d$status[later] <- 0
  d
}

# Large Z favours the experimental arm. It is Wald's if the hazard ratio is finite, else the score statistic.
test_point <- function(name, day, d, formula, ties, null_ratio, direction, recorded = list()) {
  model <- cox_model(coxph(formula, d, ties = ties, control = tight, x = TRUE))
  se <- estimate("se", model$se[1])[[1]]
  z <- if (!is.na(se)) (log(null_ratio) - model$coef[1]) / se else estimate("z", if (isTRUE(model$df > 0)) {
    at_null <- coxph(formula, d, ties = ties, init = log(null_ratio), iter.max = 0, x = TRUE)
    -sum(residuals(at_null, type = "score")) * sqrt(at_null$var[1, 1])
  })[[1]]
  point <- list(name = name, day = day, events = sum(d$status == 1), z = direction * z, se = se,
                overruled = FALSE, stopped = FALSE)
  as.data.frame(modifyList(point, recorded))
}

# Once a binding futility bound is overruled, later bounds are solved with every futility bound ignored.
after_overruling <- function(bounds, look) {
  t <- bounds$information_fractions
  efficacy <- bounds$efficacy_z
  state <- start_at(0)
  used <- 0
  for (k in if (attr(bounds, "binding")) seq_along(t)) {
    if (k > look) efficacy[k] <- bound_for(state, t[k], attr(bounds, "alpha_spent")[k] - used)
    used <- used + beyond(state, t[k], efficacy[k])
    if (k < length(t)) state <- go_on(state, t, k, -Inf, efficacy[k])
  }
  bounds$futility_z <- c(head(pmin(bounds$futility_z, efficacy), -1), tail(efficacy, 1))
  bounds$efficacy_z <- efficacy
  bounds
}

# Outcomes are ordered by the look at which the trial stops, and then by Z.
stagewise <- function(points, efficacy, futility, null_ratio, direction) {
  last <- nrow(points)
  as_extreme <- function(drift) {
    crossing(start_at(drift), points$events / points$events[last],
             c(efficacy[seq_len(last - 1)], points$z[last]), futility)$efficacy[last]
  }
  ratios <- estimate(c("hr", "lower", "upper"), if (!is.na(points$se[last])) {
    drifts <- vapply(0.5 + c(0, 1, -1) * direction * confidence / 2, function(probability) {
      uniroot(function(drift) as_extreme(drift) - probability, points$z[last] + c(-3, 3), extendInt = "upX",
              tol = 1e-12)$root
    }, 0)
    null_ratio * exp(-direction * points$se[last] * drifts)
  })
  c(p = as_extreme(0), ratios)
}

# `points` are the tests held, and last the final analysis. `bounds_at` takes their event counts.
record_final_test <- function(points, planned, bounds_at, null_ratio, direction, arm) {
  points <- points[order(points$day), ]
  points <- points[seq_len(min(which(points$stopped | points$events >= planned), nrow(points))), ]
  stopped_early <- tail(points$stopped & points$events < planned, 1)
  if (tail(points$events, 1) == 0) {
    return(record("sequential", estimate(c("z", "bound", "rejected", "p", "hr", "lower", "upper"), NULL),
                  arm = arm))
  }
  # A look spends nothing unless it has some events, and fewer than every later one.
  fewest_later <- c(rev(cummin(rev(points$events)))[-1], Inf)
  points <- rows_where(points, points$events > 0 & points$events < fewest_later)
  last <- nrow(points)
  events <- c(points$events, if (stopped_early) planned)
  bounds <- bounds_at(events)
  futility <- function() if (length(bounds$futility_z)) bounds$futility_z else rep(-Inf, length(events))
  crossed <- function(k) {
    efficacy <- holds(points$z[k] >= bounds$efficacy_z[k])
    c(crossed_efficacy = efficacy, crossed_futility = !efficacy && holds(points$z[k] <= futility()[k]))
  }
  passed <- Filter(function(k) length(bounds$futility_z) && (points$overruled[k] || crossed(k)[[2]]),
                   seq_len(last - 1))
  if (length(passed)) bounds <- after_overruling(bounds, passed[1])
  for (k in seq_along(events)) {
    held <- if (k <= last) {
      c(cutoff = date_number(if (is.finite(points$day[k])) points$day[k] else NA), z = points$z[k],
        crossed(k), overruled = k %in% passed[1])
    }
    record("bounds", c(events = events[k], information = events[k] / planned,
                       efficacy_z = bounds$efficacy_z[k], futility_z = bounds$futility_z[k], held),
           arm = arm, level = c(points$name, "Final analysis")[k])
  }
  obeyed <- if (attr(bounds, "binding") && !length(passed)) futility() else rep(-Inf, last)
  adjusted <- estimate(c("rejected", "p", "hr", "lower", "upper"), if (!is.na(points$z[last])) {
    c(crossed(last)[[1]], stagewise(points, bounds$efficacy_z, obeyed, null_ratio, direction))
  })
  record("sequential", c(bound = bounds$efficacy_z[last], looks = last - 1, z = points$z[last], adjusted),
         arm = arm)
}
