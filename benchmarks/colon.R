# The core statistics of the colon study's plan, by survival and cmprsk. It draws and writes no report.
library(survival)
library(cmprsk)

colon <- read.csv(commandArgs(TRUE)[1], na.strings = "")
colon$differentiation <- factor(colon$differentiation, c("Well", "Moderate", "Poor"))
colon$node_group <- cut(colon$nodes, c(-Inf, 1, 4, Inf))
endpoints <- list(
  data.frame(colon, years = colon$first_event_days / 365.25,
             status = match(colon$first_event, c("none", "recurrence", "death")) - 1),
  data.frame(colon, years = colon$survival_days / 365.25, status = +(colon$vital_status == "dead"))
)

for (name in c("age", "nodes")) print(tapply(colon[[name]], colon$rx, quantile, na.rm = TRUE))
for (name in c("sex", "obstruction", "differentiation")) print(table(colon[[name]], colon$rx))

for (everyone in endpoints) {
  competing <- any(everyone$status == 2)
  curves <- survfit(Surv(years, status == 1) ~ rx, everyone, conf.type = "log-log")
  print(summary(curves, times = c(3, 5)))
  print(curves, rmean = 5)
  if (competing) print(timepoints(with(everyone, cuminc(years, status, rx)), c(3, 5)))
  for (arm in c("Lev+5FU", "Lev")) {
    pair <- transform(everyone[everyone$rx %in% c("Obs", arm), ], treated = +(rx == arm))
    unadjusted <- Surv(years, status == 1) ~ treated
    adjusted <- update(unadjusted, ~ . + age + sex + obstruction + nodes + differentiation)
    for (model in c(unadjusted, adjusted)) {
      fit <- coxph(model, pair)
      print(summary(fit))
      print(cox.zph(fit, transform = "log"))
    }
    print(survdiff(unadjusted, pair))
    print(summary(survreg(unadjusted, pair)))
    if (competing) {
      print(with(pair, cuminc(years, status, treated))$Tests)
      print(summary(with(pair, crr(years, status, treated))))
    }
    for (name in c("sex", "node_group")) {
      known <- transform(pair, level = pair[[name]])[!is.na(pair[[name]]), ]
      for (part in split(known, known$level)) print(coxph(unadjusted, part))
      main <- update(unadjusted, ~ . + level)
      print(anova(coxph(main, known), coxph(update(main, ~ . + treated:level), known)))
    }
  }
}
