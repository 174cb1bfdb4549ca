# ---- Restricted cubic splines ----

invisible(loadNamespace("rms"))

# Replaces each covariate by its spline columns. The knots go with them.
with_splines <- function(d, covariates, knots) {
  for (name in covariates) {
    if (length(unique(d[[name]])) < 5 || nrow(d) < 6) stop("too few distinct values for a spline")
    placed <- attr(suppressWarnings(rms::rcs(d[[name]], knots)), "parms")  # it warns when ties move them
    d[[name]] <- structure(spline_columns(d[[name]], placed), knots = placed)
  }
  d
}

spline_columns <- function(x, knots) matrix(Hmisc::rcspline.eval(x, knots, inclx = TRUE), length(x))

# The Wald test of a spline's non-linear columns. Returns whether it rejects.
record_linearity <- function(model, d, name, alpha, ...) {
  test <- estimate(CHI_SQUARE, {
    columns <- model$columns[[name]][-1]
    if (!length(columns) || anyNA(model$coef[columns])) stop("the spline has no estimate")
    at <- match(columns, model$free)
    chi_square(mahalanobis(model$coef[columns], FALSE, model$fit$var[at, at, drop = FALSE]), length(at))
  })
  record("linearity", c(test, nonlinear = test[["p"]] < alpha), variable = plan_name(name), ...)
  knots <- if (!is.na(test[["p"]])) attr(d[[name]], "knots")
  for (i in seq_along(knots)) {
    record("linearity", c(knot = knots[i]), variable = plan_name(name), level = as.character(i), ...)
  }
  holds(test[["p"]] < alpha)
}

record_spline_model <- function(model, used, nonlinear, ...) {
  record("cox_splines", c(size_of(used), hazard_ratio(model), estimate("parameters", model$df)), ...)
  for (name in nonlinear) {
    drawn <- !anyNA(model$coef[model$columns[[name]]])
    record("cox_splines", estimate("reference", if (drawn) median(used[[name]])), variable = plan_name(name),
           ...)
  }
}
