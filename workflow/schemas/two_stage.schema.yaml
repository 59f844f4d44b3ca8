description: The paper's two-stage procedure.
type: object
additionalProperties: false
default: {}
properties:
  model:
    description: The null distribution.
    enum: [zigp, zip, gp, poisson]
    default: zigp
  cutoff:
    description: The rule that chooses the cut-off C, c1 or c2, or a fixed C from 1 to 1000.
    anyOf:
      - enum: [c1, c2]
      - { type: integer, minimum: 1, maximum: 1000 }
    default: c1
  estimator:
    description: The iteration that gives the paper's numbers, or the exact maximum likelihood.
    enum: [published, mle]
    default: published
  start:
    description: Where the published estimator starts.
    enum: [truncated, moments]
    default: truncated
  alpha:
    description: The level of the local FDR, and of Storey's procedure.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.05
