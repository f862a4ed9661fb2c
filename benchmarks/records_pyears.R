# Times survival::pyears on the lives that records_memory.py wrote, and saves its cells.
# Usage: Rscript records_pyears.R LIVES.csv CELLS.csv FIRST_YEAR LAST_YEAR REPEATS
suppressPackageStartupMessages(library(survival))
given <- commandArgs(trailingOnly = TRUE)
lives <- read.csv(given[1], colClasses = "numeric")
lives$sex <- factor(lives$sex)
years <- as.integer(given[3]):(as.integer(given[4]) + 1)

tally <- function() {
  pyears(
    Surv(exit - entry, died) ~ tcut(entry - birth, 0:122) + tcut(entry, years) + sex,
    data = lives, scale = 1
  )
}
times <- replicate(as.integer(given[5]), system.time(cells <<- tally()))
write.csv(data.frame(deaths = c(cells$event), exposure = c(cells$pyears)), given[2], row.names = FALSE)
cat(min(times["elapsed", ]), min(times["user.self", ] + times["sys.self", ]))
