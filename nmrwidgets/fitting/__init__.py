"""What methods share: solvers, uncertainty, residual checks and progress."""
