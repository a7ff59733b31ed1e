# Writes the invented files beside it, with R 4.2: Rscript write.R
compiled <- compiler::cmpfun(function(x, ...) {
  for (i in seq_along(x)) if (i > 2) x[i] <- sum(x[-i], ...)
  function(y) y + x
})
setClass("Boat", representation(name = "character"))
with_unit <- function(x, above, below = character()) {
  unit <- structure(list(numerator = above, denominator = below), class = "symbolic_units")
  structure(x, units = unit, class = "units")
}

table <- data.frame(
  counted = 1:3,
  whole = c(7L, NA, -2L),
  sorted = sort(c(2.5, 0.5, 1.5)),
  real = c(1216.5, NA, 1e-7),
  text = c("Île ?\\ \"a\"", NA, ""),
  latin = iconv(c("é", "a", "ÿ"), "UTF-8", "latin1"),
  deferred = as.character(c(695631L, NA, 3L)),
  factor = factor(c("trawl", NA, "fixed")),
  flag = c(TRUE, NA, FALSE),
  nothing = NA,
  day = as.Date(c("2021-06-30", NA, "1975-01-01")),
  alaska = as.POSIXct(c("2021-06-30 18:00", NA, "2021-12-31 23:30"), tz = "America/Anchorage")
)
table$clock <- as.POSIXlt(table$alaska)
table$scaled <- matrix(c(1, 2, 3))
table$mass <- structure(c(1, 2, 3), units = "lb")
table$density <- with_unit(c(1, 2, 3), "kg", c("km", "km"))
# bit64 keeps these in the bytes of doubles: 2^53 + 1, NA and 5.
bits <- as.raw(c(0, 32, 0, 0, 0, 0, 0, 1, 128, rep(0, 14), 5))
table$big <- structure(readBin(bits, "double", 3, endian = "big"), class = "integer64")
table$nested <- list(1, "a", NULL)

saveRDS(table, "version3.rds")
saveRDS(table, "version2.rds", version = 2, compress = "bzip2")
saveRDS(table, "ascii.rds", ascii = NA, compress = "xz")

place <- new.env()
place$itself <- place
others <- list(sum, `if`, quote(a + b), y ~ x, 1i, as.raw(1:3), new("Boat"), asNamespace("stats"))
results <- list(note = "invented", inner = list(table = table))
save(compiled, place, others, results, file = "workspace.RData")
