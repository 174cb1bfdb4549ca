# ---- A Cox model as a predictor of risk ----

can_predict <- function(model) !is.null(model) && !length(model$infinite) && model$df > 0
stratum_of <- function(model) {
  if (is.null(model$fit$strata)) rep("", model$fit$n) else as.character(model$fit$strata)
}

# By stratum, at a linear predictor of zero. Where follow-up ends before the horizon it is missing,
# unless the last value is to be carried forward.
cumulative_hazard <- function(model, horizon, carry_forward = FALSE) {
  base <- basehaz(model$fit, centered = TRUE)
  strata <- unique(stratum_of(model))
  vapply(strata, function(stratum) {
    own <- if (length(strata) > 1) rows_where(base, base$strata == stratum) else base
    t <- snap(horizon, own$time)
    if (t > max(own$time) && !carry_forward) NA else max(0, own$hazard[own$time <= t])
  }, 0)[match(stratum_of(model), strata)]
}

# About equal groups, cut between distinct values so that equal predictions stay together.
equal_groups <- function(x, groups) {
  values <- sort(unique(x))
  below <- head(cumsum(tabulate(match(x, values))), -1) / length(x)
  last <- unique(unlist(lapply(seq_len(groups - 1), function(g) which.min(abs(below - g / groups)))))
  findInterval(x, values[last], left.open = TRUE) + 1
}

# The apparent performance. The optimism comes from random resamples.
record_validation <- function(model, used, horizon, resamples, groups, conf.type, ...) {
  record("validation", c(size_of(used), resamples = resamples), ...)
  usable <- can_predict(model)
  record("validation", estimate("apparent", if (usable) c_index(model)), variable = "c_index", ...)
  record("validation", estimate("apparent", if (usable) {
    coef(coxph(model$fit$y ~ model$fit$linear.predictors + strata(stratum_of(model)),
               ties = model$fit$method, control = tight))
  }), variable = "slope", ...)
  survival <- if (usable) {
    exp(-cumulative_hazard(model, horizon, carry_forward = TRUE) * exp(model$fit$linear.predictors))
  }
  group <- if (usable && at_risk(used$time, horizon) > 0 && any(survival < 1)) equal_groups(survival, groups)
  record("calibration", estimate("groups", if (length(group)) max(group)), time = horizon, ...)
  for (g in unique(group)) {
    own <- rows_where(used, group == g)
    km <- survfit(Surv(time, status == 1) ~ 1, own, conf.type = conf.type, conf.int = confidence)
    observed <- setNames(1 - survival_at(km, horizon)[c("survival", "upper", "lower")],
                         c("observed", "lower", "upper"))
    risk <- 1 - mean(survival[group == g])
    events <- sum(own$status == 1 & own$time <= snap(horizon, own$time))
    record("calibration", c(n = nrow(own), events = events, predicted = risk, observed),
           level = as.character(max(group) + 1 - g), time = horizon, ...)  # from the lowest risk
  }
}

# Multiples of 1, 2 or 5 times a power of ten that enclose the range in at most about twelve steps.
round_ticks <- function(range, least_step = 1e-12) {
  steps <- c(c(1, 2, 5) %o% 10^(-12:15))
  step <- steps[steps >= max(diff(range) / 12, least_step)][1]
  signif(step * floor(range[1] / step + 1e-9):ceiling(range[2] / step - 1e-9), 12) + 0
}

# A term's part of the linear predictor, at given values or else at the ticks of its axis.
term_effect <- function(model, d, name, at = NULL) {
  x <- d[[name]]
  beta <- model$coef[model$columns[[name]]]
  beta[is.na(beta)] <- 0
  if (is.factor(x)) return(setNames(c(0, beta), levels(x))[if (is.null(at)) TRUE else match(at, levels(x))])
  values <- sort(unique(as.matrix(x)[, 1]))
  if (is.null(at)) {
    at <- if (length(values) <= 6) values else
      round_ticks(range(values), if (all(values %% 1 == 0)) 1 else 1e-12)
  }
  columns <- if (is.matrix(x)) spline_columns(at, attr(x, "knots")) else matrix(at)
  setNames(drop(columns %*% beta), sprintf("%.15g", at))
}

stratum_names <- function(d, strata) {
  parts <- lapply(d[strata], function(x) ifelse(grepl(" /", x), gsub("/", "//", x), as.character(x)))
  if (length(parts)) do.call(paste, c(unname(parts), sep = " / ")) else rep("", nrow(d))
}

# Each term's points run from zero, and the widest term spans 100. `d` may hold splines, and `used` does not.
record_nomogram <- function(model, d, used, strata, horizon, arm) {
  add <- function(analysis, values, ...) record(analysis, values, arm = arm, time = horizon, ...)
  stratum <- stratum_names(used, strata)
  hazard <- if (can_predict(model)) cumulative_hazard(model, horizon)
  effects <- sapply(names(model$columns), term_effect, model = model, d = d, simplify = FALSE)
  effects <- Filter(function(effect) any(effect != 0), effects)
  drawn <- any(holds(hazard > 0)) && length(unique(stratum)) <= 40 && length(effects) > 0
  unit <- if (drawn) 100 / max(vapply(effects, function(effect) diff(range(effect)), 0))
  add("nomogram", c(size_of(used), estimate("points_per_log_hazard", unit)))
  if (!drawn) return(invisible())
  for (name in names(effects)) {
    points <- (effects[[name]] - min(effects[[name]])) * unit
    for (i in which(!duplicated(names(points)))) {
      add("nomogram", c(points = points[[i]]), variable = plan_name(name), level = names(points)[i])
    }
  }
  origin <- sum(vapply(effects, min, 0))
  above_origin <- drop(model$fit$x %*% coef(model$fit)) - origin
  at_no_points <- log(hazard) + model$fit$linear.predictors - above_origin
  risk <- function(points, patient) -expm1(-exp(at_no_points[[patient]] + points / unit))
  axes <- which(!duplicated(stratum) & holds(hazard > 0))
  for (i in axes) {
    add("nomogram_risk", c(log_hazard_at_no_points = at_no_points[[i]]), variable = stratum[i])
    for (total in round_ticks(pmax(0, range(above_origin * unit)))) {
      add("nomogram_risk", c(risk = risk(total, i)), variable = stratum[i], level = sprintf("%.10g", total))
    }
  }
  # The example has each covariate's median or commonest level, and is in the largest stratum.
  example <- -origin
  for (name in names(model$columns)[-1]) {
    x <- of_patient(name, used$subject)
    typical <- if (is.factor(x)) levels(x)[which.max(table(x))] else median(x)
    add("nomogram_example", c(value = if (is.factor(x)) 1 else typical), variable = plan_name(name),
        level = if (is.factor(x)) typical else "")
    if (name %in% names(effects)) example <- example + term_effect(model, d, name, typical)[[1]]
  }
  axes <- axes[do.call(order, c(unname(used[axes, strata, drop = FALSE]), list(axes)))]
  largest <- axes[which.max(vapply(axes, function(i) sum(stratum == stratum[i]), 0))]
  totals <- (example + term_effect(model, d, "arm")) * unit
  for (i in if (all(risk(totals, largest) > 0 & risk(totals, largest) < 1)) 1:2) {
    add("nomogram_example", c(total_points = totals[[i]], risk = risk(totals[[i]], largest)),
        variable = "arm", level = names(totals)[i])
  }
}
