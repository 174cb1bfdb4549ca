# R's answers for summaries, proportions, tables, two samples and regression, from base R alone.
#   Rscript general.R general.json           writes the shipped cases
#   Rscript general.R OUT.json CASES.json    answers other cases
library(jsonlite)

limits <- function(test) list(lower = test$conf.int[1], upper = test$conf.int[2])
tight <- glm.control(epsilon = 1e-14, maxit = 100)

# Miettinen and Nurminen's statistic from its definition, with the restricted likelihood maximised by search.
score_z <- function(a, difference) {
  observed <- a$events1 / a$n1 - a$events0 / a$n0
  if (observed == difference) return(0)
  counts <- c(a$events1, a$n1 - a$events1, a$events0, a$n0 - a$events0)
  ends <- c(max(0, -difference), min(1, 1 - difference))
  for (i in 1:70) {
    p0 <- mean(ends)
    p1 <- p0 + difference
    slope <- sum((counts / c(p1, -abs(1 - p1), p0, -abs(1 - p0)))[counts > 0])
    ends[if (slope > 0) 1 else 2] <- p0
  }
  n <- a$n1 + a$n0
  (observed - difference) / sqrt((p1 * (1 - p1) / a$n1 + p0 * (1 - p0) / a$n0) * n / (n - 1))
}

score_limit <- function(a, end) {
  observed <- a$events1 / a$n1 - a$events0 / a$n0
  if (observed == end) return(end)
  excess <- function(difference) abs(score_z(a, difference)) - qnorm(0.5 + a$level / 2)
  uniroot(excess, sort(c(observed, end * (1 - 1e-9))), tol = 1e-13)$root
}

ratio <- function(a, link) {
  risks <- c(a$events1 / a$n1, a$events0 / a$n0)
  if (any(risks == 0) || all(risks == 1) || (link == "logit" && any(risks == 1))) return(list(value = NA))
  outcome <- cbind(c(a$events1, a$events0), c(a$n1 - a$events1, a$n0 - a$events0))
  fit <- glm(outcome ~ c(1, 0), binomial(link), mustart = pmin(risks, 1 - 1e-12), control = tight)
  interval <- exp(confint.default(fit, level = a$level)[2, ])
  list(value = exp(coef(fit)[[2]]), lower = interval[[1]], upper = interval[[2]], p = coef(summary(fit))[2, 4])
}

coefficients <- function(fit, intervals) {
  table <- cbind(coef(summary(fit))[, c(1, 2, 4)], intervals)[-1, , drop = FALSE]
  as.list(setNames(c(table), outer(seq_len(nrow(table)), c("value", "se", "p", "lower", "upper"), paste)))
}

answer <- list(
  describe = function(a) {
    x <- a$values[!is.na(a$values)]
    q <- quantile(x, type = a$quantiles, names = FALSE)
    list(n = length(x), mean = mean(x), sd = sd(x), min = q[1], q1 = q[2], median = q[3], q3 = q[4], max = q[5])
  },
  clopper_pearson = function(a) limits(binom.test(a$events, a$n, conf.level = a$level)),
  exact_upper_limit = function(a) {
    list(value = binom.test(a$events, a$n, alternative = "less", conf.level = 1 - a$alpha)$conf.int[2])
  },
  wilson = function(a) limits(prop.test(a$events, a$n, conf.level = a$level, correct = FALSE)),
  risk_difference = function(a) list(lower = score_limit(a, -1), upper = score_limit(a, 1)),
  risk_difference_test = function(a) list(p = pnorm(score_z(a, a$margin), lower.tail = a$alternative == "less")),
  risk_ratio = function(a) ratio(a, "log"),
  odds_ratio = function(a) ratio(a, "logit"),
  pearson_chi_square = function(a) {
    test <- chisq.test(a$table, correct = a$yates)
    list(statistic = test$statistic[[1]], df = test$parameter[[1]], p = test$p.value)
  },
  fisher_exact = function(a) list(p = fisher.test(a$table, workspace = 2e6)$p.value),
  mann_whitney = function(a) {
    test <- wilcox.test(a$first, a$second, correct = a$continuity)
    if (is.na(test$p.value)) list(p = NA) else list(statistic = test$statistic[[1]], p = test$p.value)
  },
  welch = function(a) {
    test <- tryCatch(t.test(a$first, a$second, conf.level = a$level), error = function(e) NULL)
    if (is.null(test) || is.na(test$p.value)) return(list(p = NA))
    c(limits(test), df = test$parameter[[1]], p = test$p.value)
  },
  logistic = function(a) {
    fit <- glm(a$outcome ~ ., binomial, data.frame(a$covariates), control = tight)
    fit <- update(fit, start = coef(fit))  # glm takes its variance from the step before the last
    coefficients(fit, confint.default(fit, level = a$level))
  },
  linear = function(a) {
    data <- data.frame(a$covariates, stringsAsFactors = TRUE)
    fit <- lm(a$outcome ~ ., data)
    means <- sapply(levels(data$arm), function(level) {
      x <- colMeans(model.matrix(~ ., transform(data, arm = factor(level, levels(arm)))))
      c(sum(x * coef(fit)), sqrt(x %*% vcov(fit) %*% x))
    })
    names <- outer(c("mean", "se of mean"), levels(data$arm), paste)
    c(coefficients(fit, confint(fit, level = a$level)), setNames(c(means), names))
  }
)

