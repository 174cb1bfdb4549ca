# ---- Proportions ----

# `x` and `n` are the events and patients of the experimental arm, then of control.

# The likeliest two risks that differ by `difference`.
restricted_risks <- function(x, n, difference) {
  ends <- c(max(0, -difference), min(1, 1 - difference)) + c(1e-15, -1e-15)
  slope <- function(in_control) {
    p <- in_control + c(difference, 0)
    sum((x - n * p) / (p * (1 - p)))
  }
  p <- if (slope(ends[1]) <= 0) ends[1] else if (slope(ends[2]) >= 0) ends[2] else
    uniroot(slope, ends, tol = 1e-16)$root
  p + c(difference, 0)
}

# Miettinen and Nurminen's statistic.
score_z <- function(x, n, difference) {
  p <- restricted_risks(x, n, difference)
  (x[1] / n[1] - x[2] / n[2] - difference) / sqrt(sum(p * (1 - p) / n) * sum(n) / (sum(n) - 1))
}

# The limits are the differences that the score test just rejects.
risk_difference <- function(x, n) estimate(c("difference", "lower", "upper", "p"), {
  if (any(n == 0)) stop("an arm has no patients")
  observed <- x[1] / n[1] - x[2] / n[2]
  limit <- function(side) {
    if (observed == side) return(side)
    beyond <- function(difference) -side * score_z(x, n, difference) - qnorm((1 + confidence) / 2)
    uniroot(beyond, c(observed + side * 1e-10, side * (1 - 1e-10)), tol = 1e-14)$root
  }
  c(observed, limit(-1), limit(1), if (sum(x) %in% c(0, sum(n))) NA else 2 * pnorm(-abs(score_z(x, n, 0))))
})

# Arms by outcome, of those whose outcome is known.
two_by_two <- function(pair, happened) unclass(table(pair$arm, factor(happened, c(TRUE, FALSE))))[2:1, ]
has_small_expected <- function(counts) isTRUE(min(outer(rowSums(counts), colSums(counts))) / sum(counts) < 5)
has_empty_margin <- function(counts) any(c(rowSums(counts), colSums(counts)) == 0)

pearson_test <- function(counts, correct) estimate(c("chisq", "df", "p"), {
  if (has_empty_margin(counts)) stop("a row or column of the table is empty")
  # Its only warning is of small expected counts, which bring in Fisher's test.
  unlist(suppressWarnings(chisq.test(counts, correct = correct))[c("statistic", "parameter", "p.value")])
})

fisher_p <- function(counts) estimate("p", {
  if (any(rowSums(counts) == 0)) stop("an arm has no patients")
  fisher.test(counts)$p.value
})
