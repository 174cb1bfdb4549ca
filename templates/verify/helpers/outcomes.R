# ---- Binary and continuous endpoints ----

# A binary value is 1 or 0. It is missing where it is unknown, and where the endpoint does not apply.
outcome <- function(endpoint, in_population) {
  d <- population(in_population)
  own <- outcomes[outcomes$endpoint == endpoint, ]
  own <- own[match(d$subject, own$subject), ]
  d$value <- as.numeric(own$value)
  d$applies <- own$applies == "1"
  d
}

patients_counted <- function(group) {
  c(n = sum(!is.na(group$value)), missing = sum(group$applies & is.na(group$value)),
    not_applicable = sum(!group$applies))
}

proportion <- function(group) {
  value <- na.omit(group$value)
  c(patients_counted(group), events = sum(value), estimate(c("proportion", "lower", "upper"), {
    c(mean(value), binom.test(sum(value), length(value), conf.level = confidence)$conf.int)
  }))
}

# `margin` is a difference, experimental minus control. It is negative where higher is better.
non_inferiority <- function(found, margin, distance, probability) {
  shown <- if (margin < 0) found[["lower"]] > margin else found[["upper"]] < margin
  c(margin = margin, non_inferior = shown,
    estimate("p_non_inferiority", if (!is.na(shown)) probability(sign(margin) * distance)))
}

binary_difference <- function(counts, margin = NULL) {
  found <- risk_difference(counts[, 1], rowSums(counts))
  c(found, if (!is.null(margin)) {
    non_inferiority(found, margin, score_z(counts[, 1], rowSums(counts), margin), pnorm)
  })
}

# Wald intervals, where the logarithm and its variance are finite and the variance is not zero.
ratio_of <- function(log_ratio, variance) {
  estimate(c("ratio", "lower", "upper"),
           if (is.finite(log_ratio + variance) && variance > 0) wald_ratio(log_ratio, sqrt(variance))[1:3])
}

risk_ratio <- function(counts) {
  ratio_of(-diff(log(counts[, 1] / rowSums(counts))), sum(1 / counts[, 1] - 1 / rowSums(counts)))
}

odds_ratio <- function(counts) ratio_of(-diff(log(counts[, 1] / counts[, 2])), sum(1 / counts))

columns_by_term <- function(fit) {
  labels <- attr(terms(fit), "term.labels")
  split(seq_len(ncol(fit$x)), factor(attr(fit$x, "assign"), seq_along(labels), labels))
}

# Examines a fit made with x = TRUE. Under separation some patients are predicted perfectly; the
# coefficients that the other patients do not determine are infinite, and so missing here.
logistic_model <- function(fit) attempt({
  force(suppressWarnings(fit))  # its warnings are of separation
  if (var(fit$y) == 0) stop("every patient has the same outcome")
  converged <- function(rows, columns) {
    suppressWarnings(glm(fit$y[rows] ~ 0 + fit$x[rows, columns], family = binomial, epsilon = 1e-13,
                         maxit = 200))
  }
  kept <- independent_columns(fit$x)
  open <- abs(predict(converged(TRUE, kept))) < 17
  if (!any(open)) stop("the separation is complete")
  rank_without <- function(j) qr(fit$x[open, setdiff(kept, j), drop = FALSE])$rank
  finite <- kept[vapply(kept, rank_without, 0) < rank_without(NULL)]
  free <- kept[independent_columns(fit$x[open, kept, drop = FALSE])]
  limit <- converged(open, free)
  position <- match(ifelse(seq_len(ncol(fit$x)) %in% finite, seq_len(ncol(fit$x)), NA), free)
  list(columns = columns_by_term(fit), coef = coef(limit)[position], se = sqrt(diag(vcov(limit)))[position])
})

record_logistic <- function(model, used, pair, covariates, ...) {
  statistics <- c("odds_ratio", "lower", "upper", "p")
  record("logistic", c(n = nrow(used), excluded = nrow(pair) - nrow(used), events = sum(used$value),
                       estimate(statistics, wald_ratio(model$coef[2], model$se[2]))), ...)
  record_covariates("logistic", model, used, covariates, statistics, wald_ratio, ...)
}

t_interval <- function(value, se, df) {
  c(value, value + c(-1, 1) * qt((1 + confidence) / 2, df) * se, 2 * pt(-abs(value / se), df))
}

t_difference <- function(value, se, df, margin) {
  found <- estimate(c("difference", "lower", "upper", "p", "se", "df"),
                    if (length(value) && !is.na(value)) c(t_interval(value, se, df), se, df))
  c(found, if (!is.null(margin)) non_inferiority(found, margin, (value - margin) / se, function(t) pt(t, df)))
}

welch <- function(test, margin = NULL) {
  test <- attempt(test)
  value <- if (isTRUE(test$stderr > 0)) test$estimate[[1]] - test$estimate[[2]]
  t_difference(value, test$stderr, test$parameter, margin)
}

# Equal values that were reached by different sums must tie.
to_rank <- function(pair) round(pair$value, 12 - ceiling(log10(max(abs(pair$value), 1e-200))))

mann_whitney <- function(test) estimate(c("w", "p"), {
  if (is.na(test$p.value)) stop("every patient has the same value")
  c(test$statistic, test$p.value)
})

linear_model <- function(fit) attempt({
  if (fit$df.residual == 0 || sigma(fit) <= 1e-12 * max(abs(fitted(fit)))) stop("the fit is exact")
  list(fit = fit, columns = columns_by_term(fit), coef = coef(fit), se = sqrt(diag(vcov(fit))),
       df = fit$df.residual)
})

ancova <- function(model, used, pair, margin = NULL) {
  c(n = nrow(used), excluded = nrow(pair) - nrow(used),
    t_difference(model$coef[[2]], model$se[[2]], model$df, margin))
}

# The mean prediction were every patient in the arm, if the data determine it.
adjusted_mean <- function(model, treated) estimate(c("mean", "lower", "upper", "se"), {
  if (is.null(model)) stop("there is no model")
  x <- model$fit$x
  average <- replace(colMeans(x), 2, treated)
  if (qr(rbind(x, average))$rank > model$fit$rank) stop("the arm is confounded with other terms")
  kept <- !is.na(model$coef)
  se <- sqrt(drop(average[kept] %*% vcov(model$fit)[kept, kept] %*% average[kept]))
  c(t_interval(sum(average[kept] * model$coef[kept]), se, model$df)[1:3], se)
})

record_ancova_terms <- function(model, used, covariates, arm) {
  record_covariates("ancova", model, used, covariates, c("difference", "lower", "upper", "p"),
                    function(value, se) t_interval(value, se, model$df), arm = arm)
  record("adjusted_mean", adjusted_mean(model, 0), arm = arm, level = control)
  record("adjusted_mean", adjusted_mean(model, 1), arm = arm, level = arm)
}
