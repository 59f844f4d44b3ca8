description: The target `paper`. The defaults are those that give the paper's Tables 8 and 9.
type: object
additionalProperties: false
default: {}
properties:
  counts:
    description: A table with the columns domain, position and count. Without it, the run's own.
    type: string
    minLength: 1
  estimator:
    description: The iteration that gives the paper's numbers, or the exact maximum likelihood.
    enum: [published, mle]
    default: published
  start:
    description: Where the published estimator starts.
    enum: [truncated, moments]
    default: moments
  alpha:
    description: The level of the local FDR, and of Storey's procedure.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.1
