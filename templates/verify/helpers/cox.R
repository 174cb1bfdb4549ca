# ---- Comparing times to events ----

# The defaults stop early enough to show in the fourth digit of a small p.
tight <- coxph.control(eps = 1e-11, toler.chol = 1e-12, iter.max = 200)

HAZARD_RATIO <- c("hr", "lower", "upper", "p")
CHI_SQUARE <- c("chisq", "df", "p")

chi_square <- function(statistic, df) c(statistic, df, pchisq(statistic, df, lower.tail = FALSE))
size_of <- function(d) c(n = nrow(d), events = sum(d$status == 1))

# Examines a fit made with x = TRUE; NULL if there is none. coxph gives a number for a coefficient
# that is really infinite. Here it is missing, and the others are those of the limiting model. Of the
# columns, `kept` are not collinear, `infinite` run away, and `free` are those of the limiting `fit`.
cox_model <- function(fit) attempt({
  force(suppressWarnings(fit))  # its warnings are of what is dealt with here
  if (fit$nevent == 0) stop("there are no events")
  if (var(fit$x[, 1]) == 0) stop("an arm has no patients")
  model <- list(fit = fit, as_fitted = fit, columns = fit$assign, coef = unname(coef(fit)),
                se = sqrt(diag(fit$var)), df = ncol(fit$x))
  model$kept <- model$free <- seq_len(model$df)
  spread <- apply(fit$x, 2, function(column) diff(range(column)))
  regular <- !anyNA(model$coef) && all(model$se > 0 & model$se * spread < 50 & abs(model$coef) * spread < 15)
  if (regular) model else limiting_model(model, scale(fit$x, scale = ifelse(spread > 0, spread, 1)))
})

# The likelihood depends only on how each patient with an event differs from the others at risk. As
# coefficients run to infinity some of those others stop counting, just as if they were in another stratum.
limiting_model <- function(model, x) {
  fit <- model$fit
  stratum <- if (is.null(fit$strata)) rep(1, fit$n) else as.integer(fit$strata)
  squared_differences <- function(x, predictor) {
    Reduce(`+`, lapply(which(fit$y[, 2] == 1), function(i) {
      rivals <- stratum == stratum[i] & fit$y[, 1] >= fit$y[i, 1] & predictor > predictor[i] - 14
      crossprod(sweep(x[rivals, , drop = FALSE], 2, x[i, ]))
    }))
  }
  spanning <- function(squares, first = NULL) {
    kept <- NULL
    for (j in union(first, seq_len(ncol(squares)))) {
      if (!ncol(null_space(squares[c(kept, j), c(kept, j), drop = FALSE]))) kept <- c(kept, j)
    }
    kept
  }
  kept <- spanning(squared_differences(x, numeric(fit$n)))
  free <- runaway <- NULL
  if (length(kept)) {
    squares <- squared_differences(x[, kept, drop = FALSE], fit$linear.predictors)
    directions <- null_space(squares)
    runaway <- kept[rowSums(directions^2) > 1e-10]
    free <- kept[spanning(squares)]
    heights <- round(x[, kept, drop = FALSE] %*% directions + pi, 6)
    stratum <- do.call(paste, data.frame(stratum, heights))
  }
  model$coef[] <- model$se[] <- NA
  model$fit <- refit(fit, free, stratum)
  # Terms that run away together can share a column of the limit. This gives it to the one named.
  model$fit_for <- function(term) {
    refit(fit, kept[spanning(squares, which(kept %in% model$columns[[term]]))], stratum)
  }
  model$coef[free] <- coef(model$fit)
  model$se[free] <- if (length(free)) sqrt(diag(model$fit$var)) else numeric()
  model$coef[runaway] <- model$se[runaway] <- NA
  model[c("df", "kept", "infinite", "free")] <- list(length(kept), kept, runaway, free)
  model
}

# The same terms with only some of their columns, and other strata.
refit <- function(fit, columns, stratum) {
  terms <- lapply(fit$assign, function(own) fit$x[, intersect(own, columns), drop = FALSE])
  terms <- Filter(ncol, setNames(terms, sub(":", ".", names(terms))))
  formula <- reformulate(c(names(terms), "strata(limit_stratum)"), "limit_outcome")
  coxph(formula, c(terms, list(limit_outcome = fit$y, limit_stratum = stratum)), ties = fit$method,
        control = tight, x = TRUE, model = TRUE)
}

hazard_ratio <- function(model) estimate(HAZARD_RATIO, wald_ratio(model$coef[1], model$se[1]))

