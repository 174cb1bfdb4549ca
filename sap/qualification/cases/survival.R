# R's results for the time-to-event cases.
#
#   Rscript survival.R                     writes survival.json, from trials in the survival package
#   Rscript survival.R IN.json OUT.json    adds R's results to other cases of the same form
#
# Iterative fits run to tighter tolerances than their defaults, so that the values are the estimators'
# and not those of a stopping rule. A section that R cannot compute is left out.
suppressMessages({
  library(survival)
  library(cmprsk)
  library(jsonlite)
})

upper_tail <- function(statistic, df) pchisq(statistic, df, lower.tail = FALSE)
wald <- function(value, se) c(value, se, 2 * pnorm(-abs(value / se)))
tight <- coxph.control(eps = 1e-11, iter.max = 100)

curves <- function(d, case) {
  out <- list()
  for (interval in c("log-log", "log", "plain")) {
    fit <- survfit(Surv(time, event) ~ 1, d, conf.type = interval)
    at <- summary(fit, times = case$landmarks, extend = TRUE)
    out[[paste(interval, "limits")]] <- c(at$lower, at$upper)
    out[[paste(interval, "median")]] <- summary(fit)$table[c("median", "0.95LCL", "0.95UCL")]
  }
  # A curve that ends at exactly one half has no median here, as in SAS.
  if (abs(min(fit$surv) - 0.5) < 1e-8) for (name in grep("median", names(out))) out[[name]][1] <- NA
  mean <- summary(fit, rmean = max(case$landmarks))$table[c("rmean", "se(rmean)")]
  c(out, list(survival = at$surv, se = at$std.err, `at risk` = at$n.risk, `restricted mean` = mean))
}

log_rank <- function(d, case) {
  lapply(list(arms = d$treated, groups = d$group), function(by) {
    test <- survdiff(Surv(time, event) ~ by + strata(stratum), d)
    df <- sum(rowSums(cbind(test$exp)) > 0) - 1
    stopifnot(df > 0, any(test$var > 0))
    c(test$chisq, df, upper_tail(test$chisq, df))
  })
}

incidence <- function(d, case) {
  at <- timepoints(cuminc(d$time, d$status, cencode = 0), case$landmarks)
  list(incidence = at$est["1 1", ], se = sqrt(pmax(at$var["1 1", ], 0)))
}

gray <- function(d, case) {
  lapply(list(arms = d$treated, groups = d$group), function(by) {
    test <- cuminc(d$time, d$status, by, d$stratum, cencode = 0)$Tests["1", ]
    stopifnot(test[["stat"]] >= 0)
    c(test[["stat"]], test[["df"]], upper_tail(test[["stat"]], test[["df"]]))
  })
}

fine_gray <- function(d, case) {
  fit <- crr(d$time, d$status, as.numeric(d$treated), gtol = 1e-11, maxiter = 50)
  stopifnot(abs(fit$coef) < 10)
  list(`log ratio` = wald(fit$coef, sqrt(fit$var[1])))
}

weibull <- function(d, case) {
  fit <- survreg(Surv(time, event) ~ treated, d, control = survreg.control(rel.tolerance = 1e-12, maxiter = 200))
  stopifnot(abs(coef(fit)[2]) / fit$scale < 15, fit$scale > 1e-6, fit$iter < 200)
  se <- sqrt(diag(fit$var))
  list(
    `log time ratio` = wald(coef(fit)[2], se[2]), shape = c(1, se[3]) / fit$scale,
    intercept = coef(fit)[1], `log likelihood` = fit$loglik[2]
  )
}

fit_cox <- function(d, case, terms = c("treated", names(case$covariates))) {
  if (!is.null(case$stratum)) terms <- c(terms, "strata(stratum)")
  formula <- reformulate(terms, quote(Surv(time, event)))
  fit <- coxph(formula, d, ties = case$ties, model = TRUE, x = TRUE)
  if (bounded(fit)) coxph(formula, d, ties = case$ties, control = tight, model = TRUE, x = TRUE) else fit
}

# A coefficient that has run off towards infinity is only where iteration stopped.
finite <- function(fit) {
  spread <- sqrt(diag(fit$var)) * apply(fit$x, 2, sd)
  !is.na(coef(fit)) & spread > 0 & spread < 300
}
bounded <- function(fit) all(finite(fit) | is.na(coef(fit)))
regular <- function(fit) {
  stopifnot(bounded(fit), any(finite(fit)))
  fit
}

