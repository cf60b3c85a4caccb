"""Conditional-independence tests by the weighted generalised covariance measure."""