shipped <- function() {
  case <- function(id, kind, ...) list(id = id, kind = kind, args = list(...))
  groups <- function(id, kind, x1, n1, x0, n0, ...) case(id, kind, events1 = x1, n1 = n1, events0 = x0, n0 = n0, ...)
  two_by_two <- rbind(c(8, 2), c(3, 7))
  set.seed(1)  # synthetic patients
  patients <- list(arm = rep(c("a", "b", "c"), 12), age = round(rnorm(36, 55, 9)), site = sample(c("x", "y"), 36, TRUE))
  list(
    case("quartiles-type-7", "describe", values = c(1:8, NA), quantiles = 7),
    case("quartiles-type-2", "describe", values = c(1:8, NA), quantiles = 2),
    case("exact-interval-no-events", "clopper_pearson", events = 0, n = 20, level = 0.95),
    case("exact-interval", "clopper_pearson", events = 7, n = 43, level = 0.9),
    case("exact-one-sided", "exact_upper_limit", events = 1, n = 50, alpha = 0.05),
    case("wilson-no-events", "wilson", events = 0, n = 20, level = 0.95),
    groups("difference", "risk_difference", 56, 70, 48, 80, level = 0.95),
    groups("difference-no-events", "risk_difference", 0, 10, 0, 20, level = 0.95),
    groups("difference-all-or-none", "risk_difference", 10, 10, 0, 20, level = 0.95),
    groups("difference-margin", "risk_difference_test", 52, 1040, 48, 1051, margin = 0.03, alternative = "less"),
    groups("risk-ratio", "risk_ratio", 8, 10, 3, 10, level = 0.95),
    groups("odds-ratio", "odds_ratio", 8, 10, 3, 10, level = 0.95),
    groups("odds-ratio-zero-cell", "odds_ratio", 0, 10, 3, 10, level = 0.95),
    case("chi-square-yates", "pearson_chi_square", table = two_by_two, yates = TRUE),
    case("chi-square-plain", "pearson_chi_square", table = two_by_two, yates = FALSE),
    case("chi-square-zero-cell", "pearson_chi_square", table = rbind(c(0, 10), c(3, 7)), yates = FALSE),
    case("fisher-2-by-2", "fisher_exact", table = two_by_two),
    case("fisher-2-by-3", "fisher_exact", table = rbind(c(8, 3, 1), c(2, 4, 6))),
    case("fisher-grades", "fisher_exact", table = rbind(c(900, 100, 30, 5, 1), c(880, 120, 25, 9, 2))),
    case("ranks-tied", "mann_whitney", first = c(1, 2, 2, 3, 5), second = c(2:5, 5, 6), continuity = TRUE),
    case("ranks-uncorrected", "mann_whitney", first = c(1, 2, 2, 3, 5), second = c(2:5, 5, 6), continuity = FALSE),
    case("ranks-exact", "mann_whitney", first = 1:10, second = 1:10 + 3.5, continuity = TRUE),
    case("welch", "welch", first = 1:4, second = seq(2, 22, 4), level = 0.95),
    case("logistic", "logistic", outcome = runif(36) < 0.45, covariates = patients, level = 0.95),
    case("ancova", "linear", outcome = round(rnorm(36, patients$age, 6), 1), covariates = patients, level = 0.95)
  )
}

paths <- commandArgs(TRUE)
cases <- if (length(paths) > 1) fromJSON(paths[2], simplifyDataFrame = FALSE) else shipped()
lines <- sapply(cases, function(case) {
  case$expected <- suppressWarnings(answer[[case$kind]](case$args))
  toJSON(case, auto_unbox = TRUE, digits = NA, na = "null")
})
writeLines(sprintf('{"source": "R %s", "cases": [\n%s\n]}', getRversion(), paste(lines, collapse = ",\n")), paths[1])
