# ---- Reading the analysis data sets ----

# Text that a spreadsheet would take for a formula is written behind an apostrophe.
LIKE_A_FORMULA <- "^'*(?:[\t\r]|\\s*(?:[=@]|[-+](?!$|[0-9.]+(?:[eE][-+]?[0-9]+)?\\z)))"

# Every cell as text, so that "NA" and "007" stay as they are. An empty cell is missing.
read_data_set <- function(path) {
  cells <- read.csv(path, header = FALSE, colClasses = "character", na.strings = "",
                    encoding = "UTF-8")
  cells[] <- lapply(cells, function(text) {
    guarded <- which(startsWith(text, "'") & grepl(LIKE_A_FORMULA, text, perl = TRUE))
    replace(text, guarded, substring(text[guarded], 2))
  })
  set <- cells[-1, , drop = FALSE]
  names(set) <- unlist(cells[1, ])
  set
}

# The first column is always the subject, whatever the plan's variables are called.
as_text <- function(set, name) set[[1 + match(name, names(set)[-1])]]
as_number <- function(set, name) as.numeric(as_text(set, name))
as_date <- function(set, name) day(as_text(set, name))

as_category <- function(set, name, levels) {
  stopifnot(all(as_text(set, name) %in% c(levels, NA)))
  factor(as_text(set, name), levels)
}

# Dates are days since 1970, with any time of day as a fraction.
day <- function(iso) {
  clock <- as.numeric(substr(iso, 12, 13)) / 24 + as.numeric(substr(iso, 15, 16)) / 1440 +
    as.numeric(substring(iso, 18)) / 86400
  as.numeric(as.Date(substr(iso, 1, 10), "%Y-%m-%d")) + ifelse(is.na(clock), 0, clock)
}

# ---- Choosing patients ----

ALL_ARMS <- ""

# The members of a population, with `arm` as that population analyses them.
population <- function(name) {
  members <- populations[populations$population == name & !is.na(populations$arm), ]
  d <- patients[match(members$subject, patients$subject), , drop = FALSE]
  d$arm <- factor(members$arm, arms)
  d
}

rows_where <- function(d, condition) d[which(condition), , drop = FALSE]
in_arm <- function(d, a) if (a == ALL_ARMS) d else rows_where(d, d$arm == a)
known <- function(d, names) rows_where(d, rowSums(is.na(d[names])) == 0)

against_control <- function(d, a) {
  pair <- rows_where(d, d$arm %in% c(control, a))
  pair$arm <- factor(pair$arm, c(control, a))
  pair
}

# ---- The plan's conditions ----

each_row <- function(d, expression) rep_len(eval(substitute(expression), d, parent.frame()), nrow(d))
of_patient <- function(name, subject) patients[[name]][match(subject, patients$subject)]
yes <- function(flag) flag == "Yes"
holds <- function(condition) condition %in% TRUE
first_of <- function(...) Reduce(function(a, b) ifelse(is.na(a), b, a), as.list(data.frame(...)))

# ---- Recording results ----

results <- new.env()
results$blocks <- list()
results$shown <- 0

# Sets the endpoint and population of the results that follow.
now_analysing <- function(endpoint = "", population = "") {
  results$key <- list(analysis = "", endpoint = endpoint, population = population, arm = "",
                      variable = "", level = "", time = "")
}

# A row for each of the named values. `...` gives the arm, variable, level or time.
record <- function(analysis, values, ...) {
  key <- modifyList(results$key, list(analysis = analysis, ...))
  if (is.numeric(key$time)) key$time <- sprintf("%.15g", key$time)
  results$blocks[[length(results$blocks) + 1]] <- list(key = unlist(key), values = values)
}

# The plan's name for a column of `patients`.
plan_name <- function(name) if (name %in% names(renamed)) renamed[[name]] else name

# Names the values. All are missing if they cannot be computed, and the log says why.
estimate <- function(statistics, values) {
  values <- attempt(values)
  stopifnot(length(values) %in% c(0, length(statistics)))
  setNames(if (length(values)) as.numeric(values) else rep(NA_real_, length(statistics)), statistics)
}

