# ---- Group-sequential bounds ----

# Of a total error, how much is spent by the information fraction t.
spent <- function(family, parameter, total, t) {
  switch(family,
    obrien_fleming = 2 * pnorm(qnorm(total / 2) / sqrt(t)),
    pocock = total * log1p((exp(1) - 1) * t),
    hwang_shih_decani = total * if (parameter == 0) t else expm1(-parameter * t) / expm1(-parameter),
    power = total * t^parameter)
}

# Gauss-Legendre nodes and weights on (0, 1), from the eigenvectors of the Jacobi matrix.
LEGENDRE <- local({
  jacobi <- diag(0, 10)
  jacobi[cbind(2:10, 1:9)] <- 1:9 / sqrt(4 * (1:9)^2 - 1)
  found <- eigen(jacobi, symmetric = TRUE)
  list(node = (found$values + 1) / 2, weight = found$vectors[1, ]^2)
})

# Z sqrt(t) is a Brownian motion with drift. A state is its distribution among trials still running.
start_at <- function(drift, t = 0, z = 0) list(drift = drift, t = t, position = z * sqrt(t), mass = 1)

# The probability of reaching information t, and there of a Z above the bound, or below it.
beyond <- function(state, t, bound, above = TRUE) {
  step <- t - state$t
  sum(state$mass * pnorm(bound * sqrt(t), state$position + state$drift * step, sqrt(step),
                         lower.tail = !above))
}

# The state of the trials that go on past look k. The grid is finer where looks are closer.
go_on <- function(state, t, k, lower, upper) {
  step <- t[k] - state$t
  centres <- range(state$position, state$drift * state$t) + state$drift * step
  ends <- c(max(lower * sqrt(t[k]), centres[1] - 12 * sqrt(step)),
            min(upper * sqrt(t[k]), centres[2] + 12 * sqrt(step)))
  width <- max(0, diff(ends))
  panels <- max(1, ceiling(width / sqrt(min(step, diff(t)[k], na.rm = TRUE))))
  position <- ends[1] + width / panels * c(outer(LEGENDRE$node, seq_len(panels) - 1, `+`))
  means <- state$position + state$drift * step
  density <- vapply(position, function(x) sum(state$mass * dnorm(x, means, sqrt(step))), 0)
  list(drift = state$drift, t = t[k], position = position, mass = density * LEGENDRE$weight * width / panels)
}

# The bound that spends so much. NA if too few trials are still running.
bound_for <- function(state, t, error, above = TRUE) {
  if (error <= 0) return(if (above) Inf else -Inf)
  if (error >= sum(state$mass)) return(NA)
  gap <- function(bound) log(max(beyond(state, t, bound, above), 1e-320)) - log(error)
  uniroot(gap, state$drift * sqrt(t) + c(-60, 60), tol = 1e-13)$root
}

# The cumulative probabilities of stopping at each look.
crossing <- function(state, t, efficacy, futility = rep(-Inf, length(t))) {
  above <- below <- numeric(length(t))
  for (k in seq_along(t)) {
    above[k] <- beyond(state, t[k], efficacy[k])
    below[k] <- beyond(state, t[k], futility[k], above = FALSE)
    if (k < length(t)) state <- go_on(state, t, k, futility[k], efficacy[k])
  }
  list(efficacy = cumsum(above), futility = cumsum(below))
}

solve_bounds <- function(t, alpha_spent, beta_spent, drift, binding) {
  null <- start_at(0)
  alternative <- start_at(drift)
  efficacy <- futility <- rep(-Inf, length(t))
  for (k in seq_along(t)) {
    share <- diff(c(0, alpha_spent))[k]
    efficacy[k] <- first_of(bound_for(null, t[k], share), qnorm(share, lower.tail = FALSE))
    if (k == length(t)) break
    if (length(beta_spent)) {
      futility[k] <- min(bound_for(alternative, t[k], diff(c(0, beta_spent))[k], above = FALSE), efficacy[k],
                         na.rm = TRUE)
      alternative <- go_on(alternative, t, k, futility[k], efficacy[k])
    }
    null <- go_on(null, t, k, if (binding) futility[k] else -Inf, efficacy[k])
  }
  list(efficacy = efficacy, futility = c(head(futility, -1), if (length(beta_spent)) efficacy[k] else -Inf))
}

sequential_bounds <- function(information_fractions, alpha, power, efficacy_spending,
                              efficacy_parameter = NULL, futility_spending = NULL, futility_parameter = NULL,
                              binding_futility = FALSE, observed_events = NULL, planned_events = NULL,
                              interim_look = NULL, interim_z = NULL) {
  # The last look spends all that is left, whatever its information.
  alpha_spent <- function(t) spent(efficacy_spending, efficacy_parameter, alpha, c(head(t, -1), 1))
  bounds_at <- function(t, drift) {
    beta_spent <- if (length(futility_spending)) {
      spent(futility_spending, futility_parameter, 1 - power, c(head(t, -1), 1))
    }
    solve_bounds(t, alpha_spent(t), beta_spent, drift, binding_futility)
  }
  success <- function(state, t, bounds) tail(crossing(state, t, bounds$efficacy, bounds$futility)$efficacy, 1)
  t <- information_fractions
  fixed <- qnorm(1 - alpha) + qnorm(power)
  drift <- uniroot(function(drift) success(start_at(drift), t, bounds_at(t, drift)) - power,
                   fixed * c(0.99, 1.1), extendInt = "upX", tol = 1e-12)$root
  if (length(observed_events)) t <- observed_events / planned_events
  bounds <- bounds_at(t, drift)
  null <- crossing(start_at(0), t, bounds$efficacy, bounds$futility)
  alternative <- crossing(start_at(drift), t, bounds$efficacy, bounds$futility)
  found <- list(information_fractions = t, drift = drift, inflation_factor = (drift / fixed)^2)
  for (side in c("efficacy", if (length(futility_spending)) "futility")) {
    found[paste0(side, c("_z", "_p", "_crossing_null", "_crossing_alternative"))] <-
      list(bounds[[side]], pnorm(-bounds[[side]]), null[[side]], alternative[[side]])
  }
  if (length(interim_look)) {
    later <- -seq_len(interim_look)
    drifts <- c(null = 0, trend = interim_z / sqrt(t[interim_look]), alternative = drift)
    found[paste0("conditional_power_", names(drifts))] <- lapply(drifts, function(drift) {
      success(start_at(drift, t[interim_look], interim_z), t[later], lapply(bounds, `[`, later))
    })
  }
  structure(found, alpha_spent = alpha_spent(t), binding = binding_futility,
            power_at = function(drift) success(start_at(drift), t, bounds))
}
