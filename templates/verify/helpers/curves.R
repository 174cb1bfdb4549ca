# ---- Curves ----

library(survival)
library(cmprsk)

ROUND_OFF <- sqrt(.Machine$double.eps)

# Status is 0 if censored, 1 for the event and 2 for a competing event.
time_to_event <- function(endpoint, in_population) {
  d <- population(in_population)
  own <- event_times[event_times$endpoint == endpoint, ]
  own <- own[match(d$subject, own$subject), ]
  d$time <- as.numeric(own$time)
  if (nrow(d)) d$time <- aeqSurv(Surv(d$time))[, 1]  # times that differ by round-off are tied
  d$status <- as.numeric(own$status)
  d$cause <- own$cause
  d
}

# An observed time that is `t` but for round-off stands for it.
snap <- function(t, times) {
  near <- times[abs(times - t) <= ROUND_OFF * max(1, mean(times))]
  if (length(near)) near[1] else t
}

at_risk <- function(times, t) sum(times >= snap(t, times))

# The smallest round step that gives at most 11 times, or 16 if they are whole years.
round_times <- function(times) {
  longest <- max(0, times, na.rm = TRUE)
  short <- switch(time_unit, years = c(0.1, 0.25, 0.5, 1), months = c(0.5, 1, 3, 6, 12, 24), days = 1)
  long <- c(1, 2, 5) %o% 10^(0:15)
  steps <- c(short, long[long > max(short)])
  step <- steps[longest / steps < ifelse(steps == 1 & time_unit == "years", 16, 11)][1]
  step * 0:floor(longest / step)
}

record_counts <- function(group, ticks, ...) {
  record("events", c(n = nrow(group), events = sum(group$status == 1),
                     competing = sum(group$status == 2), censored = sum(group$status == 0)), ...)
  for (t in ticks) record("at_risk", c(n = at_risk(group$time, t)), time = t, ...)
}

# A curve or a band that ends at one half has not passed it.
median_of <- function(km, statistics = c("median", "median_lower", "median_upper")) {
  estimate(statistics, {
    curves <- list(km$surv, km$lower, km$upper)
    passes <- vapply(curves, function(y) any(holds(y < 0.5 - ROUND_OFF)), NA)
    ifelse(passes, tail(summary(km)$table, 3), NA)
  })
}

within_follow_up <- function(km, t) {
  if (is.null(km)) stop("there are no patients")
  t <- snap(t, km$time)
  if (t > max(km$time) && min(km$surv) > 0) stop("the time is beyond the last follow-up")
  t
}

survival_at <- function(km, t) {
  estimate(c("survival", "se", "lower", "upper"), {
    point <- summary(km, times = within_follow_up(km, t), extend = TRUE)
    c(point$surv, point$std.err, point$lower, point$upper)
  })
}

record_kaplan_meier <- function(km, group, landmarks, ...) {
  record("kaplan_meier", median_of(km), ...)
  for (t in landmarks) {
    point <- survival_at(km, t)
    record("kaplan_meier", c(at_risk = at_risk(group$time, t), point[c("survival", "lower", "upper")],
                             risk = 1 - point[["survival"]]), time = t, ...)
  }
}

restricted_mean <- function(km, horizon) {
  estimate(c("rmst", "se", "lower", "upper"), {
    within_follow_up(km, horizon)
    area <- if (horizon <= min(km$time)) c(horizon, 0) else
      summary(km, rmean = horizon)$table[c("rmean", "se(rmean)")]
    c(area, wald_limits(area[1], area[2]))
  })
}

# The cumulative incidence of status 1, with log-log limits.
incidence_at <- function(group, t, status = group$status) {
  estimate(c("incidence", "se", "lower", "upper"), {
    if (!nrow(group)) stop("there are no patients")
    t <- snap(t, group$time)
    last <- max(group$time)
    if (t > last && any(status[group$time == last] == 0)) stop("the time is beyond the last follow-up")
    if (any(status == 1)) {
      point <- timepoints(cuminc(group$time, status), min(t, last))
      risk <- point$est["1 1", 1]
      se <- sqrt(max(0, point$var["1 1", 1]))
    } else {
      risk <- se <- 0
    }
    inside <- risk > 0 && risk < 1 - ROUND_OFF
    c(risk, se, if (inside) risk^exp(wald_limits(0, se / (risk * log(risk)))) else c(NA, NA))
  })
}

# Whichever event of a composite came first; the others compete with it.
record_components <- function(group, causes, landmarks, ...) {
  for (cause in causes) {
    status <- ifelse(holds(group$cause == cause), 1, ifelse(group$status == 0, 0, 2))
    record("component_incidence", c(events = sum(status == 1)), level = cause, ...)
    for (t in landmarks) {
      record("component_incidence", incidence_at(group, t, status), level = cause, time = t, ...)
    }
  }
}

# first - second, each an estimate followed by its standard error.
difference_of <- function(first, second) {
  difference <- first[[1]] - second[[1]]
  se <- sqrt(first[[2]]^2 + second[[2]]^2)
  if (!holds(se > ROUND_OFF)) se <- NA
  estimate(c("difference", "lower", "upper", "p"),
           c(difference, wald_limits(difference, se), 2 * pnorm(-abs(difference / se))))
}
