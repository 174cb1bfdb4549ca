# ---- Missing data ----

# `death` is the day of death, or whether the patient died. Where either day is unknown, any death counts.
dead_by <- function(death, day = NA) {
  if (is.logical(death)) holds(death) else !is.na(death) & !holds(floor(death) > day)
}

# Adds to the rows of assessments(). Withdrawal excuses no visit here, since it is what makes data go
# missing. A visit with no date to count from is due, unless a cut-off may be what hides that date.
with_deaths <- function(visits, death, withdrawn) {
  patient <- match(visits$subject, patients$subject)
  visits$dead <- dead_by(death[patient], visits$last_day)
  undated <- is.na(visits$last_day) & (cutoff == Inf | withdrawn[patient])
  visits$due <- (holds(visits$last_day <= end_of_data) | undated) & !visits$dead
  visits
}

# Returns whether the share exceeds the threshold.
record_share <- function(missing, above, ...) {
  exceeds <- holds(sum(missing) / length(missing) > above)
  record("missing_trigger", c(n = length(missing), missing = sum(missing), exceeds = exceeds,
                              proportion = mean(missing)), ...)
  exceeds
}

# Patients are grouped by their last assessment if a later one fell due, or else by having died.
record_dropout <- function(visits, variable) {
  names <- levels(visits$visit)
  by_patient <- function(x) matrix(x, ncol = length(names))
  last <- apply(by_patient(visits$received * as.integer(visits$visit)), 1, max)
  later <- function(x) rowSums(by_patient(x & as.integer(visits$visit) > last)) > 0
  groups <- c("never", sprintf("last_at_%s", head(names, -1)), "died", "no_dropout")
  group <- ifelse(later(visits$due), groups[last + 1], ifelse(later(visits$dead), "died", "no_dropout"))
  d <- population("itt")
  for (a in arms) {
    for (level in groups) {
      record("missing_pattern", c(n = sum(patients$subject[group == level] %in% in_arm(d, a)$subject)),
             arm = a, variable = variable, level = level)
    }
  }
}

# Gives each patient a `status`, and keeps only the values that count as known.
# `read_at` has the rows of with_deaths() for the visits at which the outcome is read, if there are any.
with_status <- function(d, unknown, death, read_at) {
  if (is.null(read_at)) {
    dead <- dead_by(death)[match(d$subject, patients$subject)]
  } else {
    dead <- d$subject %in% read_at$subject[read_at$dead]
  }
  d$status <- rep("imputable", nrow(d))
  d$status[d$subject %in% read_at$subject[read_at$due == FALSE]] <- "not_due"
  d$status[dead] <- "died"
  d$status[!is.na(d$value) & !holds(unknown)] <- "known"
  d$status[!d$applies] <- "not_applicable"
  d$value[d$status != "known"] <- NA
  for (a in arms) {
    for (status in c("known", "imputable", "died", "not_due", "not_applicable")) {
      record("missing_status", c(n = sum(in_arm(d, a)$status == status)), arm = a, level = status)
    }
  }
  d
}

extremes <- function(d, best, worst) {
  filled <- function(in_experimental, in_control) {
    d$value <- ifelse(d$status != "imputable", d$value, ifelse(d$arm == control, in_control, in_experimental))
    d
  }
  list(best_for_all = filled(best, best), worst_for_all = filled(worst, worst),
       favouring_experimental = filled(best, worst), favouring_control = filled(worst, best))
}

# How many of each arm's missing patients had the event: first the number, of at most 101 from none to
# all, that makes them most like the rest; then the nearest in the experimental arm to change the conclusion.
binary_tipping_point <- function(pair, margin = 0) {
  estimate(c("experimental", "control", "conclusion", "tips_below", "tips_above"), {
    counts <- two_by_two(pair, pair$value == 1)
    missing <- rev(c(table(pair$arm[pair$status == "imputable"])))
    if (sum(missing) == 0 || any(rowSums(counts) == 0)) stop("nothing is to be imputed, or an arm is empty")
    n <- rowSums(counts) + missing
    grids <- lapply(missing, function(most) unique(round(0:100 * (most / 100))))
    likely <- mapply(function(grid, count) grid[which.min(abs(grid - count))], grids,
                     missing * counts[, 1] / rowSums(counts))
    conclusion <- function(assumed) {
      x <- counts[, 1] + c(assumed, likely[2])
      z <- score_z(x, n, margin) / qnorm((1 + confidence) / 2)
      if (margin == 0) sign(z) * (abs(z) > 1) else sign(margin) * z < -1
    }
    tipped <- Filter(function(assumed) conclusion(assumed) != conclusion(likely[1]), grids[[1]])
    c(likely, conclusion(likely[1]), rev(tipped[tipped < likely[1]])[1], tipped[tipped > likely[1]][1])
  })
}
