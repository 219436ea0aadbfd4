# Arguments: the model, the chains, the draws a chain, then the parameters to keep. It reads data.R in the working folder.
arguments <- commandArgs(trailingOnly = TRUE)
kept <- arguments[-(1:3)]
# Debian's BH package holds no headers of its own, and leaves them to the system.
boost <- if (system.file("include", package = "BH") == "") "/usr/include" else NULL
compiling <- system.time(model <- rstan::stan_model(arguments[1], boost_lib = boost))
fit <- rstan::sampling(
  model, rstan::read_rdump("data.R"), pars = kept, chains = as.integer(arguments[2]), cores = 1,
  warmup = 1000, iter = 1000 + as.integer(arguments[3]), seed = 1, refresh = 0
)
write.csv(as.matrix(fit)[, kept], "draws.csv", row.names = FALSE)
cat(compiling[["elapsed"]], sum(rstan::get_elapsed_time(fit)), "\n", file = "seconds.txt")
