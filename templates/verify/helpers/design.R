# ---- Sample size and power ----

shares_of <- function(allocation_ratio) c(1, allocation_ratio) / (1 + allocation_ratio)  # control first
rounded_up <- function(n, shares = 1) sum(ceiling(round(n * shares, 9)))

# `sd` is of the estimate from one patient, under the null hypothesis and then under the alternative.
size_for <- function(effect, sd, alpha, power) (sum(qnorm(c(1 - alpha, power)) * sd) / effect)^2
power_of <- function(effect, sd, alpha, n) pnorm((effect * sqrt(n) - qnorm(1 - alpha) * sd[1]) / sd[2])

# Exponential times to event and to dropout. `...` are the arguments of sequential_bounds().
survival_design <- function(..., control_event_risk, risk_time, hazard_ratio, null_hazard_ratio = 1,
                            null_event_risk = NULL, dropout_risk = 0, accrual_durations,
                            accrual_weights = rep(1, length(accrual_durations)), study_duration, alpha, power,
                            allocation_ratio = 1, sample_size = NULL, method = "lachin_foulkes",
                            information_fractions = NULL) {
  found <- list()
  if (length(null_event_risk)) {
    found$null_hazard_ratio <- null_hazard_ratio <- log(1 - null_event_risk) / log(1 - control_event_risk)
  }
  shares <- shares_of(allocation_ratio)
  opens <- cumsum(accrual_durations) - accrual_durations
  rates <- accrual_weights / sum(accrual_weights * accrual_durations)
  enrolled <- function(time) sum(rates * pmax(0, pmin(time - opens, accrual_durations)))
  # The share of all patients who would have had the event by a calendar time, at this hazard.
  with_event <- function(hazard, time) {
    exit <- hazard - log(1 - dropout_risk)
    risk <- function(entry) hazard / exit * -expm1(-exit * (time - entry))
    by_period <- function(from, to) if (to > from) integrate(risk, from, to, rel.tol = 1e-12)$value else 0
    sum(rates * mapply(by_period, opens, pmin(time, opens + accrual_durations)))
  }
  events_by_arm <- function(hazards, time = study_duration) shares * vapply(hazards, with_event, 0, time)
  hazards <- -log(1 - control_event_risk) / risk_time * c(1, hazard_ratio)
  null_hazards <- c(1, null_hazard_ratio) * sum(shares * hazards) / sum(shares * c(1, null_hazard_ratio))
  events <- sum(events_by_arm(hazards))
  sd <- if (method == "schoenfeld") rep(1 / sqrt(prod(shares) * events), 2) else
    sqrt(c(sum(1 / events_by_arm(null_hazards)), sum(1 / events_by_arm(hazards))))
  effect <- log(null_hazard_ratio / hazard_ratio)
  fixed <- n <- size_for(abs(effect), sd, alpha, power)
  if (length(information_fractions)) {
    bounds <- sequential_bounds(information_fractions, alpha, power, ...)
    n <- fixed * bounds$inflation_factor
    times <- vapply(head(information_fractions, -1), function(t) {
      uniroot(function(time) sum(events_by_arm(hazards, time)) - t * events, c(0, study_duration),
              tol = 1e-12)$root
    }, 0)
    found <- c(found, bounds, list(look_times = c(times, study_duration),
                                   look_events = information_fractions * n * events))
    found$look_sample_sizes <- n * vapply(found$look_times, enrolled, 0)
    for (side in c("efficacy", if (length(bounds$futility_z)) "futility")) {
      distance <- bounds[[paste0(side, "_z")]] / sqrt(prod(shares) * found$look_events)
      found[[paste0(side, "_hazard_ratio")]] <- null_hazard_ratio * exp(-sign(effect) * distance)
    }
  }
  if (length(sample_size)) {
    found$expected_events <- sample_size * events
    found$achieved_power <- if (length(information_fractions)) {
      attr(bounds, "power_at")(bounds$drift * sqrt(sample_size / n))
    } else {
      power_of(abs(effect), sd, alpha, sample_size)
    }
  }
  c(found, fixed_sample_size = fixed, fixed_events = fixed * events, required_sample_size = n,
    required_events = n * events, required_sample_size_rounded = rounded_up(n, shares),
    required_events_rounded = rounded_up(n * events))
}

