"""A stock's fits side by side: other models, their predictive scores, and the previous analysis."""