cox_model <- function(d, case) {
  fit <- fit_cox(d, case)
  stopifnot(fit$nevent > 0)
  known <- ifelse(finite(fit), 1, NA)
  se <- sqrt(diag(fit$var))
  list(
    coefficients = coef(fit) * known, se = se * known, p = 2 * pnorm(-abs(coef(fit) / se)) * known,
    `log likelihood` = fit$loglik[2], concordance = fit$concordance[["concordance"]]
  )
}

score <- function(d, case) {
  d$stratum <- factor(d$stratum)
  fit <- coxph(Surv(time, event) ~ treated + strata(stratum), d, ties = case$ties, init = log(1.3), iter.max = 0)
  stopifnot(fit$var[1] > 0, fit$var[1] < 1e8)
  list(`at a ratio of 1.3` = c(sum(residuals(fit, "score")), 1 / fit$var[1]))
}

interaction_test <- function(d, case) {
  by <- names(case$covariates)[1]
  fits <- lapply(c("+", "*"), function(link) fit_cox(d, case, paste("treated", link, by)))
  df <- diff(sapply(fits, function(fit) sum(!is.na(coef(fit)))))
  stopifnot(df > 0)
  statistic <- 2 * (fits[[2]]$loglik[2] - fits[[1]]$loglik[2])
  list(`likelihood ratio` = c(statistic, df, upper_tail(statistic, df)))
}

hazards_test <- function(d, case) {
  fit <- fit_cox(d, case)
  stopifnot(any(finite(fit)))
  transforms <- c(if (min(d$time[d$event]) > 0) "log", "km", "rank", "identity")
  sapply(transforms, function(transform) c(t(cox.zph(fit, transform)$table)), simplify = FALSE)
}

residual_values <- function(d, case) {
  fit <- fit_cox(d, case)
  stopifnot(fit$nevent > 0)
  rows <- seq_len(min(nrow(d), case$rows))
  known <- ifelse(finite(fit), 1, NA)
  # These two approach their limits too slowly for a fit with an infinite coefficient to give them.
  settled <- if (bounded(fit)) 1 else NA
  by_row <- function(type) c(t(cbind(residuals(fit, type))[rows, , drop = FALSE]) * known)
  list(
    predictor = fit$linear.predictors[rows] * settled, martingale = residuals(fit)[rows],
    deviance = residuals(fit, "deviance")[rows] * settled, score = by_row("score"), dfbeta = by_row("dfbeta"),
    `robust se` = sqrt(colSums(cbind(residuals(fit, "dfbeta"))^2)) * known
  )
}

schoenfeld <- function(d, case) {
  test <- cox.zph(regular(fit_cox(d, case)), "km")
  events <- which(d$event)
  listed <- events[order(d$stratum[events], d$time[events])]
  rows <- head(order(listed), case$rows)
  list(time = test$x[rows], residuals = c(test$y[rows, ]))
}

prediction <- function(d, case) {
  fit <- regular(fit_cox(d, case))
  horizon <- min(case$landmarks[2], tapply(d$time, d$stratum, max))
  base <- basehaz(fit, centered = FALSE)
  stratum <- if (is.null(base$strata)) rep(1, nrow(base)) else base$strata
  hazard <- tapply(base$hazard * (base$time <= horizon), stratum, max)
  risk <- exp(drop(fit$x %*% ifelse(finite(fit), coef(fit), 0)))
  survival <- exp(-hazard[as.integer(factor(d$stratum))] * risk)
  list(`baseline hazard` = hazard, survival = head(survival, case$rows))
}

spline <- function(d, case) {
  x <- d[[case$spline]]
  out <- list()
  for (count in 3:5) {
    knots <- Hmisc::rcspline.eval(x, nk = count, knots.only = TRUE)
    d$basis <- Hmisc::rcspline.eval(x, knots, inclx = TRUE)
    fit <- regular(fit_cox(d, case, c("treated", "basis")))
    curved <- -(1:2)
    statistic <- drop(coef(fit)[curved] %*% solve(fit$var[curved, curved], coef(fit)[curved]))
    df <- length(knots) - 2
    out[[paste(count, "knots")]] <- c(knots, coef(fit), statistic, df, upper_tail(statistic, df))
  }
  out
}

smooth <- function(d, case) {
  curve <- lowess(d[[case$spline]], d$time, iter = 0)
  list(lowess = head(curve$y[!duplicated(curve$x)], case$rows))
}

