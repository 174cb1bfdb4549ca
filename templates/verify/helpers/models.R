# ---- What every regression shares ----

# Complete cases. Levels that nobody has are dropped, and a covariate left with one is a constant.
complete_cases <- function(d, covariates, strata = NULL) {
  d <- known(d, c(covariates, strata))
  d[covariates] <- lapply(d[covariates], function(x) {
    if (!is.factor(x)) x else if (nlevels(droplevels(x)) > 1) droplevels(x) else numeric(length(x))
  })
  d
}

# The columns that are no combination of earlier ones.
independent_columns <- function(x) {
  decomposition <- qr(x)
  sort(decomposition$pivot[seq_len(decomposition$rank)])
}

# The directions in which a matrix of sums of squares is zero, as columns.
null_space <- function(squares) {
  found <- eigen(squares, symmetric = TRUE)
  found$vectors[, found$values <= 1e-12 * max(found$values, 1), drop = FALSE]
}

# A covariate's effect per unit, or that of each level against the plan's first. A model is a list
# with `coef` and `se` by column, and `columns` by term; `effect` turns the first two into results.
record_covariates <- function(analysis, model, d, covariates, statistics, effect, ...) {
  for (name in covariates) {
    declared <- levels(patients[[name]])
    present <- levels(d[[name]])
    for (level in if (length(declared) > 1) declared[-1] else "") {
      position <- if (is.null(declared)) 1 else match(level, if (declared[1] %in% present) present[-1])
      column <- model$columns[[name]][position]
      record(analysis, estimate(statistics, if (length(column)) effect(model$coef[column], model$se[column])),
             variable = plan_name(name), level = level, ...)
    }
  }
}
