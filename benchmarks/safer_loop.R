# The SAFER trial as a plain R loop with coxph: the peer for speed, and a second implementation.
# Usage: Rscript safer_loop.R SETTINGS.json, which holds every setting, n_sim and seed. Prints JSON.
library(survival)
s <- jsonlite::fromJSON(commandArgs(trailingOnly = TRUE)[1])
updates <- as.numeric(s$update_months)
interim <- s$information_fraction * (s$accrual_months + s$follow_up_months)

cox <- function(time, event, arm) {
  kept <- function(a) any(event & arm == a & time <= max(-1, time[arm != a]))
  if (!kept(0) || !kept(1)) return(c(NA, NA))
  fit <- coxph(Surv(time, event) ~ arm)
  c(coef(fit), sqrt(fit$var[1, 1]))
}

weibull <- function(n, median, shape, hazard_ratio = 1) {
  rweibull(n, shape, median / (log(2) * hazard_ratio)^(1 / shape))
}

trial <- function() {
  n <- s$n_patients
  entry <- c(runif(s$n_interim, 0, interim), runif(n - s$n_interim, interim, s$accrual_months))
  cohort <- findInterval(entry, updates)
  arm <- safety <- reported <- pfs <- numeric(n)
  look <- function(now) {
    i <- which(entry < now)
    followed <- pmin(now - entry[i], s$follow_up_months)
    time <- pmin(pfs[i], followed)
    list(arm = arm[i], time = time, event = pfs[i] <= followed,
         safety_time = pmin(reported[i], time), safety_event = reported[i] <= time)
  }
  allocate <- function(d) {
    by_arm <- function(x) c(sum(x[d$arm == 0]), sum(x[d$arm == 1]))
    means <- by_arm(d$safety_time) / by_arm(d$safety_event)
    target <- if (all(is.finite(means))) means[2] / sum(means) else 0.5
    if (s$design == "safety_rar") return(target)
    if (s$weight_model == "cox") {
      fit <- cox(d$time, d$event, d$arm)
      z <- -fit[1] / fit[2]
    } else {
      hazards <- by_arm(d$event) / by_arm(d$time)
      z <- log(hazards[1] / hazards[2]) / sqrt(sum(1 / by_arm(d$event)))
    }
    if (!is.finite(z) || z <= 0 || target <= 0.5) return(0.5)
    0.5 + (target - 0.5) * (1 - (2 - 2 * pnorm(z))^s$eta)
  }
  passes <- function(now, bound) {
    d <- look(now)
    fit <- cox(d$time, d$event, d$arm)
    isTRUE((log(s$margin) - fit[1]) / fit[2] > bound)
  }

  path <- rep(0.5, length(updates) + 1)
  for (j in seq_along(path)) {
    if (j > 1 && s$design != "complete") path[j] <- allocate(look(updates[j - 1]))
    i <- which(cohort == j - 1)
    k <- length(i)
    arm[i] <- rbinom(k, 1, path[j])
    medians <- ifelse(arm[i] == 1, s$median_safety_experimental, s$median_safety_control)
    safety[i] <- weibull(k, medians, s$weibull_shape_safety)
    extra <- pmax(0, floor(pmin(safety[i], s$follow_up_months) * 30 / s$cycle_days) - s$baseline_cycles)
    gain <- rgamma(k, s$association_shape, scale = s$association / s$association_shape)
    pfs[i] <- weibull(k, s$median_pfs_control, s$weibull_shape_pfs, s$hazard_ratio^arm[i]) * exp(gain * extra)
    pfs[i] <- ifelse(runif(k) < s$dropout_probability, pmin(pfs[i], safety[i]), pfs[i])
    reported[i] <- ifelse(runif(k) < s$underreport_probability, Inf, safety[i])
  }
  early <- passes(interim, s$z_interim)
  final <- passes(Inf, s$z_final)
  time <- pmin(pfs, s$follow_up_months)
  c(power = early || final, power_interim = early, share_experimental = mean(arm),
    ae_rate_per_year = 12 * sum(safety <= time) / sum(time),
    mean_pfs_events = sum(pfs <= s$follow_up_months), last_allocation = path[length(path)])
}

set.seed(s$seed)
invisible(replicate(3, trial()))  # let R compile the functions before the clock starts
clock <- system.time(outcomes <- replicate(s$n_sim, trial()), gcFirst = FALSE)
cat(jsonlite::toJSON(list(
  cpu_seconds = clock[["user.self"]] + clock[["sys.self"]],
  mean = as.list(rowMeans(outcomes)),
  mc_se = as.list(apply(outcomes, 1, sd) / sqrt(s$n_sim))
), auto_unbox = TRUE, digits = NA))
