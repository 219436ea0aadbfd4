// The model of benchmarks/jags/state_space.bug, with its names. Year y spawns brood y + oldest.
data {
  int Y;
  int A;
  int B;
  int oldest;
  int aged_count;
  int aged_year[aged_count];
  int aged[aged_count, A];
  int harvest_count;
  int harvest_year[harvest_count];
  vector[harvest_count] harvest;
  vector[harvest_count] harvest_tau;
  int escapement_count;
  int escapement_year[escapement_count];
  vector[escapement_count] escapement;
  vector[escapement_count] escapement_tau;
  int index_weir_count;
  int index_weir_year[index_weir_count];
  vector[index_weir_count] index_weir;
  vector[index_weir_count] index_weir_tau;
  int index_mark_recapture_count;
  int index_mark_recapture_year[index_mark_recapture_count];
  vector[index_mark_recapture_count] index_mark_recapture;
  vector[index_mark_recapture_count] index_mark_recapture_tau;
}
parameters {
  real ln_alpha;
  real<lower=0> beta;
  real<lower=0> sigma;
  real<lower=-0.98, upper=0.98> phi;
  real early_mean;
  real<lower=0> early_tau;
  vector[B] ln_R;
  real<lower=0, upper=1> spread;
  simplex[A] mean_maturity;
  simplex[A] p[B];
  vector<lower=0, upper=1>[Y] U;
  real ln_q_weir;
  real ln_q_mark_recapture;
}
model {
  int K = B - oldest;
  vector[B] R = exp(ln_R);
  vector[A] shape = mean_maturity / square(spread);
  vector[A] at_age[Y];
  vector[Y] N;
  vector[Y] ln_S;
  vector[K] residual;
  for (y in 1:Y) {
    for (a in 1:A) at_age[y, a] = R[y + A - a] * p[y + A - a, a];
    N[y] = sum(at_age[y]);
  }
  ln_S = log(N .* (1 - U));
  residual = ln_R[(oldest + 1):B] - ln_S[1:K] - ln_alpha + beta * exp(ln_S[1:K]);

  ln_alpha ~ normal(1.5, 2);
  beta ~ normal(0, 10);
  sigma ~ normal(0, 2);
  early_tau ~ gamma(1, 0.1);
  ln_R[1:oldest] ~ normal(early_mean, inv_sqrt(early_tau));
  target += normal_lpdf(residual[1] | 0, sigma / sqrt(1 - square(phi)));
  target += normal_lpdf(residual[2:K] | phi * residual[1:(K - 1)], sigma);
  for (b in 1:B) p[b] ~ dirichlet(shape);

  for (i in 1:aged_count) aged[i] ~ multinomial(at_age[aged_year[i]] / N[aged_year[i]]);
  harvest ~ lognormal(log(N[harvest_year] .* U[harvest_year]), inv_sqrt(harvest_tau));
  escapement ~ lognormal(ln_S[escapement_year], inv_sqrt(escapement_tau));
  ln_q_weir ~ normal(0, 10);
  ln_q_mark_recapture ~ normal(0, 10);
  index_weir ~ lognormal(ln_q_weir + ln_S[index_weir_year], inv_sqrt(index_weir_tau));
  index_mark_recapture ~ lognormal(ln_q_mark_recapture + ln_S[index_mark_recapture_year], inv_sqrt(index_mark_recapture_tau));
}
generated quantities {
  real D = inv_square(spread);
  real q_weir = exp(ln_q_weir);
  real q_mark_recapture = exp(ln_q_mark_recapture);
}