attempt <- function(value) {
  tryCatch(value, error = function(error) {
    message("Not estimable: ", conditionMessage(error))
    NULL
  })
}

percent <- function(count, total) 100 * count / total
wald_limits <- function(value, se) value + c(-1, 1) * qnorm((1 + confidence) / 2) * se

# From the logarithm of a ratio: the ratio, its limits and the two-sided p.
wald_ratio <- function(log_ratio, se) {
  c(exp(c(log_ratio, wald_limits(log_ratio, se))), 2 * pnorm(-abs(log_ratio / se)))
}

# In a knitted document, prints what has been recorded since the last call.
show_results <- function() {
  blocks <- results$blocks[seq_along(results$blocks) > results$shown]
  results$shown <- length(results$blocks)
  if (!isTRUE(getOption("knitr.in.progress"))) return(invisible())
  kind <- vapply(blocks, function(block) toString(c(block$key[[1]], names(block$values))), "")
  for (alike in split(blocks, factor(kind, unique(kind)))) {
    keys <- do.call(rbind, lapply(alike, `[[`, "key"))
    values <- do.call(rbind, lapply(alike, function(block) sprintf("%.6g", as.numeric(block$values))))
    colnames(values) <- names(alike[[1]]$values)
    varies <- apply(keys, 2, function(part) any(part != part[1]))
    cat(paste(keys[1, !varies & keys[1, ] != ""], collapse = " | "), "\n")
    table <- cbind(keys[, varies, drop = FALSE], values)
    rownames(table) <- rep("", nrow(table))
    print(table, quote = FALSE, right = TRUE)
    cat("\n")
  }
}

write_results <- function(path) {
  cell <- function(text) {
    text <- ifelse(grepl(LIKE_A_FORMULA, text, perl = TRUE), paste0("'", text), text)
    ifelse(grepl('[",\r\n]', text), paste0('"', gsub('"', '""', text), '"'), text)
  }
  lines <- lapply(results$blocks, function(block) {
    values <- as.numeric(block$values)
    paste(paste(cell(block$key), collapse = ","), cell(names(block$values)),
          ifelse(is.na(values), "", sprintf("%.17g", values)), sep = ",")
  })
  header <- "analysis,endpoint,population,arm,variable,level,time,statistic,value"
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(enc2utf8(c(header, unlist(lines))), connection, useBytes = TRUE)
}

# ---- Describing a variable ----

summary_of <- function(x) {
  x <- x[!is.na(x)]
  estimate(c("mean", "sd", "min", "q1", "median", "q3", "max"),
           if (length(x)) c(mean(x), sd(x), quantile(x, 0:4 / 4, type = quantile_type)))
}

# Percentages are of the values that are known.
record_description <- function(analysis, x, ...) {
  if (!is.factor(x)) {
    return(record(analysis, c(n = sum(!is.na(x)), missing = sum(is.na(x)), summary_of(x)), ...))
  }
  record(analysis, c(missing = sum(is.na(x))), ...)
  for (level in levels(x)) {
    n <- sum(x == level, na.rm = TRUE)
    record(analysis, c(n = n, percent = percent(n, sum(!is.na(x)))), level = level, ...)
  }
}

describe_by_arm <- function(analysis, d, variables) {
  for (name in variables) {
    for (a in c(arms, ALL_ARMS)) {
      record_description(analysis, in_arm(d, a)[[name]], arm = a, variable = plan_name(name))
    }
  }
}

count_by_arm <- function(analysis, d, statistic = "patients", ...) {
  for (a in c(arms, ALL_ARMS)) record(analysis, setNames(nrow(in_arm(d, a)), statistic), arm = a, ...)
}

# Why each row of `d` is outside a population; missing for its members.
exclusion <- function(d, name) {
  own <- populations[populations$population == name, ]
  own$excluded[match(d$subject, own$subject)]
}
