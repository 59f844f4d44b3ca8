description: The target `validation`.
type: object
additionalProperties: false
default: {}
properties:
  known:
    description: A table of known hotspots, with the columns gene and residue.
    type: string
    minLength: 1
  seeds:
    description: The number of simulated cohorts of each kind.
    type: integer
    minimum: 1
    default: 20
