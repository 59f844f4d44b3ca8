description: Which domains get figures of their own, as SVG and PDF.
type: object
additionalProperties: false
default: {}
properties:
  top:
    description: The number of domains with the best hotspots.
    type: integer
    minimum: 0
    default: 5
  domains:
    description: Further domains, by accession or name.
    type: array
    items: { type: string }
    default: []
