"""The Analysis step: the model, its priors and its fit."""
