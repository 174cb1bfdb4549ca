# ---- Scores over the visits ----

mean_with_limits <- function(x) {
  n <- sum(!is.na(x))
  found <- summary_of(x)[c("mean", "sd", "min", "max")]
  reach <- if (n > 1) qt((1 + confidence) / 2, n - 1) * found[["sd"]] / sqrt(n) else NA
  c(n = n, missing = length(x) - n, found, lower = found[["mean"]] - reach, upper = found[["mean"]] + reach)
}

record_scores <- function(d, variable, subject, visit, score) {
  for (name in levels(visit)) {
    own <- which(visit == name)
    for (a in arms) {
      record("quality_of_life", mean_with_limits(score[own][match(in_arm(d, a)$subject, subject[own])]),
             arm = a, variable = variable, level = name)
    }
  }
}