record_cox <- function(model, d, margin = NULL, ...) {
  log_hr <- estimate(c("log_hr", "se"), c(model$coef[1], model$se[1]))
  ratio <- hazard_ratio(model)
  verdict <- if (!is.null(margin)) {
    c(margin = margin, non_inferior = ratio[["upper"]] < margin,
      p_non_inferiority = pnorm((log_hr[[1]] - log(margin)) / log_hr[[2]]))
  }
  record("cox", c(size_of(d), ratio, log_hr, verdict), ...)
}

log_rank <- function(test) estimate(CHI_SQUARE, {
  if (length(test$n) < 2 || test$var[1, 1] <= 0) stop("the arms are never at risk together at an event")
  chi_square(test$chisq, 1)
})

# The score tests against log time, by term and as "GLOBAL".
zph_table <- function(model, fit = model$fit) attempt({
  if (is.null(coef(fit))) stop("the model has no coefficient")
  times <- unique(fit$y[fit$y[, 2] == 1, 1])
  if (length(times) < 2 || min(times) == 0) stop("log time does not vary over the events, or is infinite")
  table <- cox.zph(fit, transform = "log")$table
  # An infinite coefficient still counts in the degrees of freedom.
  df <- c(lengths(lapply(model$columns, intersect, model$kept))[head(rownames(table), -1)], model$df)
  cbind(table[, "chisq", drop = FALSE], df, p = pchisq(table[, "chisq"], df, lower.tail = FALSE))
})

zph_test <- function(table, term = nrow(table)) {
  estimate(CHI_SQUARE, if (is.numeric(term) || term %in% rownames(table)) table[term, ])
}

# Each arm needs an event, and one of them an event before its last time.
weibull <- function(fit, d) attempt({
  by_arm <- split(d, d$arm)
  if (!all(vapply(by_arm, function(group) any(group$status == 1), NA))) stop("an arm has no events")
  early <- vapply(by_arm, function(group) any(group$time[group$status == 1] < max(group$time)), NA)
  if (!any(early)) stop("the shape is infinite")
  fit
})

time_ratio <- function(fit) {
  estimate(c("time_ratio", "lower", "upper", "p"),
           if (!is.null(fit)) wald_ratio(coef(fit)[2], sqrt(vcov(fit)[2, 2])))
}

gray_test <- function(incidence) estimate(CHI_SQUARE, {
  statistic <- incidence$Tests["1", "stat"]
  if (!isTRUE(statistic >= 0)) stop("Gray's statistic has no variance")
  chi_square(statistic, 1)
})

fine_gray <- function(fit) estimate(HAZARD_RATIO, {
  if (abs(fit$coef) > 15 || fit$inf < 1e-8) stop("the ratio is zero, infinite or undetermined")
  wald_ratio(fit$coef, sqrt(fit$var[1, 1]))
})

record_adjusted <- function(model, used, pair, covariates, ...) {
  fitness <- estimate(c("parameters", "events_per_parameter"),
                      if (!is.null(model)) c(model$df, if (model$df) model$fit$nevent / model$df else NA))
  record("cox_adjusted", c(size_of(used), excluded = nrow(pair) - nrow(used), hazard_ratio(model), fitness,
                           c_index(model)), ...)
  record_covariates("cox_adjusted", model, used, covariates, HAZARD_RATIO, wald_ratio, ...)
  tests <- zph_table(model)
  record("proportional_hazards_adjusted", zph_test(tests), ...)
  for (name in c("arm", covariates)) {
    runs_away <- any(model$columns[[name]] %in% model$infinite)
    own <- if (runs_away) zph_table(model, model$fit_for(name)) else tests
    record("proportional_hazards_adjusted", zph_test(own, name), variable = plan_name(name), ...)
  }
}

c_index <- function(model) estimate("c_index", model$as_fitted$concordance[["concordance"]])

record_subgroup <- function(model, group, ...) {
  by_arm <- unlist(lapply(split(group, group$arm), size_of))
  names(by_arm) <- c("n_control", "events_control", "n_experimental", "events_experimental")
  record("subgroup", c(size_of(group), by_arm, hazard_ratio(model)[1:3]), ...)
}

likelihood_ratio_p <- function(full, reduced) estimate("p_interaction", {
  if (!isTRUE(full$df > reduced$df)) stop("the interaction adds no parameter")
  gain <- tail(full$fit$loglik, 1) - tail(reduced$fit$loglik, 1)
  pchisq(2 * gain, full$df - reduced$df, lower.tail = FALSE)
})
