# ---- Flow and conduct ----

record_reasons <- function(analysis, reasons, among, total, ...) {
  named <- if (is.factor(reasons)) levels(reasons) else among
  for (level in c(named, "")) {
    n <- sum(if (level == "") is.na(reasons) else holds(reasons == level))
    record(analysis, c(n = n, percent = percent(n, total)), level = level, ...)
  }
}

record_screened <- function(variable, condition, reasons = NULL) {
  n <- sum(condition)
  record("screening", c(n = n, percent = percent(n, length(condition))), variable = variable)
  if (!is.null(reasons)) {
    record_reasons("screening_reasons", reasons[condition], unique(na.omit(reasons[condition])),
                   length(condition), variable = variable)
  }
}

record_flow <- function(variable, d, condition, reasons = NULL) {
  for (a in c(arms, ALL_ARMS)) {
    own <- a == ALL_ARMS | d$arm == a
    n <- sum(holds(condition[own]))
    record("flow", c(n = n, percent = percent(n, sum(own)), others = sum(holds(!condition[own])),
                     unknown = sum(is.na(condition[own]))), arm = a, variable = variable)
    if (!is.null(reasons)) {
      record_reasons("flow_reasons", reasons[own & holds(condition)],
                     unique(na.omit(reasons[holds(condition)])),
                     sum(own), arm = a, variable = variable)
    }
  }
}

# `visits` comes from assessments().
record_completeness <- function(visits, variable) {
  for (a in c(arms, ALL_ARMS)) {
    group <- in_arm(visits, a)
    for (name in levels(visits$visit)) {
      own <- rows_where(group, group$visit == name)
      missing <- sum(own$expected & !own$received)
      record("completeness", c(expected = sum(own$expected), received = sum(own$expected & own$received),
                               missing = missing, percent_missing = percent(missing, sum(own$expected)),
                               ended = sum(own$ended), not_due = sum(!own$expected & !own$ended)),
             arm = a, variable = variable, level = name)
    }
    record("completeness", c(unexpected = sum(group$received & !group$expected)), arm = a,
           variable = variable)
  }
}

# Without a sign. For a category it is Yang and Dalton's Mahalanobis distance between the shares.
standardised_difference <- function(x, y) estimate("standardised_difference", {
  x <- x[!is.na(x)]
  y <- y[!is.na(y)]
  if (min(length(x), length(y)) < if (is.factor(x)) 1 else 2) stop("an arm has too few values")
  if (!is.factor(x)) {
    if (mean(x) == mean(y)) 0 else abs(mean(x) - mean(y)) / sqrt((var(x) + var(y)) / 2)
  } else if (!any(x %in% y)) {
    Inf
  } else {
    shown <- which(table(x) + table(y) > 0)[-1]
    p <- c(prop.table(table(x)))[shown]
    q <- c(prop.table(table(y)))[shown]
    covariance <- (diag(p + q, length(p)) - p %o% p - q %o% q) / 2
    if (length(p)) sqrt(mahalanobis(p, q, covariance)) else 0
  }
})
