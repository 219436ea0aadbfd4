// Ricker curve with stationary AR1 residuals, and escgoal's default priors. Fish are in units of the largest escapement.
data {
  int Y;
  vector[Y] S;
  vector[Y] ln_rs;
}
parameters {
  real ln_alpha;
  real<lower=0> beta;
  real<lower=0> sigma;
  real<lower=-0.98, upper=0.98> phi;
}
model {
  vector[Y] residual = ln_rs - ln_alpha + beta * S;
  ln_alpha ~ normal(1.5, 2);
  beta ~ normal(0, 10);
  sigma ~ normal(0, 2);
  target += normal_lpdf(residual[1] | 0, sigma / sqrt(1 - square(phi)));
  target += normal_lpdf(residual[2:Y] | phi * residual[1:(Y - 1)], sigma);
}
