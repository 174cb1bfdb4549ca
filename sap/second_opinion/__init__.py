"""Double programming: an R program written from the plan, and its results compared with a run's."""