sections <- list(
  curves = curves, log_rank = log_rank, incidence = incidence, gray = gray, fine_gray = fine_gray,
  weibull = weibull, cox = cox_model, score = score, interaction = interaction_test,
  proportional_hazards = hazards_test, residuals = residual_values, schoenfeld = schoenfeld,
  prediction = prediction, spline = spline, smooth = smooth
)

with_results <- function(case) {
  d <- data.frame(case[c("time", "status", "treated", "group")])
  d$event <- d$status == 1
  d$stratum <- if (is.null(case$stratum)) 1 else case$stratum
  for (name in names(case$covariates)) d[[name]] <- type.convert(case$covariates[[name]], as.is = FALSE)
  results <- lapply(sections, function(section) {
    tryCatch(lapply(suppressWarnings(section(d, case)), function(x) I(signif(as.numeric(x), 10))),
      error = function(problem) NULL
    )
  })
  case$expected <- Filter(Negate(is.null), results)
  case
}

trial <- function(name, about, data, time, status, treated, group, covariates, landmarks,
                  stratum = NULL, ties = "efron") {
  columns <- eval(substitute(list(
    time = time, status = as.integer(status), treated = treated, group = as.character(group),
    stratum = stratum, covariates = covariates
  )), data)
  c(
    list(name = name, about = about, ties = ties, landmarks = landmarks, spline = "age", rows = 8),
    Filter(Negate(is.null), columns)
  )
}

trials <- function() {
  lung <- na.omit(survival::lung[c("time", "status", "sex", "age", "ph.ecog", "inst")])
  pbc <- subset(survival::pbc, !is.na(trt))
  pbc$age <- round(pbc$age, 1)
  list(
    trial(
      "veteran", "Veterans' Administration lung cancer trial (Kalbfleisch and Prentice 1980)",
      survival::veteran, time, status, trt == 2, celltype,
      list(cell = as.character(celltype), karno = karno, age = age), c(30, 100, 365)
    ),
    trial(
      "veteran-months", "The same in whole months, so with heavy ties and events at time zero; stratified",
      survival::veteran, time %/% 30, status, trt == 2, prior, list(karno = karno, age = age), c(0, 3, 12),
      stratum = as.character(celltype)
    ),
    trial(
      "lung", "North Central Cancer Treatment Group (Loprinzi et al. 1994), by sex; 18 small strata, Breslow",
      lung, time, status == 2, sex == 2, ph.ecog, list(ecog = paste("grade", pmin(ph.ecog, 2)), age = age),
      c(180, 365, 730),
      stratum = inst, ties = "breslow"
    ),
    trial(
      "pbc", "Mayo Clinic trial of D-penicillamine (Therneau and Grambsch 2000); transplant competes with death",
      pbc, time, c(0, 2, 1)[status + 1], trt == 1, edema,
      list(sex = as.character(sex), bilirubin = bili, age = age), c(365, 1826, 3652),
      stratum = pmax(stage, 2)
    ),
    trial(
      "pbc-transplant", "The same with transplant as the event: 19 events, and none at stage 1, the reference",
      pbc, time, status, trt == 1, stage, list(stage = paste("stage", stage), age = age), c(365, 1826, 3652)
    ),
    trial(
      "mgus2", "Monoclonal gammopathy (Kyle et al. 2002), by sex, in whole years; death competes with progression",
      survival::mgus2, ceiling(ifelse(pstat == 1, ptime, futime) / 12), ifelse(pstat == 1, 1, 2 * death),
      sex == "M", age %/% 35, list(age = age), c(5, 10, 30)
    ),
    trial(
      "ovarian", "Eastern Cooperative Oncology Group trial (Edmonson et al. 1979): 12 events in 26 patients",
      survival::ovarian, futime, fustat, rx == 2, ecog.ps, list(residual = resid.ds, age = age), c(50, 365, 730)
    )
  )
}

paths <- commandArgs(trailingOnly = TRUE)
cases <- if (length(paths)) fromJSON(paths[1], simplifyDataFrame = FALSE)$cases else trials()
versions <- sapply(c("survival", "cmprsk", "Hmisc"), function(name) packageDescription(name)$Version)
write_json(
  list(
    source = paste0("R ", getRversion(), ", ", paste(names(versions), versions, collapse = ", ")),
    credit = "Data from the R package survival (Therneau, LGPL >= 2). Results made by survival.R.",
    cases = lapply(cases, with_results)
  ),
  if (length(paths)) paths[2] else "survival.json",
  auto_unbox = TRUE, digits = NA, na = "null"
)
