# ---- Checks of a Cox model ----

# What each term's scaled Schoenfeld residuals scatter around: its coefficient, or 1 if it has several.
record_schoenfeld <- function(analysis, model, ...) {
  columns <- Filter(function(own) !any(own %in% model$infinite), model$columns)
  finite <- Filter(length, lapply(columns, intersect, model$free))
  if (any(model$fit$y[, 1] == 0 & model$fit$y[, 2] == 1)) finite <- NULL  # they are plotted against log time
  record(analysis, estimate("events", if (length(finite)) model$fit$nevent), ...)
  for (name in names(finite)) {
    own <- finite[[name]]
    record(analysis, c(constant = if (length(own) == 1) model$coef[own] else 1, columns = length(own)),
           variable = plan_name(name), ...)
  }
}

record_residuals <- function(model, used, ...) {
  deviance <- estimate(paste0("deviance_", c("mean", "sd", "min", "max")), if (!is.null(model)) {
    found <- residuals(model$fit, type = "deviance")
    c(mean(found), sd(found), range(found))
  })
  influence <- estimate(c("dfbeta_min", "dfbeta_max", "dfbetas_largest"), if (isTRUE(model$se[1] > 0)) {
    found <- as.matrix(residuals(model$fit, type = "dfbeta"))[, 1]
    c(range(found), max(abs(found)) / model$se[1])
  })
  record("residuals", c(size_of(used), deviance, influence), ...)
}

# The path ends at 1 (Cox), 2 (Weibull) or 3 (restricted means). `adequate` is the plan's judgement, or NA.
record_fallback <- function(p, aft, alpha, adequate, ...) {
  record("weibull_fit", estimate(c("shape", "lower", "upper"), if (!is.null(aft)) {
    wald_ratio(-log(aft$scale), sqrt(vcov(aft)[3, 3]))[1:3]
  }), ...)
  step <- ifelse(p >= alpha, 1, ifelse(is.null(aft) | !adequate, 3, 2))
  record("fallback", c(proportional = p >= alpha, weibull_adequate = adequate, step = step), ...)
}

record_incomplete <- function(pair, variables, imputations, ...) {
  incomplete <- nrow(pair) - nrow(known(pair, variables))
  record("cox_imputed", c(size_of(pair), incomplete = incomplete,
                          imputations = imputations * (incomplete > 0)), ...)
  for (name in variables) {
    record("cox_imputed", c(missing = sum(is.na(pair[[name]]))), variable = plan_name(name), ...)
  }
}
