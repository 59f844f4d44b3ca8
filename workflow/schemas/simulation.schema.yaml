description: The target `simulation`. The defaults are the paper's study.
type: object
additionalProperties: false
default: {}
properties:
  scenarios:
    description: Names of the paper's scenarios, or your own. An empty list is the paper's 15.
    type: array
    default: []
    items:
      type: [string, object]
      additionalProperties: false
      required: [name, lambda, pi0]
      properties:
        name:
          type: string
          minLength: 1
        eta:
          description: The null's zero inflation, from 0 to below 1.
          type: number
        lambda:
          description: The null's rate.
          type: number
        theta:
          description: The null's overdispersion, from 0 to below 1.
          type: number
        pi0:
          description: The chance that a position is null.
          type: number
  non_null:
    description: 6 + Geometric(0.08) + a null count, or Binomial(250, 0.2).
    enum: [geometric, binomial]
    default: geometric
  positions:
    description: N, the number of positions in a replicate.
    type: integer
    minimum: 1
    default: 1000
  replicates:
    description: The number of replicates of each scenario.
    type: integer
    minimum: 1
    default: 1000
  seed:
    description: Fixes every draw.
    type: integer
    minimum: 0
    default: 0
  models:
    description: The nulls to fit.
    type: array
    minItems: 1
    items:
      enum: [zigp, zip, gp, poisson]
    default: [zigp, zip, gp, poisson]
  cutoffs:
    description: Rules that choose the cut-off C, or fixed values of it.
    type: array
    minItems: 1
    items:
      description: Give c1, c2 or a whole number from 1 to 1000.
      anyOf:
        - enum: [c1, c2]
        - { type: integer, minimum: 1, maximum: 1000 }
    default: [c1, c2]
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