# Farrington and Manning's score test.
proportions_design <- function(control_proportion, experimental_proportion, alpha, power, null_difference = 0,
                               allocation_ratio = 1, sample_size = NULL) {
  shares <- rev(shares_of(allocation_ratio))
  assumed <- c(experimental_proportion, control_proportion)
  null <- restricted_risks(assumed * shares, shares, null_difference)
  sd <- sqrt(c(sum(null * (1 - null) / shares), sum(assumed * (1 - assumed) / shares)))
  effect <- abs(experimental_proportion - control_proportion - null_difference)
  n <- size_for(effect, sd, alpha, power)
  c(list(required_sample_size = n, required_sample_size_rounded = rounded_up(n, shares)),
    achieved_power = if (length(sample_size)) power_of(effect, sd, alpha, sample_size))
}

# The exact binomial test. A test for a fall counts the patients without the outcome.
single_arm_design <- function(null_proportion, alternative_proportion, alpha, power, sample_size = NULL) {
  rise <- alternative_proportion > null_proportion
  p <- abs(c(null_proportion, alternative_proportion) - !rise)
  needed <- function(n) qbinom(alpha * (1 + 1e-12), n, p[1], lower.tail = FALSE) + 1
  rejects <- function(n, p) pbinom(needed(n) - 1, n, p, lower.tail = FALSE)
  enough <- function(n) rejects(n, p[2]) >= power * (1 - 1e-12)
  most <- 100
  while (!any(enough(seq_len(most)))) most <- 2 * most
  smallest <- min(which(enough(seq_len(most))))
  n <- c(sample_size, smallest)[1]
  list(required_sample_size = smallest,
       stable_sample_size = max(0, which(!enough(seq_len(2 * smallest + 50)))) + 1,
       critical_count = if (rise) needed(n) else n - needed(n),
       achieved_alpha = rejects(n, p[1]), achieved_power = rejects(n, p[2]))
}

# A result that belongs to the looks has a row for each.
record_design <- function(found) {
  for (name in names(found)) {
    by_look <- grepl("^(information|look|efficacy|futility)_", name)
    for (i in seq_along(found[[name]])) {
      record("design", setNames(found[[name]][i], name), level = if (by_look) as.character(i) else "")
    }
  }
}

# A figure as written is borne out if the result gives it when rounded or cut off, or, for a count,
# rounded up; and also if the result is on the side that "at least" or "at most" names.
record_claim <- function(claim, found, figure, written) {
  for (i in which(!is.na(written))) {
    digits <- gsub("[^0-9.]", "", written[i])
    scale <- if (grepl("%", written[i])) 100 else 1
    claimed <- as.numeric(digits) / scale * if (grepl("[-\u2212]", written[i])) -1 else 1
    decimals <- nchar(sub("^[0-9]*\\.?", "", digits))
    value <- found[[figure]][i]
    shown <- round(abs(value) * scale * 10^decimals, 6) * if (value * claimed < 0) -1 else 1
    target <- round(abs(claimed) * scale * 10^decimals)
    is_count <- scale == 1 && decimals == 0 && claimed > 1
    agrees <- target %in% c(floor(shown + 0.5), floor(shown), if (is_count) ceiling(shown)) ||
      (grepl("least", written[i]) && value > claimed) || (grepl("most", written[i]) && value < claimed)
    record("claim", c(claimed = claimed, recomputed = value, agrees = agrees), variable = claim,
           level = if (length(written) > 1) sprintf("%s[%d]", figure, i) else figure)
  }
}
